import { afterEach, expect, it, vi } from 'vitest';

// The example imports the package by name; here that is the source, so that no build is needed.
vi.mock('resolvent', () => import('../../../src-core/sampling/sample-posterior.ts'));
afterEach(() => vi.restoreAllMocks());

it('the deconvolution example finds the noise level, restores the signal and covers the truth', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const warn = vi.spyOn(console, 'warn');
  await import('../../../examples/deconvolve-signal.mjs');
  const [[noise, trueNoise], [measured, restored], [, covered]] = log.mock.calls.map(([line]) =>
    line.match(/[\d.]+/g).map(Number),
  );
  expect(Math.abs(noise / trueNoise - 1)).toBeLessThan(0.15);
  expect(restored).toBeLessThan(0.6 * measured);
  expect(covered).toBeGreaterThanOrEqual(90);
  expect(warn).not.toHaveBeenCalled();
});
