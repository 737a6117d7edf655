import { expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { assignRoles } from '../../../src-core/execute/roles.ts';
import { RunState } from '../../../src-core/execute/run-state.ts';
import { tileOutput } from '../../../src-core/execute/tiling.ts';
import { intersect } from '../../../src-core/image/picture.ts';
import { cropPicture } from '../../../src-core/image/resample.ts';
import { prepare, startReconstruction } from '../../../src-core/pipeline.ts';
import { errorIn, expectHonest, jobOf, leaves, poolOf, reconstruct, rms, simulate, valuesIn } from './harness.ts';

// Wide enough for more tiles than can all lead.
const wide = simulate({ frames: 5 }, leaves(2260, 68));
const job = await jobOf(wide.stack, { preset: 'fast' });
const preparation = new RunState(initialModel(job), job.settings);
for await (const _ of prepare(job, preparation, poolOf(1))) if (preparation.residentTiles) break;
const tiles = [...preparation.residentTiles.areas, ...preparation.streamedTiles];
const result = await startReconstruction(job, poolOf(1)).result;

test('resident and streamed tiles cover the output exactly once', () => {
  expect(preparation.streamedTiles.length).toBeGreaterThan(0);
  const areaOf = ({ width, height }) => width * height;
  const output = { x: 0, y: 0, width: result.mean.width, height: result.mean.height };
  expect(tiles.reduce((sum, { core }) => sum + areaOf(intersect(core, output)), 0)).toBe(areaOf(output));
  expect(tiles.every((a) => tiles.every((b) => a === b || areaOf(intersect(a.core, b.core)) === 0))).toBe(true);
});

test('a very large image is led by small tiles from all over it, and is still covered exactly once', () => {
  const { model, plan } = preparation;
  const [{ frame, ...rest }] = model.exposures;
  const size = { width: 2000, height: 1500 };
  const vast = { ...model, region: { x: 0, y: 0, ...size }, exposures: [{ ...rest, frame: { ...frame, ...size } }] };
  const whole = tileOutput(vast, 8);
  const { residentTiles, streamedTiles, residentCount } = assignRoles(vast, whole, 8, plan);
  const pixelsIn = (areas) => areas.reduce((sum, { core }) => sum + core.width * core.height, 0);
  const all = [...residentTiles, ...streamedTiles];
  expect(pixelsIn(all)).toBe(pixelsIn(whole));
  const overlap = (a, b) => intersect(a.core, b.core).width * intersect(a.core, b.core).height;
  expect(all.every((a) => all.every((b) => a === b || overlap(a, b) === 0))).toBe(true);
  expect(pixelsIn(residentTiles) / pixelsIn(whole)).toBeCloseTo(residentCount / whole.length, 3);
  for (const axis of ['x', 'y']) expect(new Set(residentTiles.map(({ core }) => core[axis])).size).toBeGreaterThan(6);
});

test('the intervals hold on the tiles that stream, with their few draws', async () => {
  const balanced = await reconstruct(wide.stack);
  expect(balanced.report.sampler.leastSweeps).toBeLessThan(balanced.report.sampler.samples);
  for (const { mean, std } of [result, balanced]) {
    for (const { core } of preparation.streamedTiles) {
      const area = intersect(core, { x: 0, y: 0, width: mean.width, height: mean.height });
      const [ofMean, ofStd, truth] = [mean, std, wide.truth].map((picture) => cropPicture(picture, area));
      expectHonest({ mean: ofMean, std: ofStd }, truth);
    }
  }
});

test('neither output has a seam', () => {
  const { mean, std } = result;
  const seams = [...new Set(tiles.map(({ core }) => core.x))].filter((x) => x > 0);
  const column = (picture, x) => valuesIn(picture, { x, y: 0, width: 1, height: picture.height });
  const stepsAt = (columns) =>
    rms(columns.flatMap((x) => column(std, x).map((value, y) => Math.log(value / column(std, x - 1)[y]))));
  const errorAt = (columns) =>
    rms(
      columns.map(
        (x) => errorIn(mean, wide.truth, { x: x - 1, y: 0, width: 2, height: mean.height }) / rms(column(std, x)),
      ),
    );
  const elsewhere = seams.flatMap((x) => [x - 40, x - 24, x + 24, x + 40]);
  expect(stepsAt(seams)).toBeLessThan(1.3 * stepsAt(elsewhere));
  expect(errorAt(seams)).toBeLessThan(1.2 * errorAt(elsewhere));
});

test('one seed gives one image on any number of workers', async () => {
  const shared = await startReconstruction(job, poolOf(3)).result;
  expect(Buffer.from(shared.mean.data.buffer).equals(Buffer.from(result.mean.data.buffer))).toBe(true);
  expect(Buffer.from(shared.std.data.buffer).equals(Buffer.from(result.std.data.buffer))).toBe(true);
});

test('so does a single tile, whose chains are spread over the workers; another seed gives another', async () => {
  const { stack } = simulate({}, leaves(72, 64));
  const settings = { chains: 3, samples: 7 };
  const [alone, shared] = [await reconstruct(stack, settings), await reconstruct(stack, settings, 2)];
  expect(shared.std.data).toEqual(alone.std.data);
  expect(shared.report.sampler.samples).toBe(7);
  expect((await reconstruct(stack, { ...settings, seed: 2 })).std.data).not.toEqual(alone.std.data);
});

test('stopping among the streamed tiles keeps the finished tiles, and continuing does the rest', async () => {
  const onEvent = ({ progress }) => progress?.stage === 'tiles' && !stopped && run.stop();
  let stopped = false;
  const run = startReconstruction(job, poolOf(1), { onEvent });
  const early = await run.result;
  stopped = true;
  expect(early.report.warnings.join()).toMatch(/stopped before it covered/);
  expect([early.std.data.some(Number.isNaN), early.std.data.some((value) => value > 0)]).toEqual([true, true]);
  expect(early.mean.data.every((value) => value > 0)).toBe(true);
  const whole = await run.continue(1);
  expect(whole.std.data.some(Number.isNaN)).toBe(false);
  expect(Buffer.from(whole.mean.data.buffer).equals(Buffer.from(result.mean.data.buffer))).toBe(true);
});
