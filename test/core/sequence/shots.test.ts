import { expect, test } from 'vitest';
import { createWorkerTasks } from '../../../src-core/execute/worker-tasks.ts';
import { mapPoint, translation } from '../../../src-core/image/homography.ts';
import { localWorker } from '../../../src-core/numeric/pool.ts';
import { intoView } from '../../../src-core/sequence/into-view.ts';
import { gatherWarnings } from '../../../src-core/sequence/sequence-report.ts';
import { CutFinder, windowAround } from '../../../src-core/sequence/shots.ts';
import { ViewTracker } from '../../../src-core/sequence/steady-view.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { clipFrames, otherScene, repeated, scene, shiftOf } from '../../support/small-clip.ts';

const matching = {
  settings: resolveSettings(),
  pool: [localWorker(createWorkerTasks())],
  stackOf: (frames) => ({ name: 'clip', frames, leftOut: [], metadata: {}, warnings: [] }),
};
const framesOf = (...input) =>
  clipFrames(...input).map(({ data, ...size }, index) => ({
    ...size,
    ...{ name: `${index}`, number: index + 1, channels: 1, bits: 8, samples: data },
  }));

async function shotsOf(...input) {
  const finder = new CutFinder(matching);
  for (const frame of framesOf(...input)) await finder.add(frame);
  return finder.shots;
}

test('a cut starts a shot, and a flash, a fade or a jolt does not', async () => {
  const faded = (share) => (x, y) => share * scene(x, y);
  const jolted = (x, y) => scene(x + 5, y - 3);
  const scenes = [faded(0.3), faded(0.6), scene, () => 250, scene, jolted, jolted, ...repeated(3, otherScene)];
  expect(await shotsOf(scenes)).toEqual([
    { members: [0, 1, 2, 4, 5, 6], strays: [3] },
    { members: [7, 8, 9], strays: [] },
  ]);
});

test('noise with no picture in it is one shot', async () => {
  expect(
    await shotsOf(
      repeated(5, () => 100),
      { noise: 10 },
    ),
  ).toHaveLength(1);
});

test("a window keeps its size at a shot's ends, and passes over a stray frame", () => {
  const shot = { members: [4, 5, 6, 8, 9, 10], strays: [7] };
  expect([4, 6, 7, 10].map((frame) => windowAround(shot, frame, 3))).toEqual([[4, 5, 6], [5, 6, 8], [7], [8, 9, 10]]);
  expect(windowAround(shot, 9, 9)).toEqual(shot.members);
});

test('the view is followed without adding up errors, and starts again once it is left', async () => {
  const region = { x: 0, y: 0, width: 40, height: 32 };
  const tracker = new ViewTracker(region, matching);
  for (const [index, frame] of framesOf(repeated(10)).entries()) {
    const [x, y] = mapPoint(await tracker.add(frame), 20, 16);
    expect(Math.hypot(x - 20 - shiftOf(index)[0], y - 16 - shiftOf(index)[1])).toBeLessThan(0.06);
  }
  const [panning, views] = [new ViewTracker(region, matching), []];
  for (const frame of framesOf(repeated(9), { shift: (index) => [4 * index - 20, 0] }))
    views.push(await panning.add(frame));
  // A quarter of the view is left after 30 pixels.
  expect(views.indexOf(null)).toBe(8);
});

test('a result moves into the view with its fine detail, and is NaN where it does not reach', () => {
  const wave = (x, y) => Math.sin(1.5 * x) * Math.cos(0.9 * y);
  const pictureOf = (of) => ({
    width: 32,
    height: 24,
    channels: 1,
    data: Float32Array.from({ length: 768 }, (_, at) => of(at % 32, at >> 5)),
  });
  const [own, region] = [
    { x: 2, y: 0, width: 16, height: 12 },
    { x: 3, y: 1, width: 16, height: 12 },
  ];
  const { mean, std } = intoView(
    { mean: pictureOf(wave), std: pictureOf((x) => Number(x === 12)) },
    { own, region, toView: translation(3.25, 0.75), scale: 2 },
  );
  for (let x = 10; x < 26; x++) expect(mean.data[12 * 32 + x]).toBeCloseTo(wave(x - 4.5, 12.5), 1.5);
  expect([...std.data.subarray(12 * 32 + 15, 12 * 32 + 19)]).toEqual([0, 0.5, 0.5, 0]);
  expect([mean.data[12 * 32 + 2], std.data[12 * 32 + 2]]).toEqual([Number.NaN, Number.NaN]);
});

test('frames with one kind of warning share a line', () => {
  const frames = [3, 4, 5, 9].map((number) => ({
    name: `${number}.png`,
    number,
    warnings: [`Clipped over ${number}%.`],
  }));
  expect(gatherWarnings(frames)).toEqual(['Frames 3-5, 9: Clipped over 3%.']);
});
