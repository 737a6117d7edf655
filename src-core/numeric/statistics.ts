/** Hoare's selection. It reorders the values, and takes NaN as the greatest. */
function select(values: Float64Array, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  for (let at = high; at >= 0; at--) if (Number.isNaN(values[at])) values[at] = values[high--];
  if (rank > high) return Number.NaN;
  while (low < high) {
    const pivot = values[rank];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

/** The value below which `share` of the values lie. Zero if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const rank = Math.min(values.length - 1, Math.floor(share * values.length));
  return rank >= 0 ? select(new Float64Array(values), rank) : 0;
}

/** Of an even number of values, the upper of the middle two. */
export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

export function dot(first: ArrayLike<number>, second: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < first.length; index++) sum += first[index] * second[index];
  return sum;
}

export function sumOf<Item>(items: readonly Item[], term: (item: Item, index: number) => number): number {
  let sum = 0;
  for (let index = 0; index < items.length; index++) sum += term(items[index], index);
  return sum;
}

export function weightedMedian(values: readonly number[], weights: readonly number[]): number {
  return weightedQuantile(values, weights, 0.5);
}

/** Moves the pairs whose value lies on one `side` of the pivot to the front, and counts them. */
function keepSide(values: Float64Array, weights: Float64Array, count: number, pivot: number, side: number): number {
  let kept = 0;
  for (let at = 0; at < count; at++) {
    if (!(weights[at] > 0 && (side === 0 ? !Number.isNaN(values[at]) : side * (values[at] - pivot) > 0))) continue;
    values[kept] = values[at];
    weights[kept++] = weights[at];
  }
  return kept;
}

function weightUpTo(
  values: Float64Array,
  weights: Float64Array,
  count: number,
  limit: number,
  isClosed: boolean,
): number {
  let sum = 0;
  for (let at = 0; at < count; at++) if (values[at] < limit || (isClosed && values[at] === limit)) sum += weights[at];
  return sum;
}

/** The value with this share of the weight below it, by quickselect. Zero if nothing has weight. */
export function weightedQuantile(ofValues: readonly number[], ofWeights: readonly number[], share: number): number {
  const values = new Float64Array(ofValues);
  const weights = new Float64Array(ofWeights);
  let count = keepSide(values, weights, values.length, 0, 0);
  let wanted = share * weightUpTo(values, weights, count, Number.POSITIVE_INFINITY, true);
  let pivot = 0;
  while (count > 0) {
    pivot = values[count >> 1];
    const below = weightUpTo(values, weights, count, pivot, false);
    const through = weightUpTo(values, weights, count, pivot, true);
    if (wanted >= below && wanted <= through) break;
    count = keepSide(values, weights, count, pivot, wanted < below ? -1 : 1);
    if (wanted > through) wanted -= through;
  }
  return pivot;
}

/** How many deviations a χ² per degree of freedom lies above its median. Its cube root is nearly normal (Wilson and Hilferty, 1931). */
export function normalScore(reduced: number, freedom: number): number {
  const spread = 2 / (9 * freedom);
  return (Math.cbrt(reduced) - 1 + spread) / Math.sqrt(spread);
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

/** Up to `count` of the items, evenly spread, with the last among them. */
export function spreadOver<Item>(items: readonly Item[], count: number): Item[] {
  const taken = Math.min(count, items.length);
  return Array.from({ length: taken }, (_, index) => items[Math.ceil(((index + 1) * items.length) / taken) - 1]);
}

/** The first, where several tie. */
export function indexOfLeast(values: readonly number[]): number {
  return values.reduce((best, value, index) => (value < values[best] ? index : best), 0);
}

/** Rises smoothly from 0 to 1, through a half at 0. */
export const logistic = (value: number): number => 1 / (1 + Math.exp(-value));
