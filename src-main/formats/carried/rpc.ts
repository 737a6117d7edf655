// A satellite's rational polynomial camera, in the order of TIFF's tag. Its pixels count from the first one's centre.

import { compose, type Homography, invert, mapPoint } from '../../../src-core/image/homography.ts';

const [LINE_OFFSET, SAMPLE_OFFSET, LINE_SCALE, SAMPLE_SCALE] = [2, 3, 7, 8];
const [LINE_NUMERATOR, SAMPLE_NUMERATOR, TERMS, LENGTH] = [12, 52, 20, 92];
/** Line and sample each have a denominator of their own, so only a slight turn can be put into the numerators. */
const GREATEST_TURN = 0.01;

/** The same camera for other pixels, which `toFrame` maps to its own. Undefined where no such camera exists. */
export function movedRpc(rpc: readonly number[], toFrame: Homography): number[] | undefined {
  const toNew = invert(toFrame);
  const [a, b, , c, d] = compose(toNew, [rpc[SAMPLE_SCALE], 0, 0, 0, rpc[LINE_SCALE], 0, 0, 0, 1]);
  const isUpright = Math.abs(toNew[1] / toNew[0]) < GREATEST_TURN && Math.abs(toNew[3] / toNew[4]) < GREATEST_TURN;
  if (rpc.length !== LENGTH || !isUpright || !(a * d > 0)) return undefined;
  const moved = [...rpc];
  [moved[SAMPLE_OFFSET], moved[LINE_OFFSET]] = mapPoint(toNew, rpc[SAMPLE_OFFSET], rpc[LINE_OFFSET]);
  [moved[SAMPLE_SCALE], moved[LINE_SCALE]] = [a, d];
  for (let term = 0; term < TERMS; term++) {
    moved[SAMPLE_NUMERATOR + term] += (b / a) * rpc[LINE_NUMERATOR + term];
    moved[LINE_NUMERATOR + term] += (c / d) * rpc[SAMPLE_NUMERATOR + term];
  }
  return moved;
}
