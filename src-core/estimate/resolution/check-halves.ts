import { planWarmUp } from '../../infer/round.ts';
import { addUp } from '../../infer/tile-set.ts';
import { ChannelWarmUp } from '../../infer/warm-up.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { guideModel } from '../../model/imaging-model.ts';
import { traitsOf } from '../../model/prior/priors.ts';
import type { Job } from '../../register/job.ts';
import { EFFORTS } from '../../settings/presets.ts';
import type { HalvesSums } from '../../uncertainty/halves.ts';
import type { Executor } from '../executor.ts';
import type { Resolution, RingCorrelation } from './resolution.ts';
import { readResolution } from './resolution.ts';
import { safeDeblur } from './safe-deblur.ts';

/** What the odd and the even frames say of each other. */
export interface HalvesCheck {
  readonly resolution: Resolution | null;
  /** Why there is no resolution, in plain words. */
  readonly resolutionReason: string | null;
  readonly ringCorrelation: RingCorrelation | null;
  /** The share of the blur to undo. It is the settings' own, unless the halves disagree. */
  readonly deblur: number;
}

/** A half of one frame has nothing to undo its aliasing with. */
const LEAST_FRAMES = 4;
/** In frame pixels. A smaller picture has too few waves on each ring. */
const LEAST_SIDE = 16;
/** In frame pixels. Longer waves lie within the first two rings, which cannot place them. */
const LONGEST_PERIOD = 16;

export function unchecked(resolutionReason: string, deblur: number): HalvesCheck {
  return { resolution: null, resolutionReason, ringCorrelation: null, deblur };
}

function obstacleIn({ exposures, sky, region }: ImagingModel): string | null {
  if (exposures.length < LEAST_FRAMES)
    return `It takes ${LEAST_FRAMES} frames to compare two halves of them, and only ${exposures.length} could be used.`;
  if (sky) return 'Stars are fitted as points and drawn at a set width, so a star field has no one resolution.';
  if (Math.min(region.width, region.height) < LEAST_SIDE)
    return `The picture is under ${LEAST_SIDE} frame pixels across, which is too small to compare its halves.`;
  return null;
}

function pixelSizeOf({ settings, stack }: Job): number | undefined {
  const size = stack.metadata.pixelSize;
  return settings.pixelSize ?? (size && Math.sqrt(size[0] * size[1]));
}

/** Compares the odd and the even frames on a few small tiles. It yields the share that is done. */
export async function* checkHalves(
  job: Job,
  model: ImagingModel,
  executor: Executor,
): AsyncGenerator<number, HalvesCheck> {
  const { settings } = job;
  const obstacle = obstacleIn(model);
  if (obstacle) return unchecked(obstacle, settings.deblur);

  // A short warm-up finds the outliers, the noise and the intervals, much as the result's own will.
  const { isLearnt } = traitsOf(model);
  const guide = isLearnt ? { ...guideModel(model), prior: model.prior } : guideModel(model);
  const probes = await executor.openProbes(guide, EFFORTS[settings.preset].halvesPixels, 'halves');
  const warmUp = await ChannelWarmUp.begin(probes.each, guide, settings, 0);
  const [rounds] = planWarmUp(guide, { ...settings, preset: 'fast' }, 1).channels;
  for (const [index, round] of rounds.entries()) {
    await warmUp.step({ ...round, survey: undefined });
    yield (index + 1) / (rounds.length + 1);
  }

  const tiles = await probes.compareHalves();
  const total = <Name extends keyof HalvesSums>(name: Name): HalvesSums[Name] => addUp(tiles.map((sums) => sums[name]));
  const mayChoose = isLearnt && settings.deblur === 1;
  const deblur = mayChoose ? safeDeblur(model, total('noise'), total('squares')) : settings.deblur;
  const found = readResolution(total('halves'), total('sampling'), pixelSizeOf(job));
  return found.resolution.period > LONGEST_PERIOD
    ? unchecked(`The odd and the even frames share no detail finer than ${LONGEST_PERIOD} pixels.`, deblur)
    : { ...found, resolutionReason: null, deblur };
}
