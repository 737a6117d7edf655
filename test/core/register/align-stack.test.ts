import { describe, expect, it } from 'vitest';
import { compose, IDENTITY, invert, translation } from '../../../src-core/image/homography.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { measureSharpness } from '../../../src-core/register/sharpness.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { motionError } from '../../../src-core/simulation/measures.ts';
import { simulateStack } from '../../../src-core/simulation/simulate-stack.ts';
import { align, stackOf, terrain, withValues } from './scenes.ts';

const land = terrain(176, 144);
const shoot = (options = {}, scene = land) => simulateStack(scene, { frames: 6, margin: 4, flicker: 0.1, ...options });
const simulation = shoot();
const good = simulation.stack.frames;
const random = createRandom(9);
const blank = withValues(good[0], () => 17);
const lensCap = withValues(good[0], () => 5 + 2 * random.normal());
const empty = withValues(good[0], () => Number.NaN);
const stranger = shoot({ frames: 1 }, terrain(176, 144, 1)).stack.frames[0];
const blurredBy = (sigmas) => sigmas.map((blurSigma, index) => shoot({ blurSigma }).stack.frames[index]);
const usedOf = ({ frames }) => frames.flatMap(({ used }, index) => (used ? [index] : []));

describe('bad frames', () => {
  it('are left out, each with its reason, and change nothing for the rest', async () => {
    const alignment = await align(stackOf([...good, blank, lensCap, empty, stranger]));
    expect(alignment.frames.slice(6).map(({ used, reason }) => [used, reason])).toEqual([
      [false, 'It is blank.'],
      [false, 'It is nearly blank.'],
      [false, 'All of its pixels are missing.'],
      [false, expect.stringContaining('another scene')],
    ]);
    expect(alignment.frames.slice(0, 6)).toEqual((await align(stackOf(good))).frames);
  });

  it.each(
    Object.entries({
      blank: [blank],
      dark: [lensCap],
      unrelated: [stranger],
      shaken: [shoot({ frames: 1, blurSigma: 2.5 }).stack.frames[0]],
      'a pair of unrelated': [stranger, stranger],
    }),
  )('do not lead: %s', async (_, leaders) => {
    const alignment = await align(stackOf([...leaders, ...good]));
    expect(alignment.reference).toBe(leaders.length);
    expect(usedOf(alignment)).toEqual(good.map((_, index) => index + leaders.length));
  });

  it('leave a usable reference and a warning when nothing matches', async () => {
    const alignment = await align(stackOf([good[0], stranger]));
    expect(usedOf(alignment)).toEqual([0]);
    expect(alignment.warnings).toEqual([expect.stringContaining('No other frame matches shot-1.png')]);
  });

  it('include those that the user left out', async () => {
    const alignment = await align(stackOf(good), {}, { excluded: [0, 3] });
    expect([alignment.reference, usedOf(alignment)]).toEqual([1, [1, 2, 4, 5]]);
    await expect(align(stackOf(good), {}, { excluded: [0, 1, 2, 3, 4, 5] })).rejects.toThrow(InputError);
  });
});

describe('a stack with nothing to align', () => {
  const speck = (width, height) =>
    withValues({ ...good[0], width, height, samples: new Float32Array(width * height) }, () => random.uniform());
  it.each(
    Object.entries({
      'one frame': [good[0]],
      'constant frames': [blank, blank, blank],
      'frames of one pixel': [speck(1, 1), speck(1, 1)],
      'frames of 5×3': [speck(5, 3), speck(5, 3)],
      'frames of one row': [speck(300, 1), speck(300, 1)],
    }),
  )('stays still: %s', async (_, frames) => {
    for (const frame of (await align(stackOf(frames))).frames) {
      expect(frame).toMatchObject({ used: true, toReference: IDENTITY, gain: 1, offset: 0 });
      expect(frame.sharpness + frame.residual).toSatisfy(Number.isFinite);
    }
  });
});

it('says so when every frame is blank', async () => {
  expect((await align(stackOf([blank, blank]))).warnings).toEqual([expect.stringContaining('Every frame is blank')]);
});

describe('the reference', () => {
  it.each([3, '3', 'shot-3.png', 'burst/shot-3.png'])('can be named as %j', async (reference) => {
    const alignment = await align(stackOf(good), { reference });
    const truth = simulation.toReference.map((motion) => compose(invert(simulation.toReference[2]), motion));
    expect(alignment.reference).toBe(2);
    expect(
      motionError(
        alignment.frames.map((frame) => frame.toReference),
        truth,
        good[0],
      ),
    ).toBeLessThan(0.05);
  });

  it('stays the first frame if that is only a little soft, or is named', async () => {
    expect((await align(stackOf([...blurredBy([0.7]), ...good]))).reference).toBe(0);
    expect((await align(stackOf([...blurredBy([2.5]), ...good]), { reference: 1 })).reference).toBe(0);
  });

  it('can be the sharpest', async () => {
    const alignment = await align(stackOf([...blurredBy([0.9, 0.6, 0.3, 0.7]), lensCap]), { reference: 'sharpest' });
    expect([alignment.reference, alignment.frames[2].sharpness]).toEqual([2, 1]);
  });

  it.each([
    [{ reference: 99 }, /reference 99 is not one of the frames/],
    [{ reference: 'other.png' }, /other\.png is not one of the frames/],
    [{ reference: 7 }, /shot-7\.png cannot be the reference.*blank/],
    [{ reference: 8 }, /torn\.png cannot be the reference.*cut off/],
    [{ roi: '60,0,21,10' }, /60,0,21,10 reaches outside.*80×64/],
  ])('and the region are checked: %j', async (settings, message) => {
    const stack = stackOf([...good, blank], { leftOut: [{ name: 'torn.png', number: 8, reason: 'It is cut off.' }] });
    const error = await align(stack, settings).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('sharpness', () => {
  const frames = blurredBy([1.2, 0.3, 0.9, 0.45, 1.5, 0.6]);

  it('ranks by blur, whatever the exposure and noise', () => {
    const dimAndNoisy = withValues(frames[2], (value) => 0.3 * value + 100 + 2 * random.normal());
    const values = [frames[1], frames[3], frames[5], dimAndNoisy, frames[0], frames[4], blank].map(measureSharpness);
    expect(values).toEqual(values.toSorted((first, second) => second - first));
    expect(new Set(values).size).toBe(7);
  });

  it('chooses the frames to keep', async () => {
    expect(usedOf(await align(stackOf(frames), { keep: '50%' }))).toEqual([1, 3, 5]);
    expect(usedOf(await align(stackOf(frames), { keep: 1 }))).toEqual([1]);
    expect(usedOf(await align(stackOf(frames), { keep: 2, reference: 5 }))).toEqual([1, 4]);
    expect(usedOf(await align(stackOf(frames, { keepApplied: true }), { keep: '50%' }))).toHaveLength(6);
  });

  it('gives no place to a sharp frame of another scene', async () => {
    expect(usedOf(await align(stackOf([stranger, ...frames]), { keep: 3 }))).toEqual([2, 4, 6]);
  });
});

describe('known shifts', () => {
  const shifts = [
    [0.25, -0.5],
    [2, 1.5],
    [-1.75, 0.5],
    [1, -2.25],
  ];
  const { stack, gains } = shoot({ toReference: shifts.map(([dx, dy]) => translation(dx, dy)) });

  it('are used exactly as given, and the brightness is still fitted', async () => {
    const { frames, model, warnings } = await align({ ...stack, shifts }, { motion: 'affine' });
    expect(frames.map(({ toReference, given }) => [toReference, given])).toEqual(
      shifts.map(([dx, dy]) => [translation(dx, dy), true]),
    );
    for (const [index, { gain }] of frames.entries()) expect(Math.abs(gain - gains[index])).toBeLessThan(0.01);
    expect([model, warnings]).toEqual(['translation', []]);
  });

  it.each([
    ['a chosen reference', 0, { reference: 2 }, [2, 1.5]],
    ['the first frame, if they are positions on a stage', 5000, {}, [0.25, -0.5]],
  ])('count from %s', async (_, origin, settings, [x, y]) => {
    const moved = shifts.map(([dx, dy]) => [dx + origin, dy - origin]);
    const { frames } = await align({ ...stack, shifts: moved }, settings);
    expect(frames.map(({ toReference }) => [toReference[2], toReference[5]])).toEqual(
      shifts.map(([dx, dy]) => [dx - x, dy - y]),
    );
  });

  it.each(
    Object.entries({
      'in output pixels': ([dx, dy]) => [2 * dx, 2 * dy],
      'in nanometres': ([dx, dy]) => [650 * dx, 650 * dy],
      swapped: ([dx, dy]) => [dy, dx],
    }),
  )('draw a warning if they are %s', async (_, mistaken) => {
    const { warnings } = await align({ ...stack, shifts: shifts.map(mistaken) });
    expect(warnings).toEqual([expect.stringContaining('Check their order and units')]);
  });

  it('draw a warning if their signs are reversed', async () => {
    const { warnings } = await align({ ...stack, shifts: shifts.map(([dx, dy]) => [-dx, -dy]) });
    expect(warnings).toEqual([expect.stringContaining('signs reversed')]);
  });
});

it('fits no brightness with outliers off', async () => {
  const { frames } = await align(stackOf(good), { outliers: 'off' });
  expect(frames.map(({ gain, offset }) => [gain, offset])).toEqual(good.map(() => [1, 0]));
});

it.each([
  [257, 0],
  [1, -30000],
  [1e-22, 0],
  [1e25, 3e26],
])('is the same for values × %d + %d', async (factor, constant) => {
  const frames = [...shoot({ bits: 8, motion: 'rigid' }).stack.frames, stranger];
  const plain = await align(stackOf(frames));
  const changed = await align(stackOf(frames.map((frame) => withValues(frame, (value) => factor * value + constant))));
  expect([changed.model, usedOf(changed)]).toEqual([plain.model, usedOf(plain)]);
  changed.frames.forEach(({ toReference, gain, offset, residual, sharpness }, index) => {
    const before = plain.frames[index];
    expect(motionError([toReference], [before.toReference], good[0])).toBeLessThan(1e-4);
    expect(gain).toBeCloseTo(before.gain, 4);
    expect((offset - constant * (1 - gain)) / factor).toBeCloseTo(before.offset, 2);
    expect(residual / factor).toBeCloseTo(before.residual, 2);
    expect(sharpness).toBeCloseTo(before.sharpness, 3);
  });
});

it('is the same on any number of workers', async () => {
  const stack = stackOf([stranger, ...good]);
  expect(await align(stack, { keep: 5 }, {}, 3)).toEqual(await align(stack, { keep: 5 }));
});

it('reports progress, and stops when aborted', async () => {
  const steps = [];
  await align(stackOf(good), {}, { onProgress: (done, total) => steps.push(done / total) });
  expect([steps, steps.at(-1)]).toEqual([steps.toSorted(), 1]);
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  await expect(align(stackOf(good), {}, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
});
