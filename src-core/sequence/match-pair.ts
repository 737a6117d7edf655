import type { Homography } from '../image/homography.ts';
import { IDENTITY, invert } from '../image/homography.ts';
import type { Frame, Stack } from '../image/stack.ts';
import type { Pool } from '../numeric/pool.ts';
import { alignStack } from '../register/align-stack.ts';
import type { MotionModel } from '../register/alignment.ts';
import { luminanceOf } from '../register/luminance.ts';
import type { RegistrationTasks } from '../register/tasks.ts';
import type { Settings } from '../settings/settings.ts';
import { formatRegion } from '../settings/values.ts';
import { type Cells, differenceOf } from './difference.ts';

/** What it takes to register frames of a clip. */
export interface Matching {
  readonly settings: Settings;
  readonly pool: Pool<RegistrationTasks>;
  readonly signal?: AbortSignal;
  stackOf(frames: readonly Frame[]): Stack;
}

export interface PairMatch {
  /** From the second frame's pixels to the first's. Null if they could not be registered. */
  readonly toFirst: Homography | null;
  /** See `differenceOf`. */
  readonly difference: number;
}

/** Registers a frame to a region of another. */
export async function matchPair(
  pair: readonly [Frame, Frame],
  cells: Cells,
  motion: MotionModel,
  { settings, pool, signal, stackOf }: Matching,
): Promise<PairMatch> {
  const [first, second] = pair;
  const { region } = cells;
  let toFirst: Homography | null = null;
  if (pair.every((frame) => luminanceOf(frame).spread > 0)) {
    const stars = settings.stars === 'off' ? 'off' : 'auto';
    const isPart = region.width < first.width || region.height < first.height;
    const roi = settings.roi && isPart ? formatRegion(region) : undefined;
    const ofPair = { motion, stars, roi, reference: first.number, keep: undefined } as const;
    const { frames } = await alignStack(stackOf(pair), { ...settings, ...ofPair }, pool, { signal });
    if (frames[1].used) toFirst = frames[1].toReference;
  }
  return { toFirst, difference: differenceOf(first, second, cells, toFirst ? invert(toFirst) : IDENTITY) };
}
