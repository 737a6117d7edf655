import type { Homography } from '../../image/homography.ts';
import { mapPoint } from '../../image/homography.ts';
import { pointsAcross, wholeOf } from '../../image/regions.ts';
import type { Frame } from '../../image/stack.ts';
import { NOISE_GAP, reliefOf } from './relief.ts';

const POINTS_PER_SIDE = 48;
/** Noise rises and falls alike in two frames at half of the places. This many more take a correlation of 0.8. */
const MOST_AGREEMENT = 0.8;

/** Whether what looks like noise in a frame is in the reference too, as leaves or gravel are, and so is the scene. */
export function sharesTexture(frame: Frame, reference: Frame, toReference: Homography): boolean {
  const [own, other] = [frame, reference].map((each) => reliefOf(each).smooth);
  const { width, height } = frame;
  const valueAt = (data: Float32Array, place: readonly number[]): number => {
    const [x, y] = place.map(Math.round);
    return x >= 0 && y >= 0 && x < width && y < height ? data[y * width + x] : Number.NaN;
  };
  const products = pointsAcross(wholeOf(frame), POINTS_PER_SIDE)
    .map(([x, y]) => {
      const [from, to] = [x, x + NOISE_GAP].map((across) => [across, y] as const);
      const [start, end] = [from, to].map((place) => mapPoint(toReference, ...place));
      return (
        (valueAt(own.data, to) - valueAt(own.data, from)) * (valueAt(other.data, end) - valueAt(other.data, start))
      );
    })
    .filter(Boolean);
  return products.filter((product) => product > 0).length > MOST_AGREEMENT * products.length;
}
