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

/** Of a wave, with the values from `start` on. */
function dot(wave: Float64Array, values: Float64Array, start: number = 0): number {
  let sum = 0;
  for (let index = 0; index < wave.length; index++) sum += wave[index] * values[start + index];
  return sum;
}

function alongRows(window: Float64Array, wave: Float64Array): Float64Array {
  const sums = new Float64Array(wave.length);
  for (let row = 0; row < sums.length; row++) sums[row] = dot(wave, window, row * wave.length);
  return sums;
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
  const taper = Float64Array.from({ length: side }, (_, index) => Math.sin((Math.PI * (index + 0.5)) / side) ** 2);
  const [cosines, sines] = [Math.cos, Math.sin].map((wave) =>
    Array.from({ length: reach + 1 }, (_, order) =>
      taper.map((weight, index) => weight * wave((2 * Math.PI * order * index) / side)),
    ),
  );
  // The taper spreads a window's mean and tilt over the lowest two orders.
  const orders = cosines
    .flatMap((_, u) =>
      cosines.flatMap((_, v) =>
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
  const window = new Float64Array(side * side);
  for (const { picture, x, y } of spreadOver(all, MOST_WINDOWS)) {
    for (let row = 0, start = y * picture.width + x; row < side; row++, start += picture.width)
      window.set(picture.data.subarray(start, start + side), row * side);
    const [evens, odds] = [cosines, sines].map((waves) => waves.map((wave) => alongRows(window, wave)));
    const powers = orders.map(([u, v]) => {
      const [cosine, sine, sign] = [cosines[Math.abs(v)], sines[Math.abs(v)], Math.sign(v)];
      return (
        (dot(evens[u], cosine) - sign * dot(odds[u], sine)) ** 2 +
        (dot(odds[u], cosine) + sign * dot(evens[u], sine)) ** 2
      );
    });
    const contrast = Math.sqrt(sumOf(powers, (power) => power)) || 1;
    for (const [cell, power] of powers.entries()) sums[cell] += power / contrast;
  }
  const step = (2 * Math.PI) / WINDOW;
  return sums.includes(0)
    ? []
    : orders.map(([u, v], cell) => ({ across: u * step, down: v * step, power: sums[cell] }));
}
