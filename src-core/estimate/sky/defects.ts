// A hot or dead pixel stands out from its neighbours in most frames, and more sharply than any star can.

import type { Frame } from '../../image/stack.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { quantile } from '../../numeric/statistics.ts';

/** In deviations of the noise that is left in the frames' median. */
const STANDS_OUT = 5.5;
/** The neighbours of a star's peak have more than this share of it. */
const LEAST_SKIRT = 0.15;
const SURVEYED = 5000;

/** The median of some frames, pixel by pixel, over the rows from `top` up to `bottom`. */
function medianRows(
  { heap, kernels }: SolverSpace,
  frames: readonly Frame[],
  top: number,
  bottom: number,
): Float32Array {
  const [{ width, channels }] = frames;
  const [start, count] = [top * width * channels, (bottom - top) * width * channels];
  return heap.scoped(() => {
    const rows = frames.map(({ samples }) => heap.store(samples.subarray(start, start + count)));
    // A network of exchanges sorts all pixels at once, and needs no branches that depend on them.
    for (let pass = 0; pass <= rows.length >> 1; pass++)
      for (let index = rows.length - 1; index > pass; index--) kernels.orderPairs(rows[index - 1], rows[index], count);
    return heap.floats(rows[(rows.length - 1) >> 1], count).slice();
  });
}

/** Marks the defects in the rows from `first` up to `end`. */
export function findDefects(
  space: SolverSpace,
  frames: readonly Frame[],
  first: number,
  end: number,
  defects: Uint8Array,
): void {
  const [{ width, height, channels, mosaic }] = frames;
  // In a mosaic, the nearest pixels that are sure to have a pixel's own colour are a period away.
  const gap = mosaic ? Math.sqrt(mosaic.length) : 1;
  const reach = gap + 3;
  const [top, bottom] = [Math.max(0, first - reach), Math.min(height, end + reach)];
  const values = medianRows(space, frames, top, bottom);
  const [across, down] = [channels, width * channels];
  const aboveSky = (at: number, far: number): number => {
    const a = values[at - far * across];
    const b = values[at + far * across];
    const c = values[at - far * down];
    const d = values[at + far * down];
    return values[at] - (a + b + c + d - Math.max(a, b, c, d) - Math.min(a, b, c, d)) / 2;
  };
  const inner = values.length - 2 * gap * down;
  const sizes = Array.from({ length: SURVEYED }, (_, index) =>
    Math.abs(aboveSky(gap * down + Math.floor(((index * 0.6180339887) % 1) * inner), gap)),
  );
  const noise = Math.max(quantile(sizes.filter(Number.isFinite), 0.68), frames[0].bits <= 16 ? 0.3 : 0);
  const far = mosaic ? gap : 3;
  for (let y = Math.max(first, far + 1); y < Math.min(end, height - far - 1); y++) {
    for (let index = (far + 1) * channels; index < (width - far - 1) * channels; index++) {
      const at = (y - top) * down + index;
      if (!(Math.abs(aboveSky(at, gap)) > STANDS_OUT * noise)) continue;
      const sign = Math.sign(aboveSky(at, gap));
      const nearest = Math.min(
        ...[across, -across, down, -down].map((step) => sign * (values[at] - values[at + gap * step])),
      );
      if (nearest < 0.5 * Math.abs(aboveSky(at, gap)) || sign * aboveSky(at, far) < 0.5 * nearest) continue;
      const skirt = Math.min(
        ...[across, down].map(
          (step) => (aboveSky(at - step, far) + aboveSky(at + step, far)) / (2 * aboveSky(at, far)),
        ),
      );
      if (skirt < LEAST_SKIRT) defects[y * width + Math.floor(index / channels)] = 1;
    }
  }
}
