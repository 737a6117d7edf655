// The result has its reference's brightness and contrast, so haze, a cloud or a fade must not lend it theirs.

import { median } from '../numeric/statistics.ts';
import type { Alignment } from './alignment.ts';

/** Against the usual frame's contrast: a reference below the first gives way to the next frame above the second. */
const [DIM, CLEAR] = [0.8, 0.92];
/** Frames are a bracket by chance, and not by design, if over this share of them are exposed alike. */
const MOSTLY = 0.6;
const LEAST_SHARPNESS = 0.7;

/** The index of a frame to take the place of a reference that shows the scene far more faintly than most frames do. */
export function clearerReference({ frames, reference, isBracket }: Alignment): number | undefined {
  const used = frames.filter((frame) => frame.used);
  const usual = median(used.map(({ gain }) => gain));
  if (used.length < 3 || frames[reference].gain >= DIM * usual) return undefined;
  const alike = used.filter(({ gain }) => gain >= CLEAR * usual && CLEAR * gain <= usual);
  if (isBracket && alike.length <= MOSTLY * used.length) return undefined;
  const sharp = LEAST_SHARPNESS * median(alike.map(({ sharpness }) => sharpness));
  const clear = alike.find(({ sharpness }) => sharpness >= sharp);
  return clear && frames.indexOf(clear);
}
