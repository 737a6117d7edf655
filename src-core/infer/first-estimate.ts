import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { ChannelPosterior } from './posterior.ts';

const WIDEST_GAP = 64;
/** What each wider average counts for, beside the one before it. It matters only where that one has no data. */
const FALLBACK_WEIGHT = 0.01;
/** Under a bright star the pixels have little weight and large errors, which the solver is slow to forget. */
const FALLBACK_UNDER_STARS = 0.4;
/** Once an average would count for less than this share at every pixel, no wider one is made. */
const NEGLIGIBLE = 0.005;

function isEverywhereAbove(planes: Planes, values: Pointer, least: number, spare: Pointer): boolean {
  planes.fill(spare, least);
  planes.combine(spare, 1, spare, -1, values);
  planes.clamp(spare, spare, 0, least);
  return planes.dot(spare, spare) === 0;
}

/** out = the local average of the frames' pixels, reaching further wherever there are none. */
export function averageFrames({ planes, data, channel }: ChannelPosterior, out: Pointer): void {
  const fallback = data.source.sky ? FALLBACK_UNDER_STARS : FALLBACK_WEIGHT;
  planes.borrow(5, ([values, weights, ...averages]) => {
    data.backProjection(averages[0], channel);
    data.density(averages[1]);
    const usual = Math.sqrt(planes.dot(averages[1], averages[1]) / planes.dimension);
    for (let gap = 1, weight = 1; gap <= WIDEST_GAP; gap *= 2, weight *= fallback) {
      if (weight < NEGLIGIBLE && isEverywhereAbove(planes, weights, (weight * usual) / NEGLIGIBLE, averages[2])) break;
      [values, weights].forEach((sum, index) => {
        planes.smoothBinomial(averages[2], averages[index], gap);
        planes.combine(sum, 1, sum, weight, averages[2]);
        [averages[index], averages[2]] = [averages[2], averages[index]];
      });
    }
    planes.divide(out, values, weights);
  });
}
