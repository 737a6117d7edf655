import { Finishing } from '../../../src-core/image/finishing.ts';
import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import type { Point, Tone } from '../../protocol/requests.ts';
import type { Estimate } from '../session/estimate.ts';
import type { Intake } from '../session/intake.ts';
import type { Runs } from '../session/runs.ts';
import { areaOf, frameSurvey } from '../session/summaries.ts';

/** About a screenful, at 5 MB each. */
const KEPT_SHARPENED_TILES = 30;
/** One on each side of the divider. */
const RUNS_IN_VIEW = 2;

/** The sharpening and tone mapping of what the window shows, kept from one tile to the next. */
export class Finishings {
  /** By the run's summary, which is replaced when the run moves on. */
  private readonly finishings = new WeakMap<Estimate['summary'], Finishing>();
  private readonly frameFinishings = new WeakMap<Frame, { finishing: Finishing; scale: number }>();
  private lastRuns: readonly number[] = [];

  constructor(
    private readonly intake: Intake,
    private readonly runs: Runs,
  ) {}

  of({ mean, std, summary }: Estimate): Finishing {
    const kept = summary.status === 'finished' ? KEPT_SHARPENED_TILES : 0;
    const finishing =
      this.finishings.get(summary) ??
      new Finishing(
        { mean, std, scale: summary.job.settings.scale, isSky: typeof summary.report?.stars === 'number' },
        kept,
      );
    this.finishings.set(summary, finishing);
    const runs = [...new Set([summary.id, ...this.lastRuns])];
    const unseen = runs.length > RUNS_IN_VIEW && this.runs.find(runs[RUNS_IN_VIEW]);
    if (unseen) this.finishings.delete(unseen.summary);
    this.lastRuns = runs.slice(0, RUNS_IN_VIEW);
    return finishing;
  }

  /** `block` is of a grid that starts at `corner`, and whose pixels are `size` frame pixels wide. */
  mappedInPlace(picture: Picture, tone: Tone, corner: Point, size: number, block: Rectangle): Picture {
    const source = tone.toneMap && this.toneSource();
    if (!source) return picture;
    const { finishing, area, scale } = source;
    const [x, y] = [corner.x - area.x + block.x * size, corner.y - area.y + block.y * size];
    return finishing.toneMapped(picture, tone, { x: x * scale, y: y * scale, step: size * scale });
  }

  /** The result, so that what lies beside it or on it has the same tones; or the reference, until there is one. */
  private toneSource(): { finishing: Finishing; area: Rectangle; scale: number } | null {
    const estimate = this.runs.current;
    if (estimate?.summary.hasMean) {
      const { area, job } = estimate.summary;
      return { finishing: this.of(estimate), area, scale: job.settings.scale };
    }
    const { stack } = this.intake;
    if (!stack) return null;
    const frame = stack.frames[this.intake.alignment?.reference ?? 0];
    let known = this.frameFinishings.get(frame);
    if (!known) {
      const mean = frameSurvey(frame);
      known = { finishing: new Finishing({ mean, std: mean, scale: 1 }), scale: mean.width / frame.width };
      this.frameFinishings.set(frame, known);
    }
    return { ...known, area: areaOf(stack) };
  }
}
