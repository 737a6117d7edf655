import { hasBlackSky } from './black-sky.ts';
import type { Rectangle } from './picture.ts';
import { pointsAcross } from './regions.ts';
import type { Frame } from './stack.ts';
import { surveyValues } from './survey.ts';

/** Values at or past these are censored. A level is infinite where nothing is clipped. */
export interface ClipLevels {
  readonly low: number;
  readonly high: number;
  /** The share of all values that are clipped, not counting a black sky. */
  readonly share: number;
  /** For each colour, the share of pixels in which it is clipped at white while another is not. Empty for grey. */
  readonly alone: readonly number[];
}

const SURVEY_SIZE = 100_000;
const COLOUR_SURVEY_SIDE = 64;
const LEAST_PILE = 8;
/** With fewer levels than this the input is a drawing, whose extremes are its real values. */
const LEAST_LEVELS = 8;

/** Whether more pixels sit on the end value than on its neighbours, which a fading tail never does. */
function isPiledUp(values: Float32Array, end: number): boolean {
  const nearest = new Array<number>(LEAST_LEVELS).fill(Number.POSITIVE_INFINITY);
  const counts = new Array<number>(LEAST_LEVELS).fill(0);
  for (let i = 0; i < values.length; i++) {
    const distance = Math.abs(values[i] - end);
    if (distance > nearest[LEAST_LEVELS - 1]) continue;
    let rank = 0;
    while (nearest[rank] < distance) rank++;
    if (nearest[rank] !== distance) {
      nearest.copyWithin(rank + 1, rank)[rank] = distance;
      counts.copyWithin(rank + 1, rank)[rank] = 0;
    }
    counts[rank]++;
  }
  return counts[LEAST_LEVELS - 1] > 0 && counts[0] >= LEAST_PILE && counts[0] > 1.25 * counts[1];
}

function clippedAlone({ samples, width, channels }: Frame, region: Rectangle, high: number): number[] {
  if (channels === 1) return [];
  const points = pointsAcross(region, COLOUR_SURVEY_SIDE).map(([x, y]) => {
    const start = 3 * (Math.round(y) * width + Math.round(x));
    return [0, 1, 2].map((colour) => samples[start + colour] >= high);
  });
  return [0, 1, 2].map(
    (colour) => points.filter((clipped) => clipped[colour] && clipped.includes(false)).length / points.length,
  );
}

/**
 * Finds clipping from the values alone. The file's depth says little: twelve bits are stored in sixteen, black
 * has a pedestal, and the result must not change when the input is scaled or offset.
 */
export function findClipLevels(frames: readonly Frame[], region: Rectangle): ClipLevels {
  const values = surveyValues(frames, region, SURVEY_SIZE);
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) {
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
  }
  const low = isPiledUp(values, least) ? least : Number.NEGATIVE_INFINITY;
  const high = isPiledUp(values, most) ? most : Number.POSITIVE_INFINITY;
  const lost = hasBlackSky(frames[0], region, low) ? Number.NEGATIVE_INFINITY : low;
  let clipped = 0;
  for (let i = 0; i < values.length; i++) if (values[i] <= lost || values[i] >= high) clipped++;
  return { low, high, share: clipped / Math.max(1, values.length), alone: clippedAlone(frames[0], region, high) };
}

/**
 * The value at which a frame's sensor saturates, or infinity if none of its pixels does. It looks at every pixel, since
 * a survey would miss the cores of a few stars.
 */
export function ceilingOf({ samples, bits }: Frame): number {
  let most = Number.NEGATIVE_INFINITY;
  let count = 0;
  for (let at = 0; at < samples.length; at++) {
    if (!(samples[at] >= most)) continue;
    count = samples[at] === most ? count + 1 : 1;
    most = samples[at];
  }
  const isFullScale = bits <= 16 && most >= 255 && Number.isInteger(Math.log2(most + 1));
  return count >= 3 || isFullScale ? most : Number.POSITIVE_INFINITY;
}
