// A tilted Gaussian is three blurs along lines of the pixel grid: a slant, the rows and the columns (Selling's
// decomposition). Their taps add up, where those of the whole oval multiply.

import type { Term } from '../../kernels/convolution.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { LensShape } from './blur-shape.ts';
import { separableTaps } from './blur-taps.ts';

const SLANTS = [
  [1, 1],
  [2, 1],
  [1, 2],
];
/** In steps². A sampled Gaussian that is narrower than this loses its variance. */
const LEAST_SAMPLED = 0.4;
/** The factors may differ from the whole by this share of its norm. */
const MOST_ERROR = 0.02;

/** Taps from the centre outwards, laid along a step both ways. They sum to 1. */
function along([across, down]: readonly number[], taps: readonly number[]): Term[] {
  const total = 2 * sumOf(taps, Number) - taps[0];
  return [...taps.keys()]
    .flatMap((step) => (step > 0 ? [-step, step] : [0]))
    .map((step) => ({ x: step * across, y: step * down, weight: taps[Math.abs(step)] / total }));
}

function gaussianTaps(variance: number): number[] {
  if (variance < LEAST_SAMPLED) return [1 - variance, variance / 2];
  return Array.from({ length: Math.ceil(3.5 * Math.sqrt(variance)) + 1 }, (_, step) =>
    Math.exp(-(step ** 2) / (2 * variance)),
  );
}

function relativeError(factors: readonly Term[][], whole: readonly Term[]): number {
  const [slant, rows, columns] = factors;
  const difference = new Map(whole.map(({ x, y, weight }) => [y * 2 ** 12 + x, weight]));
  for (const first of slant) {
    for (const second of rows) {
      for (const third of columns) {
        const place = (first.y + third.y) * 2 ** 12 + first.x + second.x;
        difference.set(place, (difference.get(place) ?? 0) - first.weight * second.weight * third.weight);
      }
    }
  }
  return Math.sqrt(sumOf([...difference.values()], (gap) => gap ** 2) / sumOf(whole, ({ weight }) => weight ** 2));
}

/** Three kernels that together make `whole`, the terms of this shape. Null if there are none, or they would be no cheaper. */
export function factorOval({ optics, scale, pixel }: LensShape, whole: readonly Term[]): Term[][] | null {
  if (optics.disc > 0 || optics.airy > 0) return null;
  const [xx, xy, yy] = optics.spread.map((part) => part * scale ** 2);
  const upright = (variance: number): number[] =>
    separableTaps({ kind: 'separable', sigma: Math.sqrt(Math.max(1e-9, variance)), pixel });
  const candidates = SLANTS.map(([across, down]) => {
    const variance = Math.abs(xy) / (across * down);
    return [
      along([across, Math.sign(xy) * down], gaussianTaps(variance)),
      along([1, 0], upright(xx - variance * across ** 2)),
      along([0, 1], upright(yy - variance * down ** 2)),
    ];
  });
  const isCheaper = (factors: Term[][]): boolean => 2 * factors.flat().length < whole.length;
  return candidates.find((factors) => isCheaper(factors) && relativeError(factors, whole) < MOST_ERROR) ?? null;
}
