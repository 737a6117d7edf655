// Plain double-precision versions of the model's operators: the oracles that the kernels are held against.
import { expect } from 'vitest';
import { createGrid } from '../../../src-core/kernels/grid.ts';
import { Planes } from '../../../src-core/kernels/planes.ts';
import { SolverSpace } from '../../../src-core/kernels/solver-space.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

/** Odd sizes, sizes under one vector, and sizes under a filter's reach, with each kind of border. */
export const SHAPES = [
  [1, 1],
  [3, 2],
  [4, 3],
  [7, 5],
  [13, 17],
  [37, 9],
  [6, 43],
].flatMap(([width, height]) => [false, true].map((periodic) => ({ width, height, periodic })));

export function bench({ width, height, periodic }, corner = [0, 0]) {
  return toolsFor(new Planes(new SolverSpace(), createGrid(width, height, 8), periodic, corner));
}

export function toolsFor(planes) {
  const { width, height } = planes.grid;
  const random = createRandom(width, height);
  const whole = { x: 0, y: 0, width, height };
  const put = (pixels) => {
    const plane = planes.create();
    planes.write(plane, Float32Array.from(pixels));
    return plane;
  };
  /** Also checks that the padding is still zero, which every sum over a whole vector relies on. */
  const get = (plane) => {
    const pixels = [...planes.read(plane, whole)];
    expect(planes.view(plane).filter(Boolean).length).toBe(pixels.filter(Boolean).length);
    return pixels;
  };
  const noise = () => Array.from({ length: width * height }, () => Math.fround(random.normal()));
  const run = (work) => {
    const out = planes.create();
    work(out);
    return get(out);
  };
  return { planes, whole, put, get, noise, run };
}

export function wrap(index, length, periodic) {
  if (index >= 0 && index < length) return index;
  if (periodic) return wrap(index + (index < 0 ? length : -length), length, true);
  return wrap(index < 0 ? -1 - index : 2 * length - 1 - index, length, false);
}

export function mapPixels({ width, height }, pixel) {
  return Array.from({ length: width * height }, (_, i) => pixel(i % width, Math.floor(i / width), i));
}

export function reader({ width, height, periodic }, pixels) {
  return (x, y) => pixels[wrap(y, height, periodic) * width + wrap(x, width, periodic)];
}

export function convolve(shape, pixels, radius, tap) {
  const at = reader(shape, pixels);
  return mapPixels(shape, (x, y) => {
    let sum = 0;
    for (let dy = -radius; dy <= radius; dy++) {
      for (let dx = -radius; dx <= radius; dx++) sum += tap(dx, dy) * at(x - dx, y - dy);
    }
    return sum;
  });
}

export function smoothGaussian(shape, pixels, sigma) {
  const radius = Math.ceil(2.5 * sigma);
  const tap = (dx, dy) => Math.exp(-(dx * dx + dy * dy) / (2 * sigma * sigma));
  const [total] = convolve({ width: 1, height: 1 }, [1], radius, tap);
  return convolve(shape, pixels, radius, tap).map((value) => value / total);
}

export function smoothBinomial(shape, pixels, gap) {
  const tap = (offset) => (offset === 0 ? 0.5 : Math.abs(offset) === gap ? 0.25 : 0);
  return convolve(shape, pixels, gap, (dx, dy) => tap(dx) * tap(dy));
}

/** √w (f ∗ x) for each of some 3×3 filters, end to end. */
export function filterResponses(shape, pixels, filters, weights) {
  return filters.flatMap((filter, index) =>
    convolve(shape, pixels, 1, (dx, dy) => filter[4 - 3 * dy - dx]).map(
      (value, i) => value * Math.sqrt(weights[index][i]),
    ),
  );
}

export function spline(t) {
  const a = Math.abs(t);
  return a < 1 ? 2 / 3 - a * a + a ** 3 / 2 : a < 2 ? (2 - a) ** 3 / 6 : 0;
}

const weightsAt = (t) => [-1, 0, 1, 2].map((cell) => spline(t - Math.floor(t) - cell));

function rowOf({ width, height, periodic }, [x, y], across, down) {
  const row = new Array(width * height).fill(0);
  for (let j = 0; j < 4; j++) {
    for (let i = 0; i < 4; i++) {
      const [u, v] = [wrap(Math.floor(x) - 1 + i, width, periodic), wrap(Math.floor(y) - 1 + j, height, periodic)];
      row[v * width + u] += across[i] * down[j];
    }
  }
  return row;
}

/** One row of S. */
export function samplingRow(shape, place) {
  return rowOf(shape, place, ...place.map(weightsAt));
}

/** The four rows whose outer products a pixel adds to the stencil. The first is S's own. */
export function stencilRows(shape, place) {
  const [acrosses, downs] = place.map(weightsAt).map((weights) => {
    const root = Math.sqrt(weights[0] * weights[3]);
    return [weights, [root, 0, 0, -root]];
  });
  return acrosses.flatMap((across) => downs.map((down) => rowOf(shape, place, across, down)));
}

export function expectClose(actual, expected, tolerance = 2e-5) {
  expect(actual.length).toBe(expected.length);
  const size = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  const error = expected.reduce((most, value, i) => Math.max(most, Math.abs(value - actual[i])), 0);
  expect(error / size).toBeLessThan(tolerance);
}
