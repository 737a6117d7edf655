import { createRandom } from '../../src-core/sampling/random.ts';
import { scene as waves } from './small-stack.ts';

/** Waves alone would pass for a sharp scene under a wide blur, so these have edges. */
const withEdges = (of) => (x, y) => 128 + 70 * Math.tanh((of(x, y) - 128) / 5);
export const scene = withEdges(waves);
export const otherScene = withEdges(
  (x, y) => 110 + 45 * Math.sin(0.37 * y - 0.015 * x * x) * Math.cos(0.23 * x + 1) + 0.8 * x,
);

/** A drift with a tremor. A frame's pixel (x, y) shows the scene at (x + dx, y + dy). */
export const shiftOf = (index) => [0.6 * index + 0.3 * Math.sin(2 * index), 0.45 * (index % 3) - 0.2 * index];

/** One frame of 40 × 32 for each scene, at the shift of its index. */
export function clipFrames(scenes, { noise = 1, shift = shiftOf } = {}) {
  const [width, height, random] = [40, 32, createRandom(7)];
  const offsets = [-0.4, 0, 0.4];
  return scenes.map((of, index) => {
    const [dx, dy] = shift(index);
    const seen = (x, y) => offsets.flatMap((v) => offsets.map((u) => of(x + u, y + v))).reduce((a, b) => a + b) / 9;
    const data = Uint8Array.from({ length: width * height }, (_, at) =>
      Math.round(seen((at % width) + dx, Math.floor(at / width) + dy) + noise * random.normal()),
    );
    return { width, height, data };
  });
}

export const repeated = (count, of = scene) => new Array(count).fill(of);

/** The rms difference of a 2× result from a scene at a shift, away from the borders. */
export function errorFrom({ width, height, data }, of, [dx, dy]) {
  let sum = 0;
  for (let y = 10; y < height - 10; y++) {
    for (let x = 10; x < width - 10; x++)
      sum += (data[y * width + x] - of((x - 0.5) / 2 + dx, (y - 0.5) / 2 + dy)) ** 2;
  }
  return Math.sqrt(sum / ((width - 20) * (height - 20)));
}
