import { afterEach, expect, test, vi } from 'vitest';
import { Chain } from '../../../src-core/infer/chain.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import * as moments from '../../../src-core/uncertainty/moments.ts';
import { jobOf, leaves, poolOf, reconstruct, rms, simulate } from './harness.ts';

afterEach(() => vi.restoreAllMocks());

const wide = await jobOf(simulate({ frames: 3, scale: 4 }, leaves(2400, 56)).stack, {
  scale: 4,
  psf: 'gaussian:0.35',
  motion: 'translation',
  outliers: 'off',
  samples: 1,
});
const runWide = (settings) => startReconstruction({ ...wide, settings: { ...wide.settings, ...settings } }, poolOf(1));

test.each([
  ['balanced', 1],
  ['fast', 0],
])('with one sample of a large image, %s moves every tile %i times, and the report says so', async (preset, least) => {
  const move = vi.spyOn(Chain.prototype, 'move');
  const run = runWide({ preset });
  const { report, std } = await run.result;
  const { residentTiles, streamedTiles } = run.state;
  expect(streamedTiles.length).toBeGreaterThan(4);
  expect(new Set(move.mock.contexts).size).toBe(residentTiles.areas.length + least * streamedTiles.length);
  expect(report.sampler.leastSweeps).toBe(least);

  // Two seeds' maps differ by √2 times the error of each.
  const other = (await runWide({ preset, seed: 2 }).result).std;
  const error = rms([...std.data].map((value, i) => Math.log(value / other.data[i]))) / Math.SQRT2;
  expect(report.sampler.stdRelativeError / error).toBeGreaterThan(0.8);
  expect(report.sampler.stdRelativeError / error).toBeLessThan(1.6);
});

test('the widening is the rms of the final deviation over that of the sampled one', async () => {
  const { stack } = simulate({ frames: 3 }, leaves(64, 56, 3));
  const { report, std } = await reconstruct(stack, { preset: 'fast' });
  const { momentsOf } = moments;
  vi.spyOn(moments, 'momentsOf').mockImplementation((posterior, chains, exact, area) =>
    momentsOf(posterior, chains, exact, area, () => {}),
  );
  const sampled = await reconstruct(stack, { preset: 'fast' });
  expect(sampled.report.widening).toBe(1);
  expect(report.widening).not.toBeCloseTo(1, 1);
  expect(report.widening).toBeCloseTo(rms([...std.data]) / rms([...sampled.std.data]), 3);
});
