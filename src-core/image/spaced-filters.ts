// Separable filters whose taps are `gap` pixels apart, so that a wide one costs no more than a narrow one. A border's
// pixels continue outwards.

import { clamp } from '../numeric/statistics.ts';
import type { Rectangle } from './picture.ts';

export interface Plane {
  readonly width: number;
  readonly height: number;
  readonly data: Float32Array;
}

/** It may reach past the borders. */
export function partOf(plane: Plane, { x, y, width, height }: Rectangle): Plane {
  const data = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = clamp(y + row, 0, plane.height - 1) * plane.width;
    for (let column = 0; column < width; column++) {
      data[row * width + column] = plane.data[start + clamp(x + column, 0, plane.width - 1)];
    }
  }
  return { width, height, data };
}

/** By the cubic B-spline's taps, (1, 4, 6, 4, 1) / 16. */
export function splineSmoothed({ width, height, data }: Plane, gap: number): Plane {
  const out = new Float32Array(data.length);
  const line = new Float32Array(width + 4 * gap);
  for (let y = 0; y < height; y++) {
    const row = (taps: number): number => Math.max(0, Math.min(height - 1, y + taps * gap)) * width;
    const [a, b, c, d, e] = [row(-2), row(-1), row(0), row(1), row(2)];
    for (let x = 0; x < width; x++) {
      line[x + 2 * gap] = data[a + x] + data[e + x] + 4 * (data[b + x] + data[d + x]) + 6 * data[c + x];
    }
    line.fill(line[2 * gap], 0, 2 * gap).fill(line[width + 2 * gap - 1], width + 2 * gap);
    for (let x = 0; x < width; x++) {
      out[c + x] =
        (line[x] + line[x + 4 * gap] + 4 * (line[x + gap] + line[x + 3 * gap]) + 6 * line[x + 2 * gap]) / 256;
    }
  }
  return { width, height, data: out };
}

function extremes({ width, height, data }: Plane, gap: number, sign: number): Plane {
  const out = new Float32Array(data.length);
  const line = new Float32Array(width + 2 * gap);
  for (let y = 0; y < height; y++) {
    const [above, here, below] = [Math.max(0, y - gap) * width, y * width, Math.min(height - 1, y + gap) * width];
    for (let x = 0; x < width; x++) {
      line[x + gap] = greater(greater(sign * data[above + x], sign * data[below + x]), sign * data[here + x]);
    }
    line.fill(line[gap], 0, gap).fill(line[width + gap - 1], width + gap);
    for (let x = 0; x < width; x++) out[here + x] = sign * greater(greater(line[x], line[x + 2 * gap]), line[x + gap]);
  }
  return { width, height, data: out };
}

/** Without a branch, which a picture's values would make the processor guess wrongly half of the time. */
function greater(one: number, other: number): number {
  return 0.5 * (one + other + Math.abs(one - other));
}

/** The greatest of 3 × 3 taps. */
export function dilated(plane: Plane, gap: number): Plane {
  return extremes(plane, gap, 1);
}

/** The least of 3 × 3 taps. */
export function eroded(plane: Plane, gap: number): Plane {
  return extremes(plane, gap, -1);
}
