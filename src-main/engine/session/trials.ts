import type { Rectangle } from '../../../src-core/image/picture.ts';
import type { Sharpenable } from '../../../src-core/image/sharpen.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { resolveSettings, type Settings } from '../../../src-core/settings/settings.ts';
import { startThreadPool, type ThreadPool } from '../thread-pool.ts';
import type { Intake } from './intake.ts';
import type { Publisher } from './publisher.ts';
import { Stage } from './stage.ts';

/** Settings that only spend time on the deviation, which a trial does not show. */
function withoutSampling(settings: Settings): Settings {
  const { sampler, directions, perturbation, perturbEvery } = resolveSettings();
  const unlimited = { burnIn: undefined, chains: undefined, maxSeconds: undefined, targetError: undefined };
  return { ...settings, ...unlimited, sampler, directions, perturbation, perturbEvery, preset: 'fast', samples: 1 };
}

/** Quick reconstructions of a small part. They have threads of their own, since a finished run's hold its sampler. */
export class Trials {
  result: (Sharpenable & { readonly area: Rectangle }) | null = null;
  private pool?: ThreadPool;
  private readonly stage = new Stage<Pick<Sharpenable, 'mean' | 'std'> | null>();
  private latest = 0;

  constructor(
    private readonly intake: Intake,
    private readonly publisher: Publisher,
  ) {}

  /** `blur` is what a whole run has found, which a small part would find less well. */
  async start(area: Rectangle, blur: string | null): Promise<void> {
    const id = ++this.latest;
    const prepared = await this.intake.ready();
    if (!prepared || id !== this.latest) return;
    const { stack, alignment, job } = prepared;
    const psf = job.settings.psf === 'auto' && !job.settings.numericalAperture && blur ? blur : job.settings.psf;
    const settings = { ...withoutSampling(job.settings), psf, roi: [area.x, area.y, area.width, area.height].join() };
    const trial = { id, area, scale: settings.scale, ready: false };
    this.publisher.now({ trial });
    try {
      const pictures = await this.stage.get(id, async (signal) => {
        this.pool ??= startThreadPool(settings.threads);
        return startReconstruction({ stack, alignment, settings }, this.pool.workers, { signal }).result;
      });
      if (id !== this.latest) return;
      this.result = pictures && {
        mean: pictures.mean,
        std: pictures.std,
        scale: settings.scale,
        isSky: alignment.isSky,
        area,
      };
      this.publisher.now({ trial: { ...trial, ready: true } });
    } catch (error) {
      if (id !== this.latest) return;
      this.end();
      throw error;
    }
  }

  cancel(): void {
    void this.stage.get(++this.latest, async () => null).catch(() => null);
    this.result = null;
    this.publisher.now({ trial: null });
  }

  /** Also gives back the threads' memory. */
  end(): void {
    this.cancel();
    void this.pool?.close();
    this.pool = undefined;
  }
}
