import { expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { findDefects } from '../../../src-core/estimate/sky/defects.ts';
import { estimateSky } from '../../../src-core/estimate/sky/estimate-sky.ts';
import { SolverSpace } from '../../../src-core/kernels/solver-space.ts';
import { median } from '../../../src-core/numeric/statistics.ts';
import { simulateSky } from '../../../src-core/simulation/sky.ts';
import { jobOf, mapValues, poolOf, reconstruct } from './harness.ts';

const PLAIN = { frames: 8, deepSky: false, troubles: false, hotPixels: 0, drift: 2 };
const moffat = (u, v) => 2 / (Math.PI * 5 * (1 + (u * u + v * v) / 5) ** 3);

/** A sky with more stars, [x, y, flux], each of which spreads its light by `profile(u, v, x, flux)`. */
function withStars(options, added, profile) {
  const { stack, toReference } = simulateSky({ ...PLAIN, stars: 0, ...options });
  return mapValues(stack, (value, x, y, frame) => {
    const [, , across, , , down] = toReference[frame];
    const light = ([u, v, flux]) => flux * profile(x + across - u, y + down - v, u, flux);
    return Math.min(
      65535,
      added.reduce((sum, star) => sum + light(star), value),
    );
  });
}

async function starsOf(stack, settings) {
  const job = await jobOf(stack, { stars: 'on', ...settings });
  const steps = estimateSky(job, initialModel(job), poolOf(1));
  for (;;) {
    const { done, value } = await steps.next();
    if (done) return value.sky;
  }
}

const FIELD = [
  [44.3, 32.2, 1.5e6],
  [74, 51.6, 9e4],
  [20.5, 50.1, 3e4],
  [82.7, 14.4, 2e4],
  [14.3, 13.2, 1e4],
  [50.8, 60, 5e3],
];

test.each([
  ['wings that end abruptly', (u, v) => (Math.max(Math.abs(u), Math.abs(v)) < 7.5 ? moffat(u, v) : 0)],
  [
    'coma that changes over the field',
    (u, v, x) => 0.8 * moffat(u, v) + (0.2 * moffat(u / 1.3 - (x - 50) / 30, v / 1.3)) / 1.69,
  ],
  [
    'a streak behind the brightest',
    (u, v, _, flux) => moffat(u, v) + (u > 0 && flux > 5e4 ? 1e-3 * Math.exp(-u / 12 - v * v) : 0),
  ],
])('stars with %s are listed, and have no pit beside them', async (_, profile) => {
  const stack = withStars({ width: 100, height: 72, seed: 5 }, FIELD, profile);
  const { mean, stars } = await reconstruct(stack, { preset: 'fast', stars: 'on' });
  const sky = median([...mean.data]);
  const noise = 1.4826 * median([...mean.data].map((value) => Math.abs(value - sky)));
  const depth = sky - mean.data.reduce((least, value) => Math.min(least, value));
  expect(depth / noise).toBeLessThan(5);
  const isListed = ([u, v]) => stars.some(({ x, y }) => Math.hypot((x - 0.5) / 2 - u, (y - 0.5) / 2 - v) < 0.5);
  expect(FIELD.filter(isListed)).toEqual(FIELD);
});

test('a streak between two stars is no row of stars', async () => {
  const added = [...FIELD.slice(2), [36, 32, 4e4], [50, 32, 1e4]];
  const streak = (u, v) => (u > 0 && u < 14 ? 1.3e-3 * Math.exp(-(v * v) / 2.2) : 0);
  const profile = (u, v, x) => moffat(u, v) + (x === 36 ? streak(u, v) : 0);
  const { stars } = await starsOf(withStars({ width: 100, height: 72, frames: 4 }, added, profile));
  expect(stars.filter(({ x, y }) => x > 37 && x < 49 && Math.abs(y - 32) < 3)).toEqual([]);
  expect(stars).toHaveLength(added.length);
});

test('a star on the seam of two zones is listed once', async () => {
  // The zones meet in the middle of the frame, and both find these.
  const onSeam = Array.from({ length: 7 }, (_, at) => [201.35 + 0.05 * at, 8 + 9 * at, 3000]);
  const others = [30, 90, 150, 250, 310, 370].map((x, at) => [x, 12 + 9 * at, 2e4]);
  const stack = withStars({ width: 404, height: 70, frames: 3 }, [...onSeam, ...others], moffat);
  const { stars, photometry } = await starsOf(stack);
  const counts = onSeam.map(([x, y]) => stars.filter((star) => Math.hypot(star.x - x, star.y - y) < 1).length);
  expect(counts).toEqual(onSeam.map(() => 1));
  const ratios = stars.map(({ flux }, at) => photometry.flux[3 * at] / flux[0]).filter(Number.isFinite);
  expect(Math.max(...ratios) / Math.min(...ratios)).toBeLessThan(1.6);
});

test("a region's border makes no star of those that it cuts, or that shine in from beyond it", async () => {
  const [left, right] = [70, 109];
  const added = [-7, -3, -1, 0.4, 2].flatMap((inward, at) => [
    [left + inward, 30 + 11 * at, 1e6 / 4 ** at],
    [right - inward, 74 - 11 * at, 1e6 / 4 ** at],
  ]);
  const stack = withStars({ width: 180, height: 104, frames: 5, hotPixels: 0.003 }, added, moffat);
  const { stars } = await reconstruct(stack, { preset: 'fast', stars: 'on', roi: `${left},26,40,52` });
  const found = stars.map(({ x, y }) =>
    added.findIndex(([u, v]) => Math.hypot(left + (x - 0.5) / 2 - u, 26 + (y - 0.5) / 2 - v) < 0.3),
  );
  expect(found.toSorted()).toEqual([6, 7, 8, 9]);
});

test("hot pixels are found up to the frame's edge, where a cut star or a dark column is none", () => {
  const [width, height] = [40, 30];
  const hot = [0, width + 9, 3 * width - 1, 15 * width + 20, 20 * width + 2, width * height - 5];
  const stack = withStars(
    { width, height, frames: 5, drift: 0 },
    [
      [25, -1, 5e4],
      [39.2, 16, 5e4],
    ],
    moffat,
  );
  const { frames } = mapValues(stack, (value, x, y) =>
    hot.includes(y * width + x) ? value + 400 : value - (x === 0 ? 300 : 0),
  );
  expect(findDefects(new SolverSpace(), frames, 0, height)).toEqual(hot);
});
