// Plain filters for small grey pictures. A border's pixels continue outwards.

import { clamp, sumOf } from '../numeric/statistics.ts';
import type { Picture } from './picture.ts';

/** Keys' cubic through four values, at `t` between the middle two. */
export function cubic(a: number, b: number, c: number, d: number, t: number): number {
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

function cubicAlong({ width, height, data }: Picture, x: number, row: number): number {
  const left = Math.floor(x);
  const start = clamp(row, 0, height - 1) * width;
  const last = width - 1;
  return cubic(
    data[start + clamp(left - 1, 0, last)],
    data[start + clamp(left, 0, last)],
    data[start + clamp(left + 1, 0, last)],
    data[start + clamp(left + 2, 0, last)],
    x - left,
  );
}

export function cubicAt(picture: Picture, x: number, y: number): number {
  const top = Math.floor(y);
  return cubic(
    cubicAlong(picture, x, top - 1),
    cubicAlong(picture, x, top),
    cubicAlong(picture, x, top + 1),
    cubicAlong(picture, x, top + 2),
    y - top,
  );
}

function filterRowsAndTurn({ width, height, data }: Picture, taps: Float64Array): Picture {
  const reach = taps.length >> 1;
  const [out, line] = [new Float32Array(data.length), new Float32Array(width + 2 * reach)];
  for (let y = 0, start = 0; y < height; y++, start += width) {
    line.fill(data[start], 0, reach).fill(data[start + width - 1], reach + width);
    line.set(data.subarray(start, start + width), reach);
    for (let x = 0; x < width; x++) {
      let sum = 0;
      for (let k = 0; k < taps.length; k++) sum += taps[k] * line[x + k];
      out[x * height + y] = sum;
    }
  }
  return { width: height, height: width, channels: 1, data: out };
}

export function smoothPicture(picture: Picture, sigma: number): Picture {
  const reach = Math.ceil(2.5 * sigma);
  const raw = Array.from({ length: 2 * reach + 1 }, (_, index) => Math.exp(-0.5 * ((index - reach) / sigma) ** 2));
  const taps = Float64Array.from(raw, (tap) => tap / sumOf(raw, (each) => each));
  return filterRowsAndTurn(filterRowsAndTurn(picture, taps), taps);
}
