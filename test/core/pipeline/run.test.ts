import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { rmsError } from '../../../src-core/simulation/measures.ts';
import { jobOf, leaves, mapValues, poolOf, reconstruct, rms, simulate, valuesIn } from './harness.ts';

const { stack, truth } = simulate({}, leaves(80, 72));
const start = async (settings, options, frames = stack) =>
  startReconstruction(await jobOf(frames, settings), poolOf(2), options);

test('it streams progress, estimates and chain values', async () => {
  const events = [];
  const { chains } = await (
    await start({ samples: 6, burnIn: 1 }, { live: true, onEvent: (event) => events.push(event) })
  ).result;
  const progress = events.flatMap((event) => event.progress ?? []);
  expect([...new Set(progress.map(({ stage }) => stage))]).toEqual(['learning', 'warming up', 'sampling']);
  const fractions = progress.map(({ fraction }) => fraction);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
  expect(events[0]).toMatchObject({ type: 'estimate', hasStd: false });
  expect(events.flatMap((event) => event.rows ?? [])).toEqual(chains);
  expect(chains).toHaveLength(8);
});

test('pausing holds it, a step makes one sweep, and neither changes the result', async () => {
  let sweeps = 0;
  let onRest = () => {};
  const rest = () =>
    new Promise((resolve) => {
      onRest = resolve;
    });
  const first = rest();
  const onEvent = ({ type }) => {
    if (type === 'sweep' && ++sweeps === 1) run.pause();
    if (type === 'paused') onRest();
  };
  const run = await start({ samples: 8 }, { live: true, onEvent });
  await first;
  await sleep(20);
  expect(sweeps).toBe(1);
  const second = rest();
  run.step();
  await second;
  expect(sweeps).toBe(2);
  run.resume();
  expect((await run.result).std.data).toEqual((await reconstruct(stack, { samples: 8 })).std.data);
});

test('continuing gives what a longer run gives', async () => {
  const run = await start({ samples: 3 });
  await run.result;
  expect((await run.continue(6)).std.data).toEqual((await reconstruct(stack, { samples: 9 })).std.data);
  await expect(run.continue(0)).rejects.toThrow(/whole number/);
});

test('a stop in the warm-up keeps a rough result, and says so', async () => {
  const run = await start({}, { onEvent: ({ type }) => type === 'model' && run.stop() });
  const { mean, std, report } = await run.result;
  expect(report.warnings.join()).toMatch(/before its first sample/);
  expect(rmsError(mean, truth)).toBeLessThan(8);
  expect(std.data.every((value) => value > 0)).toBe(true);
});

test('an abort rejects with its reason, and leaves the workers fit for another run', async () => {
  const [job, pool, aborter] = [await jobOf(stack), poolOf(2), new AbortController()];
  const onEvent = ({ type }) => type === 'sweep' && aborter.abort(new Error('enough'));
  await expect(startReconstruction(job, pool, { signal: aborter.signal, onEvent }).result).rejects.toThrow('enough');
  expect((await startReconstruction(job, pool).result).std.data).toEqual((await reconstruct(stack)).std.data);
});

test('a target error ends the run once it is met', async () => {
  const { sampler } = (await reconstruct(stack, { targetError: 0.1 })).report;
  expect(sampler.samples).toBeGreaterThanOrEqual(50);
  expect(sampler.samples).toBeLessThan(100);
  expect(sampler.stdRelativeError).toBeLessThanOrEqual(0.1);
});

test('a time limit ends even a burn-in that would never finish', async () => {
  const { report } = await reconstruct(stack, { maxSeconds: 0.1, burnIn: 1e7 });
  expect(report.warnings.join()).toMatch(/cut the burn-in/);
  expect(report.sampler.samples).toBeGreaterThan(0);
});

test("a few pooled draws give nearly a long run's deviation", async () => {
  const [short, long] = [await reconstruct(stack, { samples: 6 }), await reconstruct(stack, { samples: 600 })];
  expect(rms([...short.std.data].map((value, i) => value / long.std.data[i] - 1))).toBeLessThan(0.13);
});

test.each([
  ['the blur is given', { psf: 'gaussian:0.35' }, {}],
  ['the blur is found, and the frames bend', {}, { parallax: 3 }],
  ['blur is left in', { psf: 'gaussian:0.35', deblur: 0 }, {}],
])('draws scatter about the mean by the deviation when %s', async (_, settings, options) => {
  const run = await start({ samples: 32, ...settings }, {}, simulate(options, leaves(80, 72)).stack);
  const { mean, std } = await run.result;
  const region = { x: 12, y: 10, width: 40, height: 30 };
  const [means, deviations] = [valuesIn(mean, region), valuesIn(std, region)];
  const scores = (await run.draw(region, 64)).flatMap(({ data }) =>
    [...data].map((value, i) => (value - means[i]) / deviations[i]),
  );
  expect(rms(scores)).toBeCloseTo(1, 1);
});

test("where the blur is given, a region's mean is as sure as the frames' noise allows", async () => {
  const run = await start({ psf: 'gaussian:0.35' });
  await run.result;
  const draws = await run.draw({ x: 12, y: 10, width: 40, height: 30 }, 48);
  const means = draws.map(({ data }) => sumOf([...data], Number) / data.length);
  const centre = sumOf(means, Number) / means.length;
  // Eight frames measure 300 pixels each, with noise of 2.
  expect(Math.abs(Math.log(rms(means.map((mean) => mean - centre)) / (2 / Math.sqrt(2400))))).toBeLessThan(Math.LN2);
});

test("a frame's residual is its noise, and shows the pixel that was ignored", async () => {
  const run = await start(
    {},
    {},
    mapValues(stack, (value, x, y, frame) => value + (frame === 3 && x === 15 && y === 12 ? 80 : 0)),
  );
  await run.result;
  const { residual, weight } = await run.residual(3);
  const at = 12 * residual.width + 15;
  expect(residual.data[at]).toBeGreaterThan(70);
  expect(weight.data[at]).toBeLessThan(0.01);
  const noise = rms(valuesIn(residual, { x: 18, y: 4, width: 10, height: 20 }));
  expect(noise).toBeGreaterThan(1.2);
  expect(noise).toBeLessThan(2.2);
});

test('settings that cannot work are refused with the reason', async () => {
  const paper = { sampler: 'fourier', boundary: 'periodic', prior: 'laplacian', outliers: 'off' };
  await expect(start(paper, {}, simulate({ motion: 'rigid', rotation: 4 }).stack)).rejects.toThrow(/turn or zoom/);
  await expect(start({ ...paper, boundary: 'mirror' })).rejects.toThrow(/periodic boundary/);
  expect(() => resolveSettings({ scale: 9 })).toThrow('The setting scale must be a whole number from 1 to 8, not 9.');
  expect(() => resolveSettings({ keep: 0 })).toThrow(/a share such as 25%/);
  expect(() => resolveSettings({ psf: 'gaussian:x' })).toThrow(/psf must be auto/);
  expect(() => resolveSettings({ scael: 2 })).toThrow('The setting scael does not exist.');
});

test('before its first step it shows the enlarged reference, with an unknown deviation', async () => {
  const colour = simulate({}, leaves(80, 72, 3)).stack;
  const run = await start({}, { live: true, onEvent: ({ type }) => type === 'paused' && onRest() }, colour);
  let onRest = () => {};
  run.pause();
  await new Promise((resolve) => {
    onRest = resolve;
  });
  const [{ samples, width, height }] = colour.frames;
  const sampleAt = (x, y, channel) =>
    samples[(Math.min(height - 1, Math.max(0, y)) * width + Math.min(width - 1, Math.max(0, x))) * 3 + channel];
  const errors = run.mean.data.map((value, at) => {
    const [x, y] = [Math.floor(at / 3) % (2 * width), Math.floor(at / (6 * width))];
    // At 2×, a pixel takes three quarters from the frame pixel under it, and a quarter from the next nearest.
    const along = (row) =>
      0.75 * sampleAt(x >> 1, row, at % 3) + 0.25 * sampleAt((x >> 1) + (x & 1 ? 1 : -1), row, at % 3);
    return value - (0.75 * along(y >> 1) + 0.25 * along((y >> 1) + (y & 1 ? 1 : -1)));
  });
  expect(rms(errors)).toBeLessThan(1e-3);
  expect(run.std.data.every(Number.isNaN)).toBe(true);
  run.stop();
  await run.result;
});
