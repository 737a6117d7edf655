import type { Pointer } from '../kernels/heap.ts';
import type { ChannelPosterior } from './posterior.ts';

const WIDEST_GAP = 64;
/** What each wider average counts for, beside the one before it. It matters only where that one has no data. */
const FALLBACK_WEIGHT = 0.01;
/** Under a bright star the pixels have little weight and large errors, which the solver is slow to forget. */
const FALLBACK_UNDER_STARS = 0.4;

/** out = the local average of the frames' pixels, reaching further wherever there are none. */
export function averageFrames({ planes, data, channel }: ChannelPosterior, out: Pointer): void {
  const fallback = data.source.sky ? FALLBACK_UNDER_STARS : FALLBACK_WEIGHT;
  const blend = (sum: Pointer, start: Pointer, spare: Pointer): void => {
    let [from, into] = [start, spare];
    for (let gap = 1, weight = 1; gap <= WIDEST_GAP; gap *= 2, weight *= fallback) {
      planes.smoothBinomial(into, from, gap);
      planes.combine(sum, 1, sum, weight, into);
      [from, into] = [into, from];
    }
  };
  planes.borrow(4, ([values, weights, raw, spare]) => {
    data.backProjection(raw, channel);
    blend(values, raw, spare);
    data.density(raw);
    blend(weights, raw, spare);
    planes.divide(out, values, weights);
  });
}
