import { beforeAll, describe, expect, test } from 'vitest';
import { FrameSums } from '../../../src-core/accumulate/frame-sums.ts';
import { PixelBins } from '../../../src-core/accumulate/pixel-bins.ts';
import { Stencil } from '../../../src-core/accumulate/stencil.ts';
import { shapeNoise } from '../../../src-core/accumulate/stencil-noise.ts';
import { chooseHeld } from '../../../src-core/estimate/frames/held-frames.ts';
import { mapPoint } from '../../../src-core/image/homography.ts';
import { EVERY_PIXEL } from '../../../src-core/image/lattice.ts';
import { Patch } from '../../../src-core/kernels/patch.ts';
import { opticalBlur } from '../../../src-core/model/optics/blur-shape.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { psnr } from '../../../src-core/simulation/measures.ts';
import { bench, mapPixels } from '../model/plain.ts';
import { expectHonest, jobOf, leaves, mapValues, poolOf, reconstruct, rms, simulate, valuesIn } from './harness.ts';

test.each([false, true])('noise that a stencil shapes has its covariance (compact: %s)', (isCompact) => {
  const [width, height] = [12, 10];
  const { planes, put, run } = bench({ width, height, periodic: false });
  const stencil = new Stencil(planes, isCompact);
  stencil.clear();
  // The right third of the tile has no data.
  for (let frame = 0; frame < 9; frame++) {
    const patch = new Patch(planes, { x: 0, y: 0, width: 3, height: 4 }, EVERY_PIXEL, false);
    patch.move({ homography: [2, 0, (frame * 0.76) % 2, 0, 2, (frame * 1.14) % 2, 0, 0, 1], mesh: null });
    patch.planes.borrow(1, ([weights]) => {
      patch.planes.fill(weights, 1 + frame);
      stencil.add(patch, weights);
    });
  }
  const units = Array.from({ length: width * height }, (_, at) =>
    Array.from({ length: width * height }, (_, other) => Number(other === at)),
  );
  const density = put(run((out) => stencil.apply(out, put(units[0].map(() => 1)))));
  const roots = units.map((unit) =>
    run((out) => {
      planes.copy(out, put(unit));
      shapeNoise(planes, out, stencil, density);
    }),
  );
  const wanted = units.flatMap((unit) => [...run((out) => stencil.apply(out, put(unit)))]);
  const found = units.flatMap((_, row) =>
    units.map((_, column) => roots.reduce((sum, root) => sum + root[row] * root[column], 0)),
  );
  expect(rms(found.map((value, at) => value - wanted[at]))).toBeLessThan(0.005 * rms(wanted));
  expect(Math.abs(found.at(-1))).toBeLessThan(1e-9);
});

test.each([
  [0.3, 0.01],
  [0.8, 0.04],
])('under a blur of %f, pixels in bins make nearly the sums that they would one by one', (sigma, tolerance) => {
  const [width, height] = [22, 18];
  const { planes, put, run } = bench({ width, height, periodic: false });
  const random = createRandom(5);
  const wave = (across, down) => mapPixels({ width, height }, (x, y) => Math.sin(across * x + down * y));
  const [scene, colour] = [put(wave(0.9, 0.5)), put(wave(0.2, -0.3))];
  const estimate = put(wave(0.9, 0.5).map((value) => 0.8 * value));
  for (const spline of [scene, colour, estimate]) planes.extend(spline, 2);
  const [binned, direct] = [0, 1].map(() => new FrameSums(planes, [], 2, 1, new Stencil(planes, false), [], 0));
  const bins = new PixelBins(planes, 2, opticalBlur(sigma ** 2, 2), 2);
  for (let frame = 0; frame < 100; frame++) {
    const patch = new Patch(planes, { x: 0, y: 0, width: 11, height: 9 }, EVERY_PIXEL, false);
    const [left, top] = [2 * random.uniform() - 0.5, 2 * random.uniform() - 0.5];
    patch.move({ homography: [2, 0, left, 0, 2, top, 0, 0, 1], mesh: null });
    patch.planes.borrow(4, ([weights, residual, ...values]) => {
      patch.planes.fill(weights, 1 + (frame % 3));
      patch.sample(values[0], scene);
      patch.sample(values[1], colour);
      patch.sample(residual, estimate);
      patch.planes.combine(residual, 1, values[0], -1, residual);
      bins.add({ planes: patch.planes, patch, values }, weights, residual);
      for (const plane of values) patch.planes.multiply(plane, plane, weights);
      direct.addOnce(patch, weights, values);
    });
  }
  bins.addTo(binned, estimate);
  for (const read of [
    (sums, out) => sums.backProjection(out, 0),
    (sums, out) => sums.backProjection(out, 1),
    (sums, out) => sums.apply(out, put(wave(0.9, 0.5))),
  ]) {
    const [found, wanted] = [binned, direct].map((sums) => run((out) => read(sums, out)));
    expect(rms(found.map((value, at) => value - wanted[at]))).toBeLessThan(tolerance * rms(wanted));
  }
});

test.each([
  [65, 0, false],
  [65, 64, true],
  [3000, 1499, false],
  [3000, 3, true],
])('of %i frames, a few are held, with the reference %i and its neighbours', (count, reference, bends) => {
  const exposures = Array.from({ length: count }, () => ({ warp: { mesh: bends ? {} : null } }));
  const held = chooseHeld({ exposures, reference, view: 'reference', noise: { robust: true } }, { preset: 'balanced' });
  expect(new Set(held).size).toBe(bends ? 40 : 32);
  expect(held.every((index) => index in exposures)).toBe(true);
  expect(held).toEqual(
    expect.arrayContaining([reference - 2, reference, reference + 2].filter((at) => at in exposures)),
  );
});

describe('a long stack', () => {
  const simulation = simulate({ frames: 128, noiseStd: 10 }, leaves(88, 80));
  // None of these is held.
  const [noisy, dim, blotted, absurd] = [12, 15, 20, 30];
  const stack = mapValues(simulation.stack, (value, x, y, frame) => {
    if (frame === noisy) return value + 25 * Math.SQRT2 * Math.sin(1e4 * Math.sin(x + 57 * y));
    if (frame === absurd && x === 9 && y === 9) return 1e12;
    if (frame >= blotted && frame < blotted + 8 && Math.hypot(x - 20, y - 16) < 3) return value + 90;
    return frame === dim ? 0.8 * value : value;
  });
  let run = null;
  let result = null;
  beforeAll(async () => {
    run = startReconstruction(await jobOf(stack), poolOf(2));
    result = await run.result;
  });

  test('gains from the frames that stream, and says by how much', async () => {
    const few = await reconstruct({ ...stack, frames: simulation.stack.frames.slice(0, 32) });
    expect(psnr(result.mean, simulation.truth)).toBeGreaterThan(psnr(few.mean, simulation.truth) + 2);
    expect(result.report.resolution.period).toBeLessThan(0.95 * few.report.resolution.period);
    expect(result.report.noiseStd).toBeCloseTo(10, 0);
    expectHonest(result, simulation.truth);
    expect(run.support.data[20 * run.support.width + 10]).toBeGreaterThan(115);
  });

  test('measures each of them', () => {
    const { frames } = result.report;
    expect(frames[noisy].noiseStd).toBeGreaterThan(2 * frames[dim].noiseStd);
    expect(frames[dim].gain).toBeCloseTo(0.8, 1);
    const errors = frames
      .slice(0, absurd)
      .map(
        ({ toReference }, at) =>
          mapPoint(toReference.flat(), 18, 16)[0] - mapPoint(simulation.toReference[at], 18, 16)[0],
      );
    expect(rms(errors)).toBeLessThan(0.04);
  });

  test('ignores what only they show, and can explain them', async () => {
    const blot = { x: 37, y: 29, width: 8, height: 8 };
    const lift = valuesIn(result.mean, blot).map((value, at) => value - valuesIn(simulation.truth, blot)[at]);
    // Taken at their word, the eight would brighten it by 5.
    expect(Math.abs(sumOf(lift, Number) / lift.length)).toBeLessThan(1.5);
    const { weight } = await run.residual(blotted);
    expect(weight.data[16 * weight.width + 20]).toBeLessThan(0.1);
    expect(weight.data[26 * weight.width + 8]).toBeGreaterThan(0.5);
  });
});

test('a long mosaic that air bends streams in every colour', async () => {
  const { stack, truth } = simulate({ frames: 96, noiseStd: 6, turbulence: 0.6 }, leaves(112, 112, 3));
  const frames = stack.frames.map(({ samples, width, ...frame }) => ({
    ...frame,
    width,
    channels: 1,
    mosaic: 'RGGB',
    samples: Float32Array.from(
      { length: samples.length / 3 },
      (_, at) => samples[3 * at + ((at % width) % 2) + (Math.floor(at / width) % 2)],
    ),
  }));
  const settings = { preset: 'fast', view: 'average' };
  const all = await reconstruct({ ...stack, frames }, settings);
  const few = await reconstruct({ ...stack, frames: frames.slice(0, 32) }, settings);
  expect(all.report.frames.every(({ departure }) => departure > 0.1)).toBe(true);
  for (const colour of [0, 1, 2]) {
    const only = (picture) => ({ ...picture, channels: 1, data: picture.data.filter((_, at) => at % 3 === colour) });
    expect(psnr(only(all.mean), only(truth))).toBeGreaterThan(psnr(only(few.mean), only(truth)) + 0.3);
  }
});
