import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { cropPicture } from '../../../src-core/image/resample.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { coverage, psnr } from '../../../src-core/simulation/measures.ts';
import { convolve, mapPixels } from '../model/plain.ts';
import { expectHonest, gainOverBicubic, leaves, mapFrames, mapValues, reconstruct, rms, simulate } from './harness.ts';

const scene = leaves(200, 168);

/** The scene through optics whose weight at an offset, in frame pixels, is `weight`. */
function through(weight, options = {}) {
  const tap = (dx, dy) =>
    mapPixels({ width: 3, height: 3 }, (i, j) => weight((dx + (i - 1) / 3) / 2, (dy + (j - 1) / 3) / 2)).reduce(
      (a, b) => a + b,
    );
  const taps = mapPixels({ width: 15, height: 15 }, (i, j) => tap(i - 7, j - 7));
  const total = taps.reduce((a, b) => a + b);
  const data = Float32Array.from(convolve(scene, scene.data, 7, (dx, dy) => taps[15 * (dy + 7) + dx + 7] / total));
  return { ...simulate({ blurSigma: 0, noiseStd: 1, ...options }, { ...scene, data }), truth: crisp.truth };
}

const crisp = simulate({ blurSigma: 0.1 }, scene);
const figuresOf = (blur) => blur.split(':')[1].split(',').map(Number);

describe('the blur is found from the frames', () => {
  test('a disc of defocus', async () => {
    const simulation = through((x, y) => Number(Math.hypot(x, y) < 1.8));
    const result = await reconstruct(simulation.stack);
    expect(result.report.blur).toMatch(/^disc:/);
    expect(Math.abs(figuresOf(result.report.blur)[0] - 1.8)).toBeLessThan(0.15);
    expect(gainOverBicubic(simulation, result)).toBeGreaterThan(6);
    expectHonest(result, simulation.truth);
  });

  test('a tilted oval', async () => {
    const simulation = through((x, y) => Math.exp(-((x + y) ** 2 / 1.1 ** 2 + (x - y) ** 2 / 0.35 ** 2) / 4));
    const result = await reconstruct(simulation.stack);
    const [along, across, degrees] = figuresOf(result.report.blur);
    expect(result.report.blur).toMatch(/^oval:/);
    expect(Math.hypot(along - 1.1, across - 0.35)).toBeLessThan(0.2);
    expect(Math.abs(degrees - 45)).toBeLessThan(6);
    expect(gainOverBicubic(simulation, result)).toBeGreaterThan(5);
  });

  test("the gaps between the harmonics of stripes are not a disc's rings", async () => {
    const shape = { width: 136, height: 136 };
    const data = Float32Array.from(
      mapPixels(shape, (x, y) => 125 + 73 * Math.tanh(6 * Math.sin(0.295 * x - 0.245 * y))),
    );
    const simulation = simulate({ frames: 3, blurSigma: 0.4, noiseStd: 1, seed: 1 }, { ...shape, channels: 1, data });
    const result = await reconstruct(simulation.stack);
    expect(result.report.blur).toMatch(/^gaussian:/);
    expect(gainOverBicubic(simulation, result)).toBeGreaterThan(2);
  });

  test('optics so soft that they pass for the scene get intervals that hold the sharp one', async () => {
    const simulation = simulate({ blurSigma: 1.3, noiseStd: 4, frames: 4 });
    const { mean, std, report } = await reconstruct(simulation.stack);
    expect(report.blurBasis).toMatch(/soft scene/);
    expect(coverage(mean, std, simulation.truth).all).toBeGreaterThan(0.88);
  });

  test('very sharp optics leave no halos', async () => {
    const [found, told] = [await reconstruct(crisp.stack), await reconstruct(crisp.stack, { psf: 'gaussian:0.1' })];
    expect(found.report.blurSigma).toBeLessThan(0.25);
    expect(psnr(found.mean, crisp.truth)).toBeGreaterThan(psnr(told.mean, crisp.truth) - 2);
    expectHonest(found, crisp.truth);
  });

  test('frames that are out of focus get a blur of their own, and do no harm', async () => {
    const [usual, soft] = [0.35, 1].map((blurSigma) => simulate({ blurSigma, frames: 10 }, leaves(136, 120)));
    const mixed = mapFrames(usual.stack, (frame, index) => (index % 2 ? soft.stack.frames[index] : frame));
    const result = await reconstruct(mixed);
    const alone = await reconstruct({ ...mixed, frames: mixed.frames.filter((_, index) => index % 2 === 0) });
    for (const [index, { blurSigma }] of result.report.frames.entries())
      expect(Math.abs(blurSigma - (index % 2 ? 1 : 0.35))).toBeLessThan(0.15);
    expect(psnr(result.mean, usual.truth)).toBeGreaterThan(psnr(alone.mean, usual.truth) - 0.1);
    expect(new Set(alone.report.frames.map(({ blurSigma }) => blurSigma)).size).toBe(1);
  });
});

describe('the blur is given', () => {
  const { stack, truth } = simulate({ blurSigma: 0.5 }, leaves(88, 80));
  const FAST = { preset: 'fast' };

  test('less deblurring is softer, more is harsher, and the intervals allow for either', async () => {
    const results = [];
    for (const deblur of [0, 1, 1.6]) results.push(await reconstruct(stack, { ...FAST, psf: 'gaussian:0.5', deblur }));
    const [less, usual, more] = results.map(({ mean, std }) => ({
      slope: rms([...mean.data].slice(1).map((value, i) => value - mean.data[i])),
      covered: coverage(mean, std, truth).all,
      score: psnr(mean, truth),
    }));
    expect(less.slope).toBeLessThan(0.9 * usual.slope);
    expect(more.slope).toBeGreaterThan(1.1 * usual.slope);
    expect(usual.score).toBeGreaterThan(Math.max(less.score, more.score) + 1);
    expect(Math.min(less.covered, more.covered)).toBeGreaterThan(0.9);
  });

  test("a microscope's figures give an Airy pattern, with the file's own pixel size", async () => {
    const figures = { ...FAST, numericalAperture: 1.4, wavelength: 520 };
    const { report } = await reconstruct({ ...stack, metadata: { pixelSize: [0.16, 0.16] } }, figures);
    expect(report.blur).toBe('airy:1.19');
    await expect(reconstruct(stack, figures)).rejects.toThrow(/does not say how large its pixels are/);
    await expect(reconstruct(stack, { wavelength: 520 })).rejects.toThrow(/needs both/);
    await expect(reconstruct(stack, { ...figures, pixelSize: 0.001 })).rejects.toThrow(/is in micrometres/);
    await expect(reconstruct(stack, { ...figures, psf: 'disc:1' })).rejects.toThrow(/not both/);
  });
});

describe('sensors', () => {
  test('under photon noise the intervals hold in the dark and in the light', async () => {
    const halves = leaves(160, 120);
    halves.data.set(halves.data.map((value, i) => (i % 160 < 80 ? value / 10 : 4 * value)));
    const { stack, truth } = simulate({ noiseStd: 0 }, halves);
    const random = createRandom(5);
    const noisy = mapValues(stack, (value) => value + Math.sqrt(1 + Math.max(0, value)) * random.normal());
    const { mean, std } = await reconstruct(noisy, { psf: 'gaussian:0.35' });
    const [dark, light] = [4, 88].map((x) => {
      const [ofMean, ofStd, ofTruth] = [mean, std, truth].map((each) =>
        cropPicture(each, { x, y: 4, width: 52, height: 96 }),
      );
      return coverage(ofMean, ofStd, ofTruth, 0);
    });
    expect(Math.min(dark.all, light.all)).toBeGreaterThan(0.93);
    expect(Math.abs(Math.log(dark.ratio / light.ratio))).toBeLessThan(Math.log(1.5));
  });

  test('chroma that a codec halved is sharpened again', async () => {
    const { stack, truth } = simulate({ bits: 8, noiseStd: 1 }, leaves(136, 120, 3));
    const frames = await Promise.all(
      stack.frames.map(async (frame) => {
        const jpeg = await sharp(Buffer.from(frame.samples), { raw: frame })
          .jpeg({ quality: 97, chromaSubsampling: '4:2:0' })
          .toBuffer();
        return { ...frame, samples: new Uint8Array(await sharp(jpeg).raw().toBuffer()) };
      }),
    );
    const scoreWith = async (pixelsToChroma) => {
      const told = { ...stack, frames: frames.map((frame) => ({ ...frame, pixelsToChroma })) };
      return psnr((await reconstruct(told, { psf: 'gaussian:0.35' })).mean, truth);
    };
    expect(await scoreWith(4)).toBeGreaterThan((await scoreWith(1)) + 0.4);
  });

  test('a colour that is clipped alone does not spoil the others', async () => {
    const reddened = leaves(104, 88, 3);
    reddened.data.set(reddened.data.map((value, i) => (i % 3 === 0 ? value + 110 : value)));
    const { stack, truth } = simulate({ bits: 8 }, reddened);
    const { mean } = await reconstruct(stack, { psf: 'gaussian:0.35' });
    const unclipped = await reconstruct(simulate({}, reddened).stack, { psf: 'gaussian:0.35' });
    const errorInGreen = ({ data }) => rms([...truth.data].flatMap((value, i) => (i % 3 === 1 ? data[i] - value : [])));
    expect(errorInGreen(mean)).toBeLessThan(1.25 * errorInGreen(unclipped.mean));
    const beyond = (take) => [...truth.data].flatMap((value, i) => (i % 3 === 0 && value > 275 ? take(value, i) : []));
    expect(rms(beyond((value, i) => mean.data[i] - value))).toBeLessThan(0.85 * rms(beyond((value) => 255 - value)));
  });
});

test.each([1, 2])('frames of pure noise give no structure beyond what the deviation allows (seed %d)', async (seed) => {
  const flat = { width: 136, height: 120, channels: 1, data: new Float32Array(136 * 120).fill(100) };
  const { stack, truth, toReference } = simulate({ noiseStd: 10, seed }, flat);
  const shifts = toReference.map((motion) => [motion[2], motion[5]]);
  const { mean, std } = await reconstruct({ ...stack, shifts });
  expect(coverage(mean, std, truth, 0).all).toBeGreaterThan(0.95);
  expect(Math.max(...mean.data.map((value, i) => Math.abs(value - 100) / std.data[i]))).toBeLessThan(4.5);
  // The frames' plain average would leave 10 / √8.
  expect(rms([...mean.data].map((value) => value - 100))).toBeLessThan(1);
});
