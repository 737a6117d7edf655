import { expect, test } from 'vitest';
import { checkJob } from '../../../src-core/execute/check-job.ts';
import { checkMemory } from '../../../src-core/execute/check-memory.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';

const frame = { name: 'a.png', width: 4000, height: 2750, channels: 3, samples: { byteLength: 33e6 } };
const stack = { frames: [frame, frame] };

test.each([
  [{ total: 8e9, buffer: 2 ** 32 }, 5],
  [{ total: 8e9, buffer: 2 ** 32, copies: 2 }, 3],
  [{ total: 64e9, buffer: 2 ** 31 }, 4],
])('a result too large for %o is refused, with the scale and the region that fit', (limits, scale) => {
  const refusal = (settings) => {
    try {
      checkMemory({ stack, settings: resolveSettings(settings) }, limits);
    } catch (error) {
      return `${error}`;
    }
  };
  const pattern = /^InputError: A result of 32000×22000 .* at most (\d), or a region of at most (\d+)×(\d+)\.$/;
  const [named, width, height] = pattern
    .exec(refusal({ scale: 8 }))
    .slice(1)
    .map(Number);
  expect(named).toBe(scale);
  expect(refusal({ scale })).toBeUndefined();
  expect(refusal({ scale: scale + 1 })).toBeDefined();
  expect(refusal({ scale: 8, roi: `0,0,${width},${height}` })).toBeUndefined();
  expect(refusal({ scale: 8, roi: `0,0,${width + 2},${height + 2}` })).toBeDefined();
});

test.each([
  [[1, 2, 0, 2, 4, 0, 0, 0, 1], false],
  [[1e-9, 0, 0, 0, 1, 0, 0, 0, 1], false],
  [[1e9, 0, 0, 0, 1e9, 0, 0, 0, 1], false],
  [[1, 0, 0, 0, 1, 0, -0.001, 0, 1], false],
  [[1, 0, 0, 0, 1, 0, 0, 0, 0], false],
  [[-1, 0, 3999, 0, -1, 2749, 0, 0, 1], true],
  [[1.5, 0.1, 3, -0.1, 1.5, 2, 1e-5, 0, 1], true],
])('the given motion %j is possible: %s', (toReference, isPossible) => {
  const alignment = { frames: [{ used: true }, { used: true, given: true, toReference }] };
  const check = () => checkJob({ stack, alignment, settings: resolveSettings() });
  if (isPossible) expect(check).not.toThrow();
  else expect(check).toThrow('The motion given for a.png is impossible');
});
