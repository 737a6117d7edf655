// Registration matches brightness with clipped pixels counted, and so finds too small a gain for a long exposure.

import { type Homography, invert, mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { pointsAcross } from '../../image/regions.ts';
import { type Frame, periodOf } from '../../image/stack.ts';
import type { Exposure } from '../../model/exposure.ts';
import { median } from '../../numeric/statistics.ts';

const POINTS_PER_SIDE = 48;
const LEAST_POINTS = 20;
/** In stops. A smaller change may be haze or a sky's glow, which need their offset. */
const LEAST_BRACKET = 0.4;
const NEARLY_CLIPPED = 0.95;

/** The light on a cell that has each colour in its usual share. NaN if any of it is clipped, flagged or outside. */
function lightAround(
  { samples, flags, width, height, channels, mosaic }: Frame,
  [x, y]: readonly number[],
  white: number,
): number {
  const side = Math.max(4, periodOf(mosaic));
  const [left, top] = [x, y].map((centre) => Math.round(centre - (side - 1) / 2));
  if (!(left >= 0 && top >= 0 && left + side <= width && top + side <= height)) return Number.NaN;
  let sum = 0;
  for (let row = top; row < top + side; row++) {
    for (let at = (row * width + left) * channels; at < (row * width + left + side) * channels; at++) {
      if (samples[at] > NEARLY_CLIPPED * white || flags?.[Math.floor(at / channels)]) return Number.NaN;
      sum += samples[at];
    }
  }
  return sum;
}

/** Camera RAW is proportional to light, so a bracketed frame has a gain alone: the usual ratio where neither is clipped. */
export function withBracketGain(exposure: Exposure, reference: Exposure, region: Rectangle): Exposure {
  const white = exposure.frame.development?.white;
  if (!white || Math.abs(Math.log2(exposure.gain)) < LEAST_BRACKET) return exposure;
  const [own, other] = [exposure, reference].map(({ frame, warp }) => {
    const toFrame: Homography = invert(warp.homography);
    return pointsAcross(region, POINTS_PER_SIDE).map(([x, y]) => lightAround(frame, mapPoint(toFrame, x, y), white));
  });
  const pairs = own.map((light, index) => [light, other[index]]).filter(([first, second]) => first > 0 && second > 0);
  if (pairs.length < LEAST_POINTS) return exposure;
  // The ratios of the darker half are mostly noise.
  const brighter = pairs.sort((a, b) => a[0] * a[1] - b[0] * b[1]).slice(pairs.length >> 1);
  return { ...exposure, gain: median(brighter.map(([first, second]) => first / second)), offset: 0 };
}
