// Plain filters for small grey pictures. A border's pixels continue outwards.

import { clamp, sumOf } from '../numeric/statistics.ts';
import type { Picture } from './picture.ts';

/** Keys' cubic through four values, at `t` between the middle two. */
export function cubic(a: number, b: number, c: number, d: number, t: number): number {
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

export function cubicAt({ width, height, data }: Picture, x: number, y: number): number {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const along = (row: number): number => {
    const start = clamp(row, 0, height - 1) * width;
    const at = (step: number): number => data[start + clamp(left + step, 0, width - 1)];
    return cubic(at(-1), at(0), at(1), at(2), x - left);
  };
  return cubic(along(top - 1), along(top), along(top + 1), along(top + 2), y - top);
}

export function smoothPicture(picture: Picture, sigma: number): Picture {
  const reach = Math.ceil(2.5 * sigma);
  const raw = Array.from({ length: 2 * reach + 1 }, (_, index) => Math.exp(-0.5 * ((index - reach) / sigma) ** 2));
  const taps = raw.map((tap) => tap / sumOf(raw, (each) => each));
  const alongRowsAndTurn = ({ width, height, data }: Picture): Picture => {
    const out = new Float32Array(data.length);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        let sum = 0;
        for (let k = 0; k < taps.length; k++) sum += taps[k] * data[y * width + clamp(x + k - reach, 0, width - 1)];
        out[x * height + y] = sum;
      }
    }
    return { width: height, height: width, channels: 1, data: out };
  };
  return alongRowsAndTurn(alongRowsAndTurn(picture));
}
