import { expect, test } from 'vitest';
import { simulateStack } from '../../../src-core/simulation/simulate-stack.ts';
import { align, stackOf, terrain, withValues } from './scenes.ts';

const { frames } = simulateStack(terrain(120), { frames: 7, margin: 4 }).stack;
const lit = (gains, offset = 0) =>
  stackOf(
    frames.map((frame, at) => withValues(frame, (value) => (at < gains.length ? gains[at] * value + offset : value))),
  );

test.each([
  ['hazy', [0.3], 150, 1],
  ['fading in', [0.2, 0.5, 0.8], 0, 3],
])('a first frame that is %s gives way to the first clear one, and is still used', async (_, gains, offset, clear) => {
  const alignment = await align(lit(gains, offset));
  expect(alignment.reference).toBe(clear);
  expect(alignment.frames[0]).toMatchObject({ used: true, gain: expect.closeTo(gains[0], 1) });
  expect(alignment.warnings.join()).toMatch(/shot-1\.png is much dimmer.*--reference 1/);
});

test('one that merely flickers, or that was named, stays the reference', async () => {
  expect((await align(lit([0.88]))).reference).toBe(0);
  expect((await align(lit([0.3]), { reference: 1 })).reference).toBe(0);
});
