import type { Picture } from '../../image/picture.ts';
import { spreadOver, sumOf } from '../../numeric/statistics.ts';

/** The mean power at one pair of frequencies, in radians a frame pixel. */
export interface PowerCell {
  readonly across: number;
  readonly down: number;
  readonly power: number;
}

/** In frame pixels. It tells apart the blind frequencies of discs of up to a quarter of it in radius. */
const WINDOW = 24;
const LEAST_WINDOWS = 6;
const MOST_WINDOWS = 96;

/** The cosine and the sine of one order under the taper, over half of a window. The rest follows by symmetry. */
interface Wave {
  readonly cosine: Float64Array;
  readonly sine: Float64Array;
}

/** Transforms each row of `values`, and writes it as a column of `out`: first the cosines' amounts, and then the sines'. */
function transformRows(out: Float64Array, values: Float64Array, waves: readonly Wave[]): void {
  const half = waves[0].cosine.length;
  const rows = values.length / (2 * half);
  const [even, odd] = [new Float64Array(half), new Float64Array(half)];
  for (let row = 0; row < rows; row++) {
    for (let index = 0, middle = (2 * row + 1) * half; index < half; index++) {
      even[index] = values[middle + index] + values[middle - 1 - index];
      odd[index] = values[middle + index] - values[middle - 1 - index];
    }
    for (let order = 0; order < waves.length; order++) {
      const { cosine, sine } = waves[order];
      let real = 0;
      let imaginary = 0;
      for (let index = 0; index < half; index++) {
        real += cosine[index] * even[index];
        imaginary += sine[index] * odd[index];
      }
      out[order * rows + row] = real;
      out[(waves.length + order) * rows + row] = imaginary;
    }
  }
}

/** From the amounts of a window that was transformed both ways, with `count` waves. */
function powerAt(amounts: Float64Array, count: number, u: number, v: number): number {
  const cosines = 2 * count * Math.abs(v) + u;
  const sines = cosines + 2 * count * count;
  const sign = Math.sign(v);
  return (
    (amounts[cosines] - sign * amounts[sines + count]) ** 2 + (amounts[cosines + count] + sign * amounts[sines]) ** 2
  );
}

/**
 * Half of the frequency plane, up to `highest`, averaged over windows. Each window counts by the root of its contrast,
 * so that one strong edge does not speak for all. Empty if the pictures are too small.
 */
export function averagePower(pictures: readonly Picture[], scale: number, highest: number): PowerCell[] {
  const side = WINDOW * scale;
  const starts = (length: number): number[] => {
    const count = length < side ? 0 : Math.ceil((2 * (length - side)) / side) + 1;
    return Array.from({ length: count }, (_, index) => Math.round((index * (length - side)) / Math.max(1, count - 1)));
  };
  const all = pictures.flatMap((picture) =>
    starts(picture.height).flatMap((y) => starts(picture.width).map((x) => ({ picture, x, y }))),
  );
  if (all.length < LEAST_WINDOWS) return [];
  const reach = Math.floor((highest * WINDOW) / (2 * Math.PI));
  const places = Float64Array.from({ length: side / 2 }, (_, index) => (Math.PI * (index + 0.5)) / side);
  const waves = Array.from({ length: reach + 1 }, (_, order) => ({
    cosine: places.map((place) => Math.cos(place) ** 2 * Math.cos(2 * order * place)),
    sine: places.map((place) => Math.cos(place) ** 2 * Math.sin(2 * order * place)),
  }));
  // The taper spreads a window's mean and tilt over the lowest two orders.
  const orders = waves
    .flatMap((_, u) =>
      waves.flatMap((_, v) =>
        u && v
          ? [
              [u, v],
              [u, -v],
            ]
          : [[u, v]],
      ),
    )
    .filter(([u, v]) => Math.hypot(u, v) > 2.1 && Math.hypot(u, v) <= reach);
  const sums = new Float64Array(orders.length);
  const [window, halfway, amounts] = [side * side, 2 * waves.length * side, 4 * waves.length ** 2].map(
    (length) => new Float64Array(length),
  );
  for (const { picture, x, y } of spreadOver(all, MOST_WINDOWS)) {
    for (let row = 0, start = y * picture.width + x; row < side; row++, start += picture.width)
      window.set(picture.data.subarray(start, start + side), row * side);
    transformRows(halfway, window, waves);
    transformRows(amounts, halfway, waves);
    const powers = orders.map((order) => powerAt(amounts, waves.length, order[0], order[1]));
    const contrast = Math.sqrt(sumOf(powers, (power) => power)) || 1;
    for (let cell = 0; cell < sums.length; cell++) sums[cell] += powers[cell] / contrast;
  }
  const step = (2 * Math.PI) / WINDOW;
  return sums.includes(0)
    ? []
    : orders.map(([u, v], cell) => ({ across: u * step, down: v * step, power: sums[cell] }));
}
