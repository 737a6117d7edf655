import FFT from 'fft.js';
import { describe, expect, test } from 'vitest';
import { smoothPicture } from '../../../src-core/image/grey-filters.ts';
import { toGrey } from '../../../src-core/image/resample.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { psnr } from '../../../src-core/simulation/measures.ts';
import { drawScene } from '../../../src-core/simulation/scene/draw-scene.ts';
import { leaves, mapFrames, reconstruct, simulate } from './harness.ts';

const SIDE = 128;

/** Of the middle of a picture, under a Hann window, by columns. */
function spectrumOf(picture) {
  const { width, data } = toGrey(picture);
  const [fft, corner] = [new FFT(SIDE), (width - SIDE) >> 1];
  const lines = (at) =>
    Array.from({ length: SIDE }, (_, line) => {
      const out = fft.createComplexArray();
      fft.transform(
        out,
        Array.from({ length: 2 * SIDE }, (_, i) => at(line, i >> 1, i & 1)),
      );
      return out;
    });
  const hann = (i) => Math.sin((Math.PI * (i + 0.5)) / SIDE) ** 2;
  const rows = lines((y, x, part) => (part ? 0 : hann(x) * hann(y) * data[(corner + y) * width + corner + x]));
  return lines((x, y, part) => rows[y][2 * x + part]);
}

/** In frame pixels: where the result's ring correlation with the truth first falls under one half. */
function truePeriod(mean, { truth, scale }) {
  const [a, b] = [mean, truth].map(spectrumOf);
  const rings = Array.from({ length: SIDE }, () => [0, 0, 0]);
  for (let x = 0; x < SIDE; x++) {
    for (let y = 0; y < SIDE; y++) {
      const ring = rings[Math.round(Math.hypot(Math.min(x, SIDE - x), Math.min(y, SIDE - y)))];
      for (const at of [2 * y, 2 * y + 1]) {
        ring[0] += a[x][at] * b[x][at];
        ring[1] += a[x][at] ** 2;
        ring[2] += b[x][at] ** 2;
      }
    }
  }
  const under = rings.findIndex(([cross, one, other], ring) => ring > SIDE / 2 || cross < 0.5 * Math.sqrt(one * other));
  return SIDE / (under - 0.5) / scale;
}

const asMosaic = (stack) =>
  mapFrames(stack, ({ samples, width, height }) => ({
    channels: 1,
    mosaic: 'RGGB',
    samples: Float32Array.from(
      { length: width * height },
      (_, i) => samples[3 * i + ((i % width) % 2) + (Math.floor(i / width) % 2)],
    ),
  }));

describe('the resolution', () => {
  test.each([
    ['sharp, many', { blurSigma: 0.2, noiseStd: 1, frames: 24 }, 'correlation'],
    ['soft, few', { blurSigma: 1.2, noiseStd: 4, frames: 4 }, 'correlation'],
    ['noisy', { blurSigma: 0.5, noiseStd: 30, scale: 3 }, 'correlation'],
    ['still', { blurSigma: 0.3, noiseStd: 1, drift: 0 }, 'sampling'],
    ['colour', { blurSigma: 0.8, noiseStd: 6, scale: 4 }, 'correlation'],
    ['mosaic', { blurSigma: 0.6, noiseStd: 8 }, 'correlation'],
    ['moving', { blurSigma: 0.7, noiseStd: 5, foreground: 2 }, 'correlation'],
  ])('is near the true one, and all the blur is undone: %s', async (kind, options, limit) => {
    const { scale = 2, blurSigma } = options;
    const side = 132 + 8 * scale;
    const simulation = simulate(
      options,
      (kind === 'moving' ? drawScene : leaves)(side, side, /colour|mosaic/.test(kind) ? 3 : 1),
    );
    const stack = kind === 'mosaic' ? asMosaic(simulation.stack) : simulation.stack;
    const { mean, report } = await reconstruct(stack, { scale, psf: `gaussian:${blurSigma}`, preset: 'fast' });
    const ratio = report.resolution.period / truePeriod(mean, simulation);
    expect(ratio).toBeGreaterThan(0.85);
    expect(ratio).toBeLessThan(1.4);
    expect([report.ringCorrelation.limitedBy, report.resolutionReason, report.deblur]).toEqual([limit, null, 1]);
  });

  const quick = { preset: 'fast', psf: 'gaussian:0.35', motion: 'translation' };
  const small = (frames) => simulate({ frames }, leaves(64, 56)).stack;

  test("is in micrometres where the file or the settings give the pixel's size", async () => {
    const sized = { ...small(4), metadata: { pixelSize: [0.5, 0.5] } };
    const sizeOf = ({ report: { resolution } }) => resolution.micrometres && resolution.micrometres / resolution.period;
    expect(sizeOf(await reconstruct(small(4), quick))).toBeNull();
    expect(sizeOf(await reconstruct(sized, quick))).toBe(0.5);
    expect(sizeOf(await reconstruct(sized, { ...quick, pixelSize: 2 }))).toBe(2);
  });

  test.each([
    [3, {}, /4 frames.*only 3/],
    [4, { roi: '2,2,12,16' }, /too small/],
  ])('is null, with the reason, for %i frames and %o', async (frames, settings, reason) => {
    const { report } = await reconstruct(small(frames), { ...quick, ...settings });
    expect(report).toMatchObject({
      resolution: null,
      ringCorrelation: null,
      resolutionReason: expect.stringMatching(reason),
    });
  });
});

test('where grainy noise makes the halves disagree, less blur is undone, to good effect, and a warning says so', async () => {
  const simulation = simulate({ blurSigma: 0.8, noiseStd: 0, frames: 16 }, smoothPicture(leaves(104, 104), 6));
  const stack = mapFrames(simulation.stack, (frame, index) => {
    const random = createRandom(7, index);
    const grain = smoothPicture({ ...frame, data: frame.samples.map(() => random.normal()) }, 1).data;
    return { samples: frame.samples.map((value, i) => value + 20 * grain[i]) };
  });
  const settings = { psf: 'gaussian:0.8', motion: 'translation', outliers: 'off', preset: 'fast' };
  const [checked, forced] = [
    await reconstruct(stack, settings),
    await reconstruct(stack, { ...settings, deblur: 0.99 }),
  ];
  expect(checked.report.deblur).toBeLessThan(0.8);
  expect(checked.report.warnings.join()).toMatch(/odd and the even frames disagree/);
  expect(psnr(checked.mean, simulation.truth)).toBeGreaterThan(psnr(forced.mean, simulation.truth) + 0.3);
  expect([forced.report.deblur, forced.report.warnings.join().includes('odd and')]).toEqual([0.99, false]);
});
