import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { weightedMedian } from '../../../src-core/numeric/statistics.ts';
import { readLuminance } from '../../../src-core/register/luminance.ts';
import { correlationPeaks, spectrumOf } from '../../../src-core/register/phase-correlation.ts';
import { createRegistrationSpace } from '../../../src-core/register/space.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { paint, terrain } from './scenes.ts';

const space = createRegistrationSpace();
const { heap, kernels } = space;
const random = createRandom(1);
const SIZES = [
  [1, 1],
  [3, 2],
  [7, 5],
  [13, 9],
  [35, 19],
];
const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const known = (values) => values.filter((value) => !Number.isNaN(value));
const square = (side) => Array.from({ length: side * side }, (_, index) => [index % side, Math.floor(index / side)]);

/** Heavy-tailed values, some missing, on the heap and as a function that is NaN outside. */
function noisePlane(width, height, missing = 0.03) {
  const { data } = paint(width, height, () => (random.uniform() < missing ? Number.NaN : random.normal() ** 3));
  const at = (x, y) => (x < 0 || y < 0 || x >= width || y >= height ? Number.NaN : data[y * width + x]);
  return { pointer: heap.store(data), at };
}

function expectValues(actual, expected) {
  for (const [index, value] of expected.entries()) {
    if (Number.isNaN(value)) expect(actual[index]).toBeNaN();
    else expect(Math.abs(actual[index] - value)).toBeLessThan(1e-4 * (1 + Math.abs(value)));
  }
}

function expectPlane(width, height, run, plain) {
  const out = heap.allocate(width * height);
  run(out);
  expectValues(heap.floats(out, width * height), paint(width, height, plain).data);
}

it.each(
  [Uint8Array, Uint16Array, Int16Array, Float32Array].flatMap((kind) => [
    [kind.name, 1, kind],
    [kind.name, 3, kind],
  ]),
)('reads the luminance of a %s with %i channels', (_, channels, kind) => {
  const samples = new kind(1 + 23 * 7 * channels).map(() => random.bits() % 65536).subarray(1);
  if (kind === Float32Array) samples[30 * channels] = Number.POSITIVE_INFINITY;
  const flags = new Uint8Array(23 * 7).map(() => (random.uniform() < 0.2 ? random.bits() % 4 : 0));
  const source = { frame: { width: 23, height: 7, channels, samples, flags }, centre: 100, spread: 50 };
  for (const region of [
    { x: 0, y: 0, width: 23, height: 7 },
    { x: 3, y: 1, width: 17, height: 5 },
  ]) {
    const plain = paint(region.width, region.height, (x, y) => {
      const pixel = (region.y + y) * 23 + region.x + x;
      const value = mean([...samples.subarray(pixel * channels, (pixel + 1) * channels)]);
      return flags[pixel] === PixelFlag.missing || !Number.isFinite(value) ? Number.NaN : (value - 100) / 50;
    });
    const pointer = readLuminance(space, source, region);
    expectValues(heap.floats(pointer, plain.data.length), plain.data);
  }
});

it.each(
  SIZES.flatMap((size) => [
    [...size, 1],
    [...size, 2],
  ]),
)('despeckles %i×%i at reach %i', (width, height, reach) => {
  const { pointer, at } = noisePlane(width, height);
  expectPlane(
    width,
    height,
    (out) => kernels.despeckle(out, pointer, width, height, 0, height, reach),
    (x, y) => {
      const ring = (step) =>
        square(3)
          .filter(([i, j]) => i !== 1 || j !== 1)
          .map(([i, j]) => at(x + (i - 1) * step, y + (j - 1) * step));
      const outer = known(ring(reach));
      if (Number.isNaN(at(x, y))) return outer.length > 0 ? mean(outer) : Number.NaN;
      if (outer.length < 3) return at(x, y);
      const [low, high] = [Math.min, Math.max].map((extreme) => extreme(...outer, ...known(ring(1))));
      const [a, b, c, d, e, f, g, h] = ring(1);
      const halo = (reach === 1 && (b + d + e + g - a - c - f - h) / 4) || 0;
      const room = (sign) => (high - low) / 2 + 20 * Math.max(0, sign * halo - (high - low) / 4);
      return Math.max(low - room(-1), Math.min(high + room(1), at(x, y)));
    },
  );
});

it.each(SIZES)('smooths %i×%i', (width, height) => {
  const { pointer, at } = noisePlane(width, height);
  const reflect = (index, length) => Math.max(0, length - 1 - Math.abs(length - 1 - Math.abs(index)));
  expectPlane(
    width,
    height,
    (out) => kernels.smooth(out, pointer, width, height, heap.allocate(width)),
    (x, y) =>
      sum(
        square(3).map(
          ([i, j]) => ([1, 2, 1][i] * [1, 2, 1][j] * at(reflect(x + i - 1, width), reflect(y + j - 1, height))) / 16,
        ),
      ),
  );
});

it.each([2, 4, 8])('bins by %i', (factor) => {
  const { pointer, at } = noisePlane(35, 19, factor === 2 ? 0.4 : 0.02);
  expectPlane(
    Math.floor(35 / factor),
    Math.floor(19 / factor),
    (out) => kernels.bin(out, pointer, 35, 19, factor),
    (x, y) => {
      const values = known(square(factor).map(([i, j]) => at(factor * x + i, factor * y + j)));
      return values.length >= factor ** 2 / 2 ? mean(values) : Number.NaN;
    },
  );
});

it('sums detail', () => {
  const { pointer, at } = noisePlane(23, 9);
  const totals = heap.allocate(12);
  kernels.addDetail(totals, pointer, 23, 9, 1);
  const expected = [0, 0, 0, 0, 0, 0];
  for (const [x, y] of square(23).filter(([x, y]) => x >= 1 && x <= 20 && y >= 1 && y <= 7)) {
    const mask = (across, down) => sum(square(3).map(([i, j]) => across[i] * down[j] * at(x + i - 1, y + j - 1)));
    const gradient = mask([-1, 0, 1], [1, 2, 1]) ** 2 + mask([1, 2, 1], [-1, 0, 1]) ** 2;
    const bend = mask([1, -2, 1], [1, 2, 1]) ** 2 + mask([1, 2, 1], [1, -2, 1]) ** 2;
    if (Number.isNaN(gradient)) continue;
    for (const [index, term] of [
      1,
      at(x, y),
      at(x, y) ** 2,
      gradient,
      bend,
      mask([1, -2, 1], [1, -2, 1]) ** 2,
    ].entries())
      expected[index] += term;
  }
  expectValues(heap.doubles(totals, 6), expected);
});

it.each(SIZES)('warps %i×%i', (width, height) => {
  const { pointer, at } = noisePlane(width, height, 0.01);
  const spline = (t) => (Math.max(0, 2 - Math.abs(t)) ** 3 - 4 * Math.max(0, 1 - Math.abs(t)) ** 3) / 6;
  expectPlane(
    15,
    11,
    (out) => kernels.warp(out, 15, 11, pointer, width, height, 0.313, 0.97, 0.21, 2.717, -0.19, 1.03),
    (i, j) => {
      const [u, v] = [0.313 + 0.97 * i + 0.21 * j, 2.717 - 0.19 * i + 1.03 * j];
      const taps = square(4).map(([p, q]) => [Math.floor(u) + p - 1, Math.floor(v) + q - 1]);
      return sum(taps.map(([x, y]) => spline(u - x) * spline(v - y) * at(x, y)));
    },
  );
});

it.each([4, 8, 16])('compares blocks of %i', (size) => {
  const [reference, frame] = [noisePlane(size + 2, size + 2), noisePlane(size, size)];
  const t = (x, y) => reference.at(x + 1, y + 1);
  const pixels = square(size)
    .map(([x, y]) => ({
      t: t(x, y),
      f: frame.at(x, y),
      x: (t(x + 1, y) - t(x - 1, y)) / 2,
      y: (t(x, y + 1) - t(x, y - 1)) / 2,
    }))
    .filter((pixel) => !Number.isNaN(sum(Object.values(pixel))));
  const average = (name) => mean(pixels.map((pixel) => pixel[name]));
  const covariance = ([a, b]) => mean(pixels.map((pixel) => pixel[a] * pixel[b])) - average(a) * average(b);
  const out = heap.allocate(13);
  kernels.compareBlock(out, reference.pointer, frame.pointer, size);
  expectValues(heap.floats(out, 13), [
    pixels.length,
    average('t'),
    average('f'),
    ...'tt tf ff xx xy yy xt yt xf yf'.split(' ').map(covariance),
  ]);
});

it('finds a shift by phase correlation, at a size that is no power of two', () => {
  const { data } = terrain(120);
  const view = (left, top) =>
    spectrumOf(paint(75, 51, (x, y) => data[(top + y) * 120 + left + x] / 50 - 2).data, 75, 51);
  const [peak] = correlationPeaks(view(30, 20), view(9, 33), 1);
  expect(Math.hypot(peak.dx - 21, peak.dy + 13)).toBeLessThan(0.3);
});

it('finds a weighted median', () => {
  const pairs = fc.array(fc.tuple(fc.integer({ min: -5, max: 5 }), fc.integer({ min: 1, max: 9 })), { minLength: 1 });
  fc.assert(
    fc.property(pairs, (entries) => {
      const median = weightedMedian(
        entries.map(([value]) => value),
        entries.map(([, weight]) => weight),
      );
      const weightWhere = (holds) => sum(entries.filter(([value]) => holds(value)).map(([, weight]) => weight));
      expect(
        2 *
          Math.max(
            weightWhere((value) => value < median),
            weightWhere((value) => value > median),
          ),
      ).toBeLessThanOrEqual(weightWhere(() => true));
    }),
    { seed: 1 },
  );
});
