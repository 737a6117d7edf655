import { describe, expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { calibrateFrames } from '../../../src-core/image/calibration.ts';
import { cropPicture } from '../../../src-core/image/resample.ts';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { coverage, motionError, psnr, rmsError } from '../../../src-core/simulation/measures.ts';
import { convolve, mapPixels, smoothGaussian } from '../model/plain.ts';
import {
  errorIn,
  gainOverBicubic,
  jobOf,
  leaves,
  mapFrames,
  mapValues,
  poolOf,
  reconstruct,
  rms,
  simulate,
  valuesIn,
} from './harness.ts';

const plain = simulate();
const clean = await reconstruct(plain.stack);
const inBlock = (x, y) => x >= 20 && x < 32 && y >= 16 && y < 28;
const BLOCK = { x: 42, y: 34, width: 20, height: 20 };
const coverageOfBlock = ({ mean, std }) =>
  coverage(...[mean, std, plain.truth].map((picture) => cropPicture(picture, BLOCK)), 0).all;

describe('told only the scale', () => {
  test.each([
    { blurSigma: 0.3, noiseStd: 2 },
    { blurSigma: 0.5, noiseStd: 5, frames: 12, motion: 'homography', flicker: 0.1 },
    { blurSigma: 0.35, noiseStd: 2, frames: 16, scale: 3, motion: 'rigid' },
  ])('it finds the noise, blur and motion, and is honest: %o', async (options) => {
    const simulation = simulate(options, leaves(156, 132));
    const result = await reconstruct(simulation.stack, { scale: simulation.scale, samples: 32 });
    const { noiseStd, blurSigma, frames, sampler } = result.report;
    expect(gainOverBicubic(simulation, result)).toBeGreaterThan(4);
    expect(Math.abs(noiseStd / options.noiseStd - 1)).toBeLessThan(0.1);
    expect(Math.abs(blurSigma - options.blurSigma)).toBeLessThan(0.07);
    const found = frames.map(({ toReference }) => toReference.flat());
    expect(motionError(found, simulation.toReference, simulation.stack.frames[0])).toBeLessThan(0.05);
    const { all, edges, ratio } = coverage(result.mean, result.std, simulation.truth);
    expect(all).toBeGreaterThan(0.93);
    expect(edges).toBeGreaterThan(0.88);
    expect(ratio).toBeLessThan(2);
    expect(sampler.acceptance).toBeGreaterThan(0.6);
  });

  test('a scene of soft blobs is not taken for blur and made to ring', async () => {
    const [shape, random] = [{ width: 120, height: 104 }, createRandom(3)];
    const blobs = smoothGaussian(
      shape,
      mapPixels(shape, () => 128 + 250 * random.normal()),
      2.2,
    );
    const simulation = simulate({}, { ...shape, channels: 1, data: Float32Array.from(blobs) });
    expect(gainOverBicubic(simulation, await reconstruct(simulation.stack))).toBeGreaterThan(1);
  });

  test('scaling and offsetting the input does the same to the outputs', async () => {
    const { mean, std, report } = await reconstruct(mapValues(plain.stack, (value) => 37 * value - 5000));
    expect(rmsError({ ...mean, data: mean.data.map((value) => (value + 5000) / 37) }, clean.mean, 0)).toBeLessThan(
      0.02,
    );
    expect(rmsError({ ...std, data: std.data.map((value) => value / 37) }, clean.std, 0)).toBeLessThan(0.02);
    expect(report.noiseStd / 37).toBeCloseTo(clean.report.noiseStd, 2);
  });
});

describe('frames that differ', () => {
  test('motion that starts off by a fifth of a pixel is refined', async () => {
    const job = await jobOf(plain.stack);
    const nudge = (frame, index) =>
      index === 3 ? { ...frame, toReference: frame.toReference.with(2, frame.toReference[2] + 0.2) } : frame;
    const alignment = { ...job.alignment, frames: job.alignment.frames.map(nudge) };
    const { report } = await startReconstruction({ ...job, alignment }, poolOf(1)).result;
    expect(Math.abs(report.frames[3].toReference[0][2] - plain.toReference[3][2])).toBeLessThan(0.03);
  });

  test('each gets its own gain, offset and noise', async () => {
    const random = createRandom(2);
    const stack = mapValues(plain.stack, (value, _x, _y, frame) =>
      frame === 2 ? 0.8 * value + 12 + 6 * random.normal() : value,
    );
    const { frames } = (await reconstruct(stack)).report;
    expect(frames[2].gain).toBeCloseTo(0.8, 1);
    expect(frames[2].gain * 128 + frames[2].offset).toBeCloseTo(0.8 * 128 + 12, 0);
    expect(Math.abs(frames[2].noiseStd / Math.hypot(6, 1.6) - 1)).toBeLessThan(0.12);
    expect(Math.abs(frames[5].noiseStd / 2 - 1)).toBeLessThan(0.12);
  });

  test('a passing object and hot pixels leave no trace, unless outliers are off', async () => {
    const { stack, truth } = simulate({ movingObject: true, hotPixels: 0.004, frames: 12 });
    const [robust, trusting] = [await reconstruct(stack), await reconstruct(stack, { outliers: 'off' })];
    expect(psnr(robust.mean, truth)).toBeGreaterThan(psnr(clean.mean, truth) - 0.5);
    expect(psnr(trusting.mean, truth)).toBeLessThan(psnr(robust.mean, truth) - 3);
    expect([...robust.report.warnings, ...clean.report.warnings]).toEqual([]);
  });

  test.each([3000, 65535, -1e12])('one pixel of %d changes nothing', async (spike) => {
    const { mean, report } = await reconstruct(
      mapValues(plain.stack, (value, x, y, frame) => (frame === 2 && x === 20 && y === 9 ? spike : value)),
    );
    expect(report.noiseStd / clean.report.noiseStd).toBeCloseTo(1, 1);
    expect(psnr(mean, plain.truth)).toBeGreaterThan(psnr(clean.mean, plain.truth) - 0.1);
  });

  test("where the scene changed, the result is the reference's version", async () => {
    const stack = mapValues(plain.stack, (value, x, y, frame) =>
      frame === 0 && inBlock(x, y) ? 235 + (value % 4) : value,
    );
    const { mean, report } = await reconstruct(stack);
    expect(report.reference).toBe(stack.frames[0].name);
    expect(rms(valuesIn(mean, BLOCK).map((value) => value - 237))).toBeLessThan(8);
    const elsewhere = { x: 74, y: 10, width: 30, height: 70 };
    expect(errorIn(mean, plain.truth, elsewhere)).toBeLessThan(1.25 * errorIn(clean.mean, plain.truth, elsewhere));
  });
});

describe('pixels that are not measurements', () => {
  test('masked and NaN pixels are ignored alike, and the deviation rises there', async () => {
    const hidden = (x, y, frame) => frame > 0 && inBlock(x, y);
    const withNaN = await reconstruct(
      mapValues(plain.stack, (value, x, y, frame) => (hidden(x, y, frame) ? Number.NaN : value)),
    );
    const spoilt = mapValues(plain.stack, (value, x, y, frame) => (hidden(x, y, frame) ? 999 : value));
    const masked = await reconstruct(
      mapFrames(spoilt, (frame, index) => ({
        flags: Uint8Array.from(mapPixels(frame, (x, y) => (hidden(x, y, index) ? PixelFlag.missing : 0))),
      })),
    );
    expect(rmsError(masked.mean, withNaN.mean)).toBeLessThan(0.3);
    expect(rms(valuesIn(masked.std, BLOCK))).toBeGreaterThan(1.1 * rms(valuesIn(clean.std, BLOCK)));
    expect(coverageOfBlock(masked)).toBeGreaterThan(0.88);
  });

  test('a hole in every frame is filled, with the widest deviation', async () => {
    const { mean, std } = await reconstruct(
      mapValues(plain.stack, (value, x, y) => (x > 17 && x < 34 && y > 13 && y < 30 ? Number.NaN : value)),
    );
    expect(mean.data.every(Number.isFinite)).toBe(true);
    expect(std.data[44 * std.width + 52]).toBeGreaterThan(2 * rms(valuesIn(clean.std, BLOCK)));
    expect(coverageOfBlock({ mean, std })).toBeGreaterThan(0.8);
  });

  test('a level just under the black point is recovered from the noise that clears it', async () => {
    const scene = leaves(120, 104);
    scene.data.forEach((_, i) => {
      if (i % 120 < 60) scene.data[i] = -1.5;
    });
    const { stack } = simulate({ bits: 8, noiseStd: 3, frames: 12 }, scene);
    const { mean, report } = await reconstruct(stack);
    expect(report.warnings.join()).toMatch(/3\d% of the frames' values are clipped/);
    const dark = valuesIn(mean, { x: 4, y: 4, width: 36, height: 76 });
    expect(Math.abs(dark.reduce((sum, value) => sum + value) / dark.length + 1.5)).toBeLessThan(0.6);
  });
});

describe('colour', () => {
  const colour = simulate({ frames: 12 }, leaves(120, 104, 3));

  test('RGB frames', async () => {
    const result = await reconstruct(colour.stack);
    expect(gainOverBicubic(colour, result)).toBeGreaterThan(4);
    expect(coverage(result.mean, result.std, colour.truth).all).toBeGreaterThan(0.9);
  });

  test.each(['RGGB', 'GBRG'])('a %s mosaic beats one full-colour frame', async (mosaic) => {
    const stack = mapFrames(colour.stack, (frame) => ({
      channels: 1,
      mosaic,
      samples: Float32Array.from(
        mapPixels(frame, (x, y, i) => frame.samples[3 * i + 'RGB'.indexOf(mosaic[(x % 2) + 2 * (y % 2)])]),
      ),
    }));
    expect(gainOverBicubic(colour, await reconstruct(stack))).toBeGreaterThan(2);
  });
});

describe('options', () => {
  test('a blur that is given far too wide gets a warning', async () => {
    const { report } = await reconstruct(simulate({}, leaves(64, 56)).stack, { psf: 'gaussian:1', preset: 'fast' });
    expect(report.warnings.join()).toMatch(/much wider than the frames show/);
  });

  test('a region is that part of the whole', async () => {
    const { mean } = await reconstruct(plain.stack, { roi: '10,8,30,24' });
    const area = { x: 20, y: 16, width: 60, height: 48 };
    expect(rmsError(mean, cropPicture(plain.truth, area), 0)).toBeLessThan(
      1.1 * errorIn(clean.mean, plain.truth, area),
    );
  });

  test('a lopsided measured blur is undone the right way round, with frames that turn', async () => {
    const scene = leaves(120, 104);
    const weights = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 2, 2, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0];
    const smeared = convolve(scene, scene.data, 2, (dx, dy) => weights[(dy + 2) * 5 + dx + 2] / 10);
    const { stack } = simulate(
      { boxWidth: 1, motion: 'rigid', noiseStd: 1, frames: 10 },
      { ...scene, data: Float32Array.from(smeared) },
    );
    const scoreWith = async (data) => {
      const measuredBlur = { width: 5, height: 5, channels: 1, data: Float32Array.from(data) };
      return psnr((await reconstruct({ ...stack, measuredBlur }, { psf: 'blur.png' })).mean, plain.truth);
    };
    expect(await scoreWith(weights)).toBeGreaterThan(36);
    expect(await scoreWith(weights.toReversed())).toBeLessThan(28);
  });

  test('a dark frame and a flat field are taken out', async () => {
    const [dark, flat] = [
      (x, y) => 20 + 15 * ((x * 7 + y * 3) % 2),
      (x) => 0.7 + (0.6 * x) / (plain.stack.frames[0].width - 1),
    ];
    const framesOf = (pixel) => mapValues(plain.stack, pixel).frames;
    const raw = framesOf((value, x, y) => value * flat(x) + dark(x, y));
    const frames = calibrateFrames(
      raw,
      framesOf((_, x, y) => dark(x, y)).slice(0, 2),
      framesOf((_, x) => 900 * flat(x)).slice(0, 1),
    );
    expect(rmsError((await reconstruct({ ...plain.stack, frames })).mean, clean.mean)).toBeLessThan(0.05);
    expect(() => calibrateFrames(raw, [{ ...raw[0], name: 'dark.png', width: 9 }], [])).toThrow(/dark\.png is 9×/);
  });
});

describe('stacks at the edge of sense', () => {
  const isSound = ({ mean, std, report }) =>
    [...mean.data, ...std.data, report.noiseStd, report.gammaX.mean].every(Number.isFinite);

  test('one frame is only deblurred, and says so', async () => {
    const result = await reconstruct({ ...plain.stack, frames: plain.stack.frames.slice(0, 1) });
    expect(result.report.warnings.join()).toMatch(/only be deblurred/);
    expect(gainOverBicubic(plain, result)).toBeGreaterThan(0);
    expect(result.report.noiseStd).toBeGreaterThan(1.5);
  });

  test.each([0, 77])('frames that are all %d give that value', async (level) => {
    const result = await reconstruct(mapValues(plain.stack, () => level));
    expect(isSound(result)).toBe(true);
    expect(rms([...result.mean.data].map((value) => value - level))).toBeLessThan(1e-3);
  });

  test.each([
    [1, 1, 2],
    [3, 17, 1],
    [9, 2, 8],
  ])('frames of %d×%d at scale %d', async (width, height, scale) => {
    const stack = mapFrames(plain.stack, ({ samples }) => ({
      width,
      height,
      samples: samples.slice(0, width * height),
    }));
    const result = await reconstruct(stack, { scale });
    expect([result.mean.width, result.mean.height, isSound(result)]).toEqual([width * scale, height * scale, true]);
  });
});

test.each([
  ['handheld frames of 8 bits', {}, {}, true],
  ['a still camera', { drift: 0 }, {}, false],
  ['deep frames', { bits: 16 }, {}, false],
  ['the thorough preset', {}, { preset: 'thorough' }, false],
  ["the paper's model", {}, { prior: 'laplacian', outliers: 'off' }, false],
])('the stencil is folded only where that does not show: %s', async (_, camera, settings, folds) => {
  const job = await jobOf(simulate({ bits: 8, ...camera }).stack, settings);
  expect(initialModel(job).solver.hasCompactStencil).toBe(folds);
});

test('clean frames of a still camera are sharper than bicubic, with no jagged edges', async () => {
  const scene = leaves(120, 104);
  const stark = { ...scene, data: scene.data.map((value) => Math.min(250, Math.max(5, 3 * value - 250))) };
  const simulation = simulate({ drift: 0, noiseStd: 0.5, bits: 8, frames: 24, blurSigma: 0 }, stark);
  expect(gainOverBicubic(simulation, await reconstruct(simulation.stack, { psf: 'gaussian:0' }))).toBeGreaterThan(1.45);
});
