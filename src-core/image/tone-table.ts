/** A function of a sample, as its values at even steps. Beyond them it goes straight on. */
export interface ToneTable {
  readonly start: number;
  readonly step: number;
  readonly values: Float32Array;
}

const STEPS = 512;

export function lookUp({ start, step, values }: ToneTable, sample: number): number {
  const place = (sample - start) / step;
  const index = place > 0 ? Math.min(values.length - 2, Math.floor(place)) : 0;
  return values[index] + (place - index) * (values[index + 1] - values[index]);
}

/** Joins points that rise in both coordinates. Outside them it has the given slope. */
export function tableThrough(points: readonly (readonly [number, number])[], slope: number): ToneTable {
  const [first, last] = [points[0], points[points.length - 1]];
  const step = (last[0] - first[0]) / STEPS || 1;
  const start = first[0] - step;
  const values = Float32Array.from({ length: STEPS + 3 }, (_, index) => {
    const x = start + index * step;
    const next = points.findIndex((point) => point[0] > x);
    if (next === 0) return first[1] + slope * (x - first[0]);
    if (next < 0) return last[1] + slope * (x - last[0]);
    const [[left, low], [right, high]] = [points[next - 1], points[next]];
    return low + ((x - left) / (right - left)) * (high - low);
  });
  return { start, step, values };
}
