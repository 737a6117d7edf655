/** The value below which `share` of the values lie. Zero if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return new Float64Array(values).sort()[Math.min(values.length - 1, Math.floor(share * values.length))] ?? 0;
}

/** Of an even number of values, the upper of the middle two. */
export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

export function sumOf<Item>(items: readonly Item[], term: (item: Item, index: number) => number): number {
  let sum = 0;
  for (let index = 0; index < items.length; index++) sum += term(items[index], index);
  return sum;
}

export function weightedMedian(values: readonly number[], weights: readonly number[]): number {
  return weightedQuantile(values, weights, 0.5);
}

/** The value with this share of the weight below it, by quickselect. Zero if nothing has weight. */
export function weightedQuantile(values: readonly number[], weights: readonly number[], share: number): number {
  let rest = values.map((_, index) => index).filter((index) => weights[index] > 0 && !Number.isNaN(values[index]));
  let wanted = share * sumOf(rest, (index) => weights[index]);
  let pivot = 0;
  while (rest.length > 0) {
    pivot = values[rest[rest.length >> 1]];
    const lower: number[] = [];
    const higher: number[] = [];
    let below = 0;
    let level = 0;
    for (const index of rest) {
      if (values[index] < pivot) {
        lower.push(index);
        below += weights[index];
      } else if (values[index] > pivot) higher.push(index);
      else level += weights[index];
    }
    if (wanted >= below && wanted <= below + level) break;
    rest = wanted < below ? lower : higher;
    if (wanted > below) wanted -= below + level;
  }
  return pivot;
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
