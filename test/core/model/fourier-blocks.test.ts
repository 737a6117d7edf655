import { describe, expect, it } from 'vitest';
import { createFourierBlocks } from '../../../src-core/infer/fourier-blocks.ts';
import { createGrid } from '../../../src-core/kernels/grid.ts';
import { Heap } from '../../../src-core/kernels/heap.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

const LAPLACIAN = [
  [0, 0, 4],
  [1, 0, -1],
  [-1, 0, -1],
  [0, 1, -1],
  [0, -1, -1],
];

/** A periodic problem with a lopsided blur, written out in double precision. */
function createProblem({ width, height, scale, padding = 4, probeNoise = 0 }) {
  const random = createRandom(width, height, scale);
  const blur = Array.from({ length: 12 }, (_, tap) => [(tap % 4) - 1, (tap >> 2) - 1, random.uniform() / 6]);
  // Most phases are never seen, so the data term alone is singular.
  const seen = Array.from({ length: scale * scale }, (_, phase) => (phase % 3 ? 0 : 1 + (phase % 2)));
  const wrap = (value, length) => ((value % length) + length) % length;
  const convolve = (image, taps, sign) =>
    image.map((_, pixel) => {
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      let sum = 0;
      for (const [dx, dy, weight] of taps) {
        sum += weight * image[wrap(y + sign * dy, height) * width + wrap(x + sign * dx, width)];
      }
      return sum;
    });
  const weigh = (value, pixel) => value * seen[(Math.floor(pixel / width) % scale) * scale + (pixel % scale)];
  const data = (image) => convolve(convolve(image, blur, 1).map(weigh), blur, -1);
  const prior = (image) => convolve(convolve(image, LAPLACIAN, 1), LAPLACIAN, -1);

  const heap = new Heap();
  const grid = createGrid(width, height, padding);
  const place = (pixel) => grid.origin + Math.floor(pixel / width) * grid.stride + (pixel % width);
  const read = (pointer) => {
    const floats = heap.floats(pointer, grid.length);
    return Float64Array.from({ length: width * height }, (_, pixel) => floats[place(pixel)]);
  };
  const write = (pointer, image) => {
    const floats = heap.floats(pointer, grid.length);
    for (const [pixel, value] of image.entries()) floats[place(pixel)] = value;
  };
  const noisy = (value) => value + probeNoise * random.normal() * (Math.abs(value) + 0.1);
  const onHeap = (operator) => (out, x) => write(out, operator(read(x)).map(noisy));
  const blocks = createFourierBlocks(heap, grid, scale, onHeap(data), onHeap(prior));
  const [input, output] = [heap.allocate(grid.length), heap.allocate(grid.length)];

  return {
    draw: () => Float64Array.from({ length: width * height }, random.normal),
    /** The relative error of solving Q x = Q·image. */
    roundTripError(image, gammaN, gammaX) {
      const smoothness = prior(image);
      write(
        input,
        data(image).map((value, pixel) => gammaN * value + gammaX * smoothness[pixel]),
      );
      blocks.solve(output, input, gammaN, gammaX);
      const squares = (values) => values.reduce((sum, value) => sum + value * value, 0);
      return Math.sqrt(squares(read(output).map((value, pixel) => value - image[pixel])) / squares(image));
    },
    paddingOfOutput() {
      write(output, new Float64Array(width * height));
      return heap.floats(output, grid.length).filter((value) => value !== 0);
    },
  };
}

describe('Fourier blocks', () => {
  it.each([
    { width: 32, height: 64, scale: 2 },
    { width: 2, height: 2, scale: 2 },
    { width: 1, height: 9, scale: 1 },
    { width: 37, height: 29, scale: 1, padding: 0 },
    { width: 60, height: 154, scale: 2, padding: 8 },
    { width: 45, height: 27, scale: 3 },
    { width: 28, height: 40, scale: 4 },
    { width: 25, height: 5, scale: 5 },
    { width: 24, height: 16, scale: 8 },
  ])('invert Q on $width × $height pixels at scale $scale, for any precisions', (shape) => {
    const problem = createProblem(shape);
    for (const [gammaN, gammaX] of [
      [1, 0.01],
      [3e-4, 2e-4],
      [500, 20],
    ]) {
      expect(problem.roundTripError(problem.draw(), gammaN, gammaX)).toBeLessThan(2e-4);
    }
    expect(problem.paddingOfOutput()).toHaveLength(0);
  });

  it('keep the lowest frequencies when the prior dominates and its probes are noisy', () => {
    const problem = createProblem({ width: 128, height: 64, scale: 2, probeNoise: 2e-7 });
    const swell = problem.draw().map((_, pixel) => 1 + Math.cos((2 * Math.PI * pixel) / 128));
    expect(problem.roundTripError(swell, 1, 1e5)).toBeLessThan(2e-3);
  });
});
