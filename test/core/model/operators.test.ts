import { describe, expect, test } from 'vitest';
import { surrogateAt } from '../../../src-core/accumulate/censoring.ts';
import { Stencil } from '../../../src-core/accumulate/stencil.ts';
import { EVERY_PIXEL } from '../../../src-core/image/lattice.ts';
import { createMesh } from '../../../src-core/image/mesh.ts';
import { warpPoint } from '../../../src-core/image/warp.ts';
import { Patch } from '../../../src-core/kernels/patch.ts';
import { createBlur } from '../../../src-core/model/optics/blur.ts';
import { blurWidth, opticalBlur, shapeOf } from '../../../src-core/model/optics/blur-shape.ts';
import { lensTaps, measuredTaps, responseOf, separableTaps } from '../../../src-core/model/optics/blur-taps.ts';
import { opticsOf, responseOfOptics } from '../../../src-core/model/optics/optics.ts';
import { factorOval } from '../../../src-core/model/optics/oval-factors.ts';
import { createPrior } from '../../../src-core/model/prior/priors.ts';
import { parseBlur } from '../../../src-core/settings/values.ts';
import { dot, times, transpose } from '../sampling/dense.ts';
import {
  bench,
  convolve,
  expectClose,
  mapPixels,
  reader,
  SHAPES,
  samplingRow,
  smoothGaussian,
  stencilRows,
  toolsFor,
} from './plain.ts';

const LOPSIDED = { width: 3, height: 3, channels: 1, data: Float32Array.from([0, 1, 0, 0, 4, 3, 1, 0, 0]) };
const WARP = [1.9, 0.21, -1.3, -0.17, 2.05, 0.6, 0.002, -0.001, 1];
const MESH = createMesh({ x: -1, y: 1, spacing: 5, columns: 3, rows: 2 });
MESH.across.set([0.3, -0.8, 0.1, 1.2, 0.4, -0.35]);
MESH.down.set([-0.2, 0.6, 0.9, 0.15, -0.7, 0.25]);
const opticsNamed = (psf) => opticsOf(parseBlur(psf));

describe.each(SHAPES)('$width×$height, periodic $periodic', (shape) => {
  const { planes, whole, put, get, noise, run } = bench(shape);
  const [x, y] = [noise(), noise()];

  test('a measured blur is a convolution, and each blur has its adjoint', () => {
    const { taps, radius } = measuredTaps({ picture: LOPSIDED, sigma: 0 });
    const measured = createBlur(planes, { kind: 'measured', picture: LOPSIDED, sigma: 0 });
    const tap = (dx, dy) => taps[(dy + radius) * (2 * radius + 1) + dx + radius];
    expectClose(
      run((out) => measured.apply(out, put(x))),
      convolve(shape, x, radius, tap),
    );
    const others = [opticalBlur(0.1, 3), shapeOf(opticsNamed('oval:0.6,0.2,30'), 2)];
    for (const blur of [measured, ...others.map((other) => createBlur(planes, other))]) {
      const forward = dot(
        run((out) => blur.apply(out, put(x))),
        y,
      );
      expect(
        dot(
          x,
          run((out) => blur.applyAdjoint(out, put(y))),
        ),
      ).toBeCloseTo(forward, 4);
    }
  });

  test.each(['oval:1.1,0.6,30', 'oval:1,0.45,140', 'oval:0.9,0.3,70'])('%s is applied in three short parts', (psf) => {
    const lens = shapeOf(opticsNamed(psf), 4);
    const { taps, radius } = lensTaps(lens);
    const side = 2 * radius + 1;
    const terms = [...taps].map((weight, at) => ({
      x: (at % side) - radius,
      y: Math.floor(at / side) - radius,
      weight,
    }));
    expect(factorOval(lens, terms).flat().length).toBeLessThan(terms.length / 6);
    const blur = createBlur(planes, lens);
    const applied = run((out) => blur.apply(out, put(x)));
    const expected = convolve(shape, x, radius, (dx, dy) => taps[(dy + radius) * side + dx + radius]);
    expect(Math.hypot(...applied.map((value, i) => value - expected[i]))).toBeLessThan(0.03 * Math.hypot(...expected));
    const returned = run((out) => blur.applyAdjoint(out, put(y)));
    expect(dot(x, returned)).toBeCloseTo(dot(applied, y), 4);
  });

  test.each([1, 2, 3, 8])('a frame that is shifted and enlarged %i times gives SᵀWS', (gap) => {
    const homography = [gap, 0, -2.5, 0, gap, -1.25, 0, 0, 1];
    const patch = new Patch(planes, { x: 0, y: 0, width: 21, height: 12 }, EVERY_PIXEL, false);
    patch.move({ homography, mesh: null });
    const frame = toolsFor(patch.planes);
    const weights = frame.run((out) => patch.keepInside(out, frame.put(frame.noise().map(Math.abs)), whole));
    const rows = mapPixels(patch.area, (i, j) => samplingRow(shape, warpPoint({ homography, mesh: null }, i, j)));
    const extended = put(x);
    planes.extend(extended, 2);
    const weighted = times(rows, x).map((value, i) => value * weights[i]);
    expectClose(
      run((out) => {
        patch.addWeighted(out, extended, frame.put(weights));
        planes.fold(out, 2);
      }),
      times(transpose(rows), weighted),
    );
  });

  describe.each([
    ['rigid', null],
    ['bent', MESH],
  ])('sampling a %s frame', (_, mesh) => {
    const patch = new Patch(planes, { x: 1, y: 0, width: 11, height: 7 }, EVERY_PIXEL, mesh !== null);
    patch.move({ homography: WARP, mesh });
    const frame = toolsFor(patch.planes);
    const places = mapPixels(patch.area, (i, j) => warpPoint({ homography: WARP, mesh }, i + 1, j));
    const inside = places.map(
      ([u, v]) => +(shape.periodic || (u >= -0.5 && v >= -0.5 && u < shape.width - 0.5 && v < shape.height - 0.5)),
    );
    const rows = places.map((place, i) => samplingRow(shape, place).map((value) => value * inside[i]));
    const amounts = frame.noise().map((value, i) => (i % 5 === 0 ? 0 : value * inside[i]));
    const extended = put(x);
    planes.extend(extended, 2);
    const sampled = (work) => frame.run(work).map((value, i) => value * inside[i]);

    test('S and Sᵀ match the explicit matrix', () => {
      expectClose(
        frame.run((out) => patch.keepInside(out, frame.put(inside.map(() => 1)), whole)),
        inside,
      );
      expectClose(
        sampled((out) => patch.sample(out, extended)),
        times(rows, x),
      );
      const spread = planes.create();
      patch.spread(spread, frame.put(amounts));
      planes.fold(spread, 2);
      expectClose(get(spread), times(transpose(rows), amounts));
    });

    test('slopes match finite differences', () => {
      for (const axis of [0, 1]) {
        const at = (place, step) => dot(samplingRow(shape, place.with(axis, place[axis] + step)), x);
        const slopes = places.map((place, i) => (inside[i] * (at(place, 1e-5) - at(place, -1e-5))) / 2e-5);
        expectClose(
          sampled((out) =>
            patch.sampleWithSlopes(...[0, 1, 2].map(() => patch.planes.create()).with(1 + axis, out), extended),
          ),
          slopes,
          1e-4,
        );
      }
    });

    test('the stencil is SᵀWS, also after weights are taken back', () => {
      const [whole, applied] = [false, true].map((isCompact) => {
        const stencil = new Stencil(planes, isCompact);
        stencil.add(patch, frame.put(inside));
        stencil.add(patch, frame.put(amounts.map((value, i) => value ** 2 - inside[i])));
        return run((out) => stencil.apply(out, put(x)));
      });
      const product = (matrix, each) =>
        times(
          transpose(matrix),
          times(matrix, x).map((value, i) => value * amounts[Math.floor(i / each)] ** 2),
        );
      expectClose(whole, product(rows, 1));
      expectClose(
        applied,
        product(
          places.flatMap((place) => stencilRows(shape, place)),
          4,
        ),
      );
      expectClose(applied, product(rows, 1), 5e-3);
    });
  });

  describe('the prior', () => {
    const gradient = (pixels) => {
      const at = reader(shape, pixels);
      return [mapPixels(shape, (i, j) => at(i + 1, j) - at(i, j)), mapPixels(shape, (i, j) => at(i, j + 1) - at(i, j))];
    };
    const energy = (pixels) => transpose(gradient(pixels)).map(([a, b]) => a * a + b * b);

    test('the edge-weighted one learns its weights by the formula, and applies DᵀWD', () => {
      const prior = createPrior(planes, 'edges');
      prior.adapt({ mean: put(x), centredDraw: put(y), unseen: planes.create() });
      const variance = smoothGaussian(shape, energy(y), 3);
      const weights = smoothGaussian(
        shape,
        energy(x).map((value, i) => value + variance[i]),
        1,
      ).map((value) => (value + 1e-12) ** -0.75);
      expectClose([...planes.read(prior.strength, whole)], weights);
      const [ofX, ofY] = [gradient(x), gradient(y)];
      const form = [0, 1].reduce(
        (sum, axis) =>
          sum +
          dot(
            weights,
            ofX[axis].map((value, i) => value * ofY[axis][i]),
          ),
        0,
      );
      expect(
        dot(
          run((out) => prior.addTo(out, 0, 1, put(x))),
          y,
        ),
      ).toBeCloseTo(form, 3);
      expect(prior.penalty(put(x), whole)).toBeCloseTo(dot(weights, energy(x)), 3);
    });

    test('the Laplacian penalty is the five-point one', () => {
      const at = reader(shape, x);
      const laplacian = mapPixels(
        shape,
        (i, j) => 4 * at(i, j) - at(i - 1, j) - at(i + 1, j) - at(i, j - 1) - at(i, j + 1),
      );
      const prior = createPrior(planes, 'laplacian');
      const found = [
        prior.penalty(put(x), whole),
        dot(
          run((out) => prior.addTo(out, 0, 1, put(x))),
          x,
        ),
      ];
      expectClose(found, [1, 1].fill(dot(laplacian, laplacian)));
    });
  });
});

describe('blur taps', () => {
  /** What whole-pixel samples of the spline see. */
  const atKnots = (taps) => taps.map((tap, k) => (4 * tap + taps[Math.abs(k - 1)] + (taps[k + 1] ?? 0)) / 6);

  test('a box of five is exactly that', () => {
    const seen = atKnots(separableTaps({ kind: 'separable', sigma: 0, pixel: 5 }));
    expectClose(
      seen,
      seen.map((_, k) => (k <= 2 ? 0.2 : 0)),
    );
  });

  test("the optics and the sensor's pixel multiply", () => {
    const seen = atKnots(separableTaps(opticalBlur(0.16, 3)));
    for (const frequency of [0.3, 1, 2]) {
      const expected = (Math.exp(-0.5 * (1.2 * frequency) ** 2) * (1 + 2 * Math.cos(frequency))) / 3;
      expect(responseOf(seen, frequency)).toBeCloseTo(expected, 2);
    }
  });

  test('each shape of pixel keeps the variance asked for', () => {
    for (const variance of [-0.03, 0, 0.2]) {
      for (const shape of ['square', 'soft'])
        expect(blurWidth(opticalBlur(variance, 4, shape)) ** 2).toBeCloseTo(16 * variance + 15 / 12, 9);
    }
  });

  test.each([
    // The first zero of J₁, the cut-off 2 NA / λ, and a Gaussian along each of its axes.
    ['disc:1.5', [3.8317 / 1.5, 0], 0],
    ['disc:1.5', [0, 1 / 1.5], 0.8801],
    ['airy:3', [0, (4 * Math.PI * 0.5145) / 3], 0],
    ['airy:3', [(2 * Math.PI * 0.5145) / 3, 0], 0.391],
    ['oval:1,0.5,45', [1, 1], Math.exp(-1)],
    ['oval:1,0.5,45', [1, -1], Math.exp(-0.25)],
  ])('%s passes the wave %j by %d', (psf, [across, down], expected) => {
    expect(responseOfOptics(opticsNamed(psf), across, down)).toBeCloseTo(expected, 3);
    const { taps, radius } = lensTaps({ optics: opticsNamed(psf), scale: 2, pixel: 1 });
    const side = 2 * radius + 1;
    const wave = mapPixels({ width: side, height: side }, (i, j) =>
      Math.cos((across * (i - radius) + down * (j - radius)) / 2),
    );
    const ofSpline = ((2 + Math.cos(across / 2)) * (2 + Math.cos(down / 2))) / 9;
    expect(Math.abs(dot([...taps], wave) * ofSpline - expected)).toBeLessThan(0.03);
  });
});

test("a clipped pixel's surrogate has the slope and curvature of log Φ", () => {
  expect(surrogateAt(0).weight).toBeCloseTo(2 / Math.PI, 4);
  for (const [t, slope] of [
    [-8, 8.1214],
    [-2, 2.3732],
    [0, 0.7979],
    [1, 0.2876],
    [3, 0.0044],
  ]) {
    expect(surrogateAt(t).weight * surrogateAt(t).offset).toBeCloseTo(slope, 2);
  }
});

test("a pixel's noise has the covariance that it adds to the stencil, down to the folded entries", () => {
  const shape = { width: 8, height: 8, periodic: false };
  const { planes, whole } = bench(shape);
  const patch = new Patch(planes, { x: 0, y: 0, width: 1, height: 1 }, EVERY_PIXEL, false);
  patch.move({ homography: [1, 0, 3.5, 0, 1, 3.4, 0, 0, 1], mesh: null });
  const [z, weight, out] = [patch.planes.create(), patch.planes.create(), planes.create()];
  patch.planes.fill(weight, 9);
  const stencil = new Stencil(planes, true);
  const draws = Array.from({ length: 4000 }, (_, draw) => {
    patch.planes.fillNormal(z, draw * 977, 5);
    const size = 3 * patch.planes.view(z)[0];
    planes.zero(out);
    stencil.spreadNoise(out, patch, z, weight);
    return [...planes.read(out, whole)].map((value) => value / size);
  });
  const [found, expected] = [draws, stencilRows(shape, [3.5, 3.4])].map(transpose);
  const cells = [2, 3, 4, 5].flatMap((y) => [2, 3, 4, 5].map((x) => 8 * y + x));
  for (const [i, j] of cells.flatMap((first) => cells.map((second) => [first, second]))) {
    const size = Math.sqrt(dot(expected[i], expected[i]) * dot(expected[j], expected[j]));
    expect(Math.abs(dot(found[i], found[j]) / draws.length - dot(expected[i], expected[j])) / size).toBeLessThan(0.08);
  }
});
