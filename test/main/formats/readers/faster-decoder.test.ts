import { expect, test } from 'vitest';
import { fromFaster } from '../../../../src-main/formats/readers/video/faster-decoder.ts';

const ALL = [0, 1, 2, 3, 4, 5, 6, 7];

test.each([
  ['agrees', ALL, false, 3],
  ['differs in its third frame', [0, 1, 9, 3, 4, 5, 6, 7], false, 8],
  ['is missing', [], true, 8],
  ['stops at damage', ALL.slice(0, 6), false, 5],
  ['fails on the way', ALL.slice(0, 4), true, 7],
])('every frame comes once and unchanged if the faster decoder %s', async (_name, values, fails, slowFrames) => {
  let [decodedSlowly, isClosed] = [0, false];
  async function* trusted(first) {
    for (const value of ALL.slice(first)) {
      decodedSlowly++;
      yield Uint8Array.of(value);
    }
  }
  async function* faster() {
    try {
      for (const value of values) yield Uint8Array.of(value);
      if (fails) throw new Error('It cannot be run.');
    } finally {
      isClosed = true;
    }
  }
  const frames = [];
  for await (const [value] of fromFaster(trusted, faster())) frames.push(value);
  expect({ frames, decodedSlowly, isClosed }).toEqual({ frames: ALL, decodedSlowly: slowFrames, isClosed: true });
});
