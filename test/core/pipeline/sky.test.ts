import { describe, expect, test } from 'vitest';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { isPlainlyNoSky } from '../../../src-core/register/stars/glance.ts';
import { findSpots } from '../../../src-core/register/stars/spots.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { motionError } from '../../../src-core/simulation/measures.ts';
import { drawScene } from '../../../src-core/simulation/scene/draw-scene.ts';
import { simulateSky } from '../../../src-core/simulation/sky.ts';
import { mapPixels } from '../model/plain.ts';
import { jobOf, mapFrames, mapValues, poolOf, reconstruct, rms, simulate, valuesIn } from './harness.ts';

const FAST = { preset: 'fast' };
const inOutput = (place) => 2 * place + 0.5;
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const distance = (row, { x, y }) => Math.hypot(row.x - inOutput(x), row.y - inOutput(y)) / 2;
const squareAt = (x, y, reach) => ({
  x: Math.round(inOutput(x)) - reach,
  y: Math.round(inOutput(y)) - reach,
  width: 2 * reach + 1,
  height: 2 * reach + 1,
});

/** Each listed star, with the nearest true one. */
function pairUp(rows, stars) {
  return rows.map((row) => {
    const star = stars.reduce((best, other) => (distance(row, other) < distance(row, best) ? other : best));
    return { row, star, isTrue: distance(row, star) < 1.5 };
  });
}

function expectHonestCatalogue(rows, stars) {
  const pairs = pairUp(rows, stars);
  const found = pairs.filter(({ isTrue }) => isTrue);
  expect(pairs.length - found.length).toBeLessThanOrEqual(1);
  const scores = {
    x: found.map(({ row, star }) => (row.x - inOutput(star.x)) / row.xStd),
    y: found.map(({ row, star }) => (row.y - inOutput(star.y)) / row.yStd),
    flux: found.flatMap(({ row, star }) =>
      row.flux.map(
        (flux, colour) => (flux - star.flux * (row.flux.length > 1 ? star.tint[colour] : 1)) / row.fluxStd[colour],
      ),
    ),
  };
  for (const [name, values] of Object.entries(scores)) {
    expect(mean(values.map((score) => Number(Math.abs(score) < 1.96))), name).toBeGreaterThanOrEqual(0.9);
    expect(rms(values), name).toBeGreaterThan(0.5);
  }
  return found;
}

describe('a night with changing air, a flip, hot pixels, rays and a satellite', async () => {
  const sky = simulateSky({ seed: 2 });
  const run = startReconstruction(await jobOf(sky.stack, FAST), poolOf(1));
  const { mean: picture, stars, report } = await run.result;
  const [brightest] = sky.stars;

  test('is recognised, and every frame is registered', () => {
    expect(report.stars).toBe(stars.length);
    expect(report.warnings.join()).not.toMatch(/galaxies/);
    const found = report.frames.map(({ toReference }) => toReference.flat());
    expect(motionError(found, sky.toReference, sky.stack.frames[0])).toBeLessThan(0.15);
  });

  test('lists true stars, with intervals that hold, and misses no clear one', () => {
    const found = expectHonestCatalogue(stars, sky.stars);
    const clear = sky.stars.filter(({ x, flux }) => x > 130 && x < 160 && flux > 600);
    expect(clear.length).toBeGreaterThan(2);
    expect(clear.filter((star) => !found.some((pair) => pair.star === star))).toEqual([]);
  });

  test("keeps a galaxy's core, and makes no star of it", () => {
    const [x, y] = sky.galaxy;
    expect(stars.filter((row) => distance(row, { x, y }) < 3)).toEqual([]);
    // Its core is 2500 / e^0.8 above a sky of 1100.
    expect(mean(valuesIn(picture, squareAt(x, y, 1))) - 1100).toBeGreaterThan(900);
    expect(mean(valuesIn(picture, squareAt(x, y, 1))) - 1100).toBeLessThan(1400);
  });

  test('draws a star at half its width in the frames, with its flux, and with no pit beside it', () => {
    const values = valuesIn(picture, squareAt(brightest.x, brightest.y, 8));
    const ground = values.toSorted((a, b) => a - b)[values.length >> 2];
    expect(values.reduce((sum, value) => sum + value - ground, 0) / 4 / brightest.flux).toBeCloseTo(1, 1);
    const peak = Math.max(...values) - ground;
    expect(Math.sqrt(values.filter((value) => value - ground > peak / 2).length / Math.PI)).toBeLessThan(1.5);
    expect(ground - Math.min(...values)).toBeLessThan(60);
  });

  test('leaves no trace of the satellite', () => {
    const along = (offset) =>
      Array.from({ length: 90 }, (_, step) => {
        const x = 140 + step;
        const [a, b, c, d, e, f] = sky.toReference[1];
        const y = 180 * (0.2 + (0.5 * x) / 240) + offset;
        return valuesIn(picture, squareAt(a * x + b * y + c, d * x + e * y + f, 0))[0];
      }).toSorted((first, second) => first - second)[45];
    // A plain average would leave 40.
    expect(Math.abs(along(0) - (along(-7) + along(7)) / 2)).toBeLessThan(6);
  });

  test("a frame's residual and a draw both allow for the stars", async () => {
    const { residual } = await run.residual(0);
    const near = valuesIn(residual, {
      x: Math.round(brightest.x) - 2,
      y: Math.round(brightest.y) - 2,
      width: 5,
      height: 5,
    });
    expect(rms(near.filter(Number.isFinite))).toBeLessThan(0.002 * brightest.flux);
    const region = squareAt(brightest.x, brightest.y, 6);
    const [draw] = await run.draw(region, 1);
    expect(mean([...draw.data]) / mean(valuesIn(picture, region))).toBeCloseTo(1, 1);
  });
});

describe('small galaxies', () => {
  const field = { width: 128, height: 112, frames: 8, faintest: 1000, deepSky: false, troubles: false };
  const isListed = (rows, source) => rows.some((row) => distance(row, source) < 1);

  test.each([1, 2, 3])('alone are no star field, though one frame passes for it (%i)', async (seed) => {
    const { stack } = simulateSky({ ...field, stars: 0, smallGalaxies: 30, hotPixels: 0, seed });
    const job = await jobOf(stack, FAST);
    expect(job.alignment.isSky).toBe(true);
    const { stars, report } = await startReconstruction(job, poolOf(1)).result;
    expect(stars).toBeUndefined();
    expect(report.frames.every(({ used }) => used)).toBe(true);
  });

  test.each([1, 2, 3])('among stars stay in the image, with intervals for their cores (%i)', async (seed) => {
    const sky = simulateSky({ ...field, stars: 20, smallGalaxies: 20, seed });
    const { stars, mean: picture, std, report } = await reconstruct(sky.stack, FAST);
    expect(report.warnings.join()).toMatch(/small galaxies/);
    const share = (sources, holds) => mean(sources.map((source) => Number(holds(source))));
    expect(share(sky.stars, (star) => isListed(stars, star))).toBeGreaterThanOrEqual(0.7);
    // A source is listed at a chance of up to a third that it is a galaxy, so the faintest and smallest get through.
    expect(share(sky.smallGalaxies, (galaxy) => isListed(stars, galaxy))).toBeLessThan(1 / 3);
    const isCovered = ({ x, y, flux, along, across }) => {
      const [[value], [deviation]] = [picture, std].map((plane) => valuesIn(plane, squareAt(x, y, 0)));
      // The sky is at 1100, and an output pixel adds a variance of 1/48.
      const peak = flux / (2 * Math.PI * Math.sqrt((along ** 2 + 1 / 48) * (across ** 2 + 1 / 48)));
      return Math.abs(value - 1100 - peak) < 1.96 * deviation;
    };
    expect(share(sky.smallGalaxies, isCovered)).toBeGreaterThanOrEqual(0.7);
  });
});

test.each([1, 2])('hot pixels that %i frames cannot expose are not taken for the stars', async (frames) => {
  const options = { width: 128, height: 112, stars: 15, faintest: 3000, deepSky: false, troubles: false };
  const sky = simulateSky({ ...options, frames, hotPixels: 0.005, drift: 0.3 });
  const { stars } = await reconstruct(sky.stack, FAST);
  expect(pairUp(stars, sky.stars).filter(({ isTrue }) => isTrue).length).toBeGreaterThanOrEqual(11);
});

test('a mosaic gives each star its colour', async () => {
  const sky = simulateSky({
    sensor: 'GRBG',
    width: 150,
    height: 120,
    frames: 8,
    stars: 60,
    faintest: 400,
    deepSky: false,
  });
  const { stars } = await reconstruct(sky.stack, FAST);
  expect(expectHonestCatalogue(stars, sky.stars).length).toBeGreaterThan(35);
});

test('four stars are enough among hot pixels, and a frame under cloud is left out', async () => {
  const sky = simulateSky({
    stars: 4,
    faintest: 6000,
    deepSky: false,
    hotPixels: 0.01,
    width: 160,
    height: 140,
    frames: 6,
    seed: 3,
  });
  const [cloud] = simulateSky({ stars: 0, deepSky: false, width: 160, height: 140, frames: 1 }).stack.frames;
  const { stars, report } = await reconstruct(
    mapFrames(sky.stack, (frame, index) => (index === 0 ? { samples: cloud.samples } : frame)),
    FAST,
  );
  expect(report.frames.map(({ reason }) => reason)).toEqual([
    expect.stringMatching(/too few stars/),
    null,
    null,
    null,
    null,
    null,
  ]);
  expect(stars).toHaveLength(4);
});

test('a ray goes from a long stack too', async () => {
  const size = { width: 72, height: 72, frames: 66 };
  const sky = simulateSky({ ...size, stars: 12, faintest: 3000, deepSky: false, troubles: false, hotPixels: 0 });
  const strike = ({ samples }) => ({
    samples: samples.map((value, at) => (at === 30 * 72 + 30 ? value + 660 : value)),
  });
  const struck = mapFrames(sky.stack, (frame, index) => (index === 20 ? strike(frame) : frame));
  const [before, after] = [await reconstruct(sky.stack, FAST), await reconstruct(struck, FAST)];
  const change = after.mean.data.reduce((most, value, at) => Math.max(most, value - before.mean.data[at]), 0);
  // Were it kept, the prior would spread it into a rise of 1.2.
  expect(change).toBeLessThan(0.5);
});

test('a saturated star is whole, a close pair is split, and hot pixels that stay put are no stars', async () => {
  const sky = simulateSky({
    stars: 25,
    faintest: 3000,
    deepSky: false,
    troubles: false,
    drift: 0.3,
    width: 140,
    height: 110,
    frames: 6,
  });
  const moffat = (x, y, [u, v, flux]) => (flux * 2) / (Math.PI * 6.7 * (1 + ((x - u) ** 2 + (y - v) ** 2) / 6.7) ** 3);
  const added = [
    [40.3, 50.2, 3e6],
    [100, 30, 2e4],
    [101.6, 31.2, 1.5e4],
  ];
  const stack = mapValues(sky.stack, (value, x, y, frame) => {
    const [, , across, , , down] = sky.toReference[frame];
    return Math.min(
      65535,
      added.reduce((sum, star) => sum + moffat(x + across, y + down, star), value),
    );
  });
  const { stars, mean: picture } = await reconstruct(stack, FAST);
  const all = [...sky.stars, ...added.map(([x, y, flux]) => ({ x, y, flux }))];
  expect(pairUp(stars, all).filter(({ isTrue }) => !isTrue)).toEqual([]);
  for (const [x, y, flux] of added) {
    const row = stars.find((each) => distance(each, { x, y }) < 0.3);
    expect(Math.abs(row.flux[0] / flux - 1)).toBeLessThan(0.12);
    expect(row.saturated).toBe(flux > 1e6);
  }
  expect(Math.min(...valuesIn(picture, squareAt(40.3, 50.2, 20)))).toBeGreaterThan(1000);
});

test('photographs are no star fields, and nor is a sky on request', async () => {
  const photograph = simulate({}, drawScene(320, 200, 1)).stack;
  const { stack } = simulateSky({ width: 120, height: 100, frames: 3, faintest: 600, troubles: false });
  const isSky = async (frames, settings) => Boolean((await jobOf(frames, settings)).alignment.isSky);
  const found = [
    await isSky(photograph),
    await isSky(stack),
    await isSky(stack, { stars: 'off' }),
    await isSky(stack, { outliers: 'off' }),
  ];
  expect(found).toEqual([false, true, false, false]);
  const flat = mapValues(stack, (_, x, y) => x + y);
  await expect(jobOf(flat, { stars: 'on' })).rejects.toThrow(/do not show 4 stars in common/);
});

test('a frame that is turned over is recognised in any scene', async () => {
  const { stack, truth } = simulate();
  const turned = mapFrames(stack, (frame, index) =>
    index < 4 ? {} : { samples: Float32Array.from(mapPixels(frame, (_x, _y, i) => frame.samples.at(-1 - i))) },
  );
  const { mean: picture, report } = await reconstruct(turned, FAST);
  expect(report.frames.map(({ toReference }) => Math.round(toReference[0][0]))).toEqual([1, 1, 1, 1, -1, -1, -1, -1]);
  expect(rms([...picture.data].map((value, i) => value - truth.data[i]))).toBeLessThan(5);
});

test.each([1, 2, 3])('craters are no stars (%i)', (seed) => {
  const random = createRandom(seed);
  const [width, height] = [400, 300];
  const samples = Float32Array.from({ length: width * height }, () => 100 + random.normal());
  for (let count = 0; count < 60; count++) {
    const [x, y, size] = [width * random.uniform(), height * random.uniform(), 2 + 1.5 * random.uniform()];
    const glint = 90 * random.uniform() ** 3;
    const bump = (at, shift) =>
      Math.exp(-(((at % width) - x - shift) ** 2 + (Math.floor(at / width) - y) ** 2) / (2 * size ** 2));
    for (let at = Math.max(0, Math.floor(y - 14)) * width; at < Math.min(height, y + 14) * width; at++)
      samples[at] += glint * (bump(at, 0) - 0.35 * bump(at, 3 * size));
  }
  expect(findSpots({ name: 'Moon', number: 1, width, height, channels: 1, bits: 32, samples }).starriness).toBe('no');
});

test('a glance dismisses a photograph, and never a sky', () => {
  const size = { width: 300, height: 290, frames: 1 };
  const skies = [{}, { stars: 4000 }, { stars: 4, faintest: 6000 }, { sensor: 'RGGB' }].map(
    (options) => simulateSky({ ...size, ...options }).stack,
  );
  // The drawn scene is itself bright marks on a dark ground, so here it is ink on paper.
  const plate = drawScene(960, 600, 1);
  const photograph = simulate({ frames: 1 }, { ...plate, data: plate.data.map((value) => 255 - value) }).stack;
  expect([photograph, ...skies].map(({ frames }) => isPlainlyNoSky(frames[0]))).toEqual([
    true,
    false,
    false,
    false,
    false,
  ]);
});

test('glints on a fine texture are no star field, though they would be on noise', async () => {
  const shape = { width: 120, height: 100 };
  const glints = mapPixels({ width: 3, height: 3 }, (i, j) => [22 + 37 * i + 3 * j, 18 + 31 * j + 2 * i]);
  const isSkyWith = async (seedOf) => {
    const frames = [1, 2, 3].map((number) => {
      const [ground, noise] = [createRandom(seedOf(number)), createRandom(9, number)];
      const light = (x, y) =>
        glints.reduce((sum, [u, v]) => sum + 90 * Math.exp(-((x - u) ** 2 + (y - v) ** 2) / 2.5), 0);
      const samples = Float32Array.from(
        mapPixels(shape, (x, y) => 100 + light(x, y) + 10 * ground.normal() + noise.normal()),
      );
      return { name: `frame ${number}`, number, ...shape, channels: 1, bits: 32, samples };
    });
    return (await jobOf({ name: 'Glints', frames, leftOut: [], metadata: {}, warnings: [] })).alignment.isSky;
  };
  expect([await isSkyWith(() => 1), await isSkyWith((number) => number)]).toEqual([undefined, true]);
});
