import { expect, test } from 'vitest';
import { translation } from '../../../src-core/image/homography.ts';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { REASONS } from '../../../src-core/register/screening.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { simulateStack } from '../../../src-core/simulation/simulate-stack.ts';
import { leaves } from '../pipeline/harness.ts';
import { align, stackOf, terrain } from './scenes.ts';

const { frames } = simulateStack(terrain(200), { frames: 4, bits: 8, margin: 4 }).stack;
const reasonsOf = (alignment) => alignment.frames.map(({ reason }) => reason);
const thrice = (copy) => stackOf(frames.flatMap((frame) => [frame, copy(frame), copy(frame)]));

test.each([0, 0.1])('a frame that is repeated, with %d of its values a level off, counts once', async (share) => {
  const random = createRandom(1);
  const stack = thrice((frame) => ({
    ...frame,
    samples: frame.samples.map((value) => value + (random.uniform() < share)),
  }));
  expect(reasonsOf(await align(stack))).toEqual(frames.flatMap(() => [null, REASONS.repeated, REASONS.repeated]));
});

test('a copy that was turned upside down counts once', async () => {
  const stack = stackOf([...frames, { ...frames[0], samples: frames[0].samples.toReversed() }]);
  expect(reasonsOf(await align(stack))).toEqual([...frames.map(() => null), REASONS.repeated]);
});

test('a copy that is named as the reference stands for its set', async () => {
  const alignment = await align(
    thrice((frame) => frame),
    { reference: 2 },
  );
  expect(reasonsOf(alignment).slice(0, 4)).toEqual([REASONS.repeated, null, REASONS.repeated, null]);
});

test('frames of a still camera, with noise of their own, are no copies', async () => {
  const { stack } = simulateStack(terrain(120), { frames: 5, bits: 8, drift: 0, noiseStd: 0.5 });
  expect(reasonsOf(await align(stack))).toEqual([null, null, null, null, null]);
});

test.each([1, 2, 3])('of four unrelated pictures only one is used (seed %d)', async (seed) => {
  const scenes = [0, 1].flatMap((index) => [
    terrain(240, 240, 5 * seed + index),
    leaves(240, 240, 1, 5 * seed + index),
  ]);
  const alignment = await align(stackOf(scenes.map((scene) => simulateStack(scene, { frames: 1 }).stack.frames[0])));
  expect(reasonsOf(alignment).filter((reason) => reason === REASONS.unmatched)).toHaveLength(3);
  expect(alignment.warnings.join()).toMatch(/No other frame matches/);
});

test('a frame that hardly overlaps the result is not used', async () => {
  const shifts = [
    [0, 0],
    [0.5, 0.25],
    [88, 3],
  ];
  const { stack } = simulateStack(terrain(192), { toReference: shifts.map((shift) => translation(...shift)) });
  expect(reasonsOf(await align({ ...stack, shifts }))).toEqual([null, null, REASONS.aside]);
});

test('the sharpest frame is not the reference if it is mostly masked', async () => {
  const [soft, sharp] = [0.7, 0.2].map(
    (blurSigma) => simulateStack(terrain(200), { frames: 4, blurSigma }).stack.frames,
  );
  const flags = Uint8Array.from(sharp[2].samples, (_, i) => (i % 100 < 60 ? PixelFlag.missing : 0));
  const referenceWith = async (frame) =>
    (await align(stackOf(soft.with(2, frame)), { reference: 'sharpest' })).reference;
  expect(await referenceWith(sharp[2])).toBe(2);
  expect(await referenceWith({ ...sharp[2], flags })).not.toBe(2);
});
