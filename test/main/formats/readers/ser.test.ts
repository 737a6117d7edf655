import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { open, pattern, refusal, scratchFolders, serFile, timesOf, valuesOf } from '../support.ts';

const path = join(scratchFolders()(), 'capture.ser');
const read = (bytes) => {
  writeFileSync(path, bytes);
  return open(path);
};
const series = (options = {}) => [0, 1, 2].map((time) => pattern({ time, ...options }));

test('grey, RGB and BGR', async () => {
  expect((await read(serFile(series()))).frames.map(valuesOf)).toEqual(series());
  const rgb = series({ channels: 3 });
  const bgr = rgb.map((frame) => frame.map((_, at) => frame[at + 2 - 2 * (at % 3)]));
  expect((await read(serFile(rgb, { colour: 100 }))).frames.map(valuesOf)).toEqual(rgb);
  expect((await read(serFile(bgr, { colour: 101 }))).frames.map(valuesOf)).toEqual(rgb);
});

test.each(['RGGB', 'GRBG', 'GBRG', 'BGGR'].map((mosaic, index) => [8 + index, mosaic]))(
  'colour id %i is the mosaic %s, with its samples untouched',
  async (colour, mosaic) => {
    const [frame] = (await read(serFile(series(), { colour }))).frames;
    expect([frame.mosaic, frame.channels, valuesOf(frame)]).toEqual([mosaic, 1, pattern()]);
  },
);

test('the pixels decide the byte order, whatever the flag says', async () => {
  for (const [depth, gain] of [
    [16, 37],
    [16, 16],
    [12, 13],
    [10, 1],
  ]) {
    for (const flag of [0, 1]) {
      for (const bigEndian of [false, true]) {
        const { frames } = await read(serFile(series({ gain }), { depth, flag, bigEndian }));
        expect(frames.map(valuesOf), JSON.stringify({ depth, gain, flag, bigEndian })).toEqual(series({ gain }));
      }
    }
  }
});

test.each([
  [256, 0, false],
  [256, 1, false],
  [256, 1, true],
  [1, 0, false],
])('values times %i, with one byte always zero, flag %i and big-endian %s', async (gain, flag, bigEndian) => {
  const { frames } = await read(serFile(series({ gain }), { depth: 16, flag, bigEndian }));
  expect(frames.map(valuesOf)).toEqual(series({ gain }));
});

test('time stamps are not frames, and an interrupted capture gives what it holds', async () => {
  expect(timesOf(await read(Buffer.concat([serFile(series()), Buffer.alloc(2000)])))).toEqual([0, 1, 2]);
  expect(timesOf(await read(serFile(series(), { count: 0 })))).toEqual([0, 1, 2]);
  const cut = await read(serFile(series()).subarray(0, -10));
  expect([timesOf(cut), cut.warnings]).toEqual([[0, 1], ['capture.ser is cut off: it holds 2 of its 3 frames.']]);
});

test('a frame over the limit is refused from the header', async () => {
  const huge = serFile(series(), { width: 60000, height: 60000 });
  await expect(read(huge)).rejects.toMatchObject(refusal(/60000 × 60000 pixels, over the limit.*region/));
});
