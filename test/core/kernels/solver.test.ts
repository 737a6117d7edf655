import { describe, expect, test } from 'vitest';
import { applyBands, GAPS } from '../../../src-core/kernels/bands.ts';
import { Heap } from '../../../src-core/kernels/heap.ts';
import { bench, expectClose, mapPixels, reader, SHAPES, smoothBinomial, smoothGaussian, wrap } from '../model/plain.ts';
import { dot } from '../sampling/dense.ts';

describe.each(SHAPES)('$width×$height, periodic $periodic', (shape) => {
  const { planes, whole, put, get, noise, run } = bench(shape);
  const { kernels, space } = planes;
  const [x, y] = [noise(), noise()];
  const [first, second] = [put(x), put(y)];
  const each = (pixel) => x.map((value, i) => pixel(value, y[i]));
  const squares = each((a) => a * a + 0.1);

  test('vector steps', () => {
    expectClose(
      run((out) => planes.combine(out, 2, first, -3, second)),
      each((a, b) => 2 * a - 3 * b),
    );
    expectClose(
      run((out) => planes.multiply(out, first, second)),
      each((a, b) => a * b),
    );
    expectClose(
      run((out) => planes.divide(out, first, second)),
      each((a, b) => (b > 0 ? a / b : 0)),
    );
    expectClose(
      run((out) => planes.squareRoot(out, put(squares))),
      squares.map(Math.sqrt),
    );
    const sum = put(x);
    planes.multiplyAdd(sum, first, second);
    expectClose(
      get(sum),
      each((a, b) => a + a * b),
    );
  });

  test('sums', () => {
    expect(planes.dot(first, second)).toBeCloseTo(dot(x, y), 4);
    const area = { ...whole, x: shape.width >> 1, width: shape.width - (shape.width >> 1) };
    const inside = mapPixels(shape, (column, _, i) => (column >= area.x ? x[i] : 0));
    expect(planes.dotWithin(first, second, area)).toBeCloseTo(dot(inside, y), 4);
    const logs = squares.reduce((total, value) => total + Math.log2(value), 0);
    expect(kernels.sumLogs(planes.at(put(squares)), ...planes.shape)).toBeCloseTo(logs, 2);
  });

  test('smoothing', () => {
    for (const sigma of [0.3, 0.8, 1.1, 1.5, 3]) {
      expectClose(
        run((out) => planes.smoothGaussian(out, first, sigma)),
        smoothGaussian(shape, x, sigma),
      );
    }
    for (const gap of [1, 2, 8]) {
      expectClose(
        run((out) => planes.smoothBinomial(out, first, gap)),
        smoothBinomial(shape, x, gap),
      );
    }
  });

  test.each([
    [2, false],
    [2, true],
    [4, true],
    [7, false],
  ])("the preconditioner's %i bands, with axes %s", (count, hasAxes) => {
    const along = (dx, dy) => (pixels) => {
      const at = reader(shape, pixels);
      return mapPixels(shape, (u, v) => (at(u - dx, v - dy) + 2 * at(u, v) + at(u + dx, v + dy)) / 4);
    };
    const smoothings = GAPS.slice(0, count).map((gap) => (pixels) => smoothBinomial(shape, pixels, gap));
    const chains = [[], ...smoothings.map((_, band) => smoothings.slice(0, band + 1))];
    const bands = chains.map((steps) => ({ steps, sumOfTaps: 16 ** steps.length }));
    if (hasAxes) bands.splice(1, 0, ...[along(1, 0), along(0, 1)].map((step) => ({ steps: [step], sumOfTaps: 4 })));
    const gains = bands.map(() => noise());
    const stored = planes.heap.allocate(bands.length * planes.grid.length);
    bands.forEach(({ sumOfTaps }, band) => {
      const plane = stored + 4 * band * planes.grid.length;
      planes.write(
        plane,
        Float32Array.from(gains[band], (gain) => gain / sumOfTaps),
      );
    });
    const through = (steps, pixels) => steps.reduce((image, step) => step(image), pixels);
    const times = (band, pixels) => pixels.map((value, i) => gains[band][i] * value);
    const sumOf = (images) => x.map((_, i) => images.reduce((total, image) => total + image[i], 0));
    const mixed = sumOf(bands.map(({ steps }, band) => times(band, through(steps, x))));
    expectClose(
      run((out) => applyBands(planes, out, first, { gains: stored, count, hasAxes })),
      sumOf(bands.map(({ steps }, band) => through(steps.toReversed(), times(band, mixed)))),
    );
  });

  test("the preconditioner's table", () => {
    const [weights, places, scales] = [planes.create(), planes.create(), planes.create()];
    planes.fill(weights, 3);
    planes.extend(weights, 1);
    const terms = [planes.at(put(squares)), 2, planes.at(weights), 0.5];
    kernels.locateRatios(planes.at(places), planes.at(scales), ...terms, -2, 1, 0.5, ...planes.shape);
    const data = squares.map((density) => Math.max(2 * density, 1.5 / 2));
    const expected = data.map((value) => Math.max(0, Math.log2(1.5 / value) + 2));
    const table = planes.heap.store([5, 7, 12, 7, 19, 7, 26, 0]);
    expectClose(
      run((out) => kernels.lookUp(out, table, 32, 1, places, scales, planes.grid.length)),
      expected.map((place, i) => (5 + 7 * place) / Math.sqrt(data[i])),
    );
  });

  test('extending and folding are adjoint', () => {
    const extended = put(x);
    planes.extend(extended, 2);
    const [corner] = planes.heap.floats(planes.at(extended, -2, shape.height + 1), 1);
    expect(corner).toBe(reader(shape, x)(-2, shape.height + 1));
    const wide = planes.create();
    const folded = new Array(x.length).fill(0);
    for (let row = -2; row < shape.height + 2; row++) {
      for (let column = -2; column < shape.width + 2; column++) {
        planes.heap.floats(planes.at(wide, column, row), 1)[0] = column + 2 * row;
        folded[wrap(row, shape.height, shape.periodic) * shape.width + wrap(column, shape.width, shape.periodic)] +=
          column + 2 * row;
      }
    }
    planes.fold(wide, 2);
    expectClose(get(wide), folded);
  });

  test("the outlier tests' filters", () => {
    const at = reader({ ...shape, periodic: false }, x);
    const median = (values) => values.sort((a, b) => a - b)[1];
    expectClose(
      run((out) => kernels.filterMedian(planes.at(out), planes.at(first), ...planes.shape, space.row)),
      mapPixels(shape, (i, j) => median([-1, 0, 1].map((dx) => median([-1, 0, 1].map((dy) => at(i + dx, j + dy)))))),
    );
    expectClose(
      run((out) => kernels.squareSlope(planes.at(out), planes.at(first), ...planes.shape, space.row)),
      mapPixels(shape, (i, j) => ((at(i + 1, j) - at(i - 1, j)) ** 2 + (at(i, j + 1) - at(i, j - 1)) ** 2) / 4),
    );
    const variance = put(y);
    kernels.addExcess(variance, 2, put(squares), 0.5, 0.25, put(each((_, b) => b * b)), planes.grid.length);
    expectClose(
      get(variance),
      y.map((b, i) => b + 2 * Math.max(0, squares[i] - 0.5 - (b * b) / 4)),
    );
  });
});

describe('normal noise', () => {
  const { planes, run } = bench({ width: 601, height: 499, periodic: false });
  const values = run((out) => planes.fillNormal(out, 11, 22));
  const meanOf = (term) => values.reduce((sum, value, i) => sum + term(value, i), 0) / values.length;

  test('has the moments and tails of a standard normal', () => {
    expect(Math.abs(meanOf((z) => z))).toBeLessThan(0.006);
    expect(Math.abs(meanOf((z) => z * z) - 1)).toBeLessThan(0.009);
    expect(Math.abs(meanOf((z) => z ** 4) - 3)).toBeLessThan(0.06);
    expect(Math.abs(meanOf((z) => Math.abs(z) > 3) / 0.0027 - 1)).toBeLessThan(0.12);
  });

  test('is uncorrelated between neighbours and between keys', () => {
    const others = [run((out) => planes.fillNormal(out, 12, 22 + 1)), run((out) => planes.fillNormal(out, 11, 23))];
    for (const lag of [1, 4, 601]) expect(Math.abs(meanOf((z, i) => z * (values[i + lag] ?? 0)))).toBeLessThan(0.006);
    for (const other of others) expect(Math.abs(meanOf((z, i) => z * other[i]))).toBeLessThan(0.006);
  });

  test('depends on the place in the image, not in the tile', () => {
    const tile = bench({ width: 5, height: 1, periodic: false }, [7, 3]);
    expect(tile.run((out) => tile.planes.fillNormal(out, 11, 22))).toEqual(values.slice(3 * 601 + 7, 3 * 601 + 12));
  });
});

test('the heap hands released memory out again as zeros', () => {
  const heap = new Heap();
  const first = heap.scoped(() => heap.store(new Array(100_000).fill(7)));
  expect(heap.allocate(200_000)).toBe(first);
  expect(heap.floats(first, 200_000).some(Boolean)).toBe(false);
});
