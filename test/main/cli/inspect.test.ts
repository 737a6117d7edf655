import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { writePicture } from '../../../src-main/formats/write-picture.ts';
import { resolvent, scratchFolders } from '../../support/built.ts';
import { pictureOf } from '../formats/support.ts';

const folder = scratchFolders()();

beforeAll(async () => {
  await writePicture(join(folder, 'a.tif'), pictureOf([-1, 2, 8, Number.NaN], 4, 1), { format: 'tiff', bits: 32 });
  writeFileSync(join(folder, 'b.png'), '');
});

test('--json gives the facts of each frame, over the pixels that are not missing', async () => {
  const { status, stdout } = await resolvent(['inspect', folder, '--json']);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    frames: [{ name: 'a.tif', width: 4, height: 1, channels: 1, bits: 32, min: -1, max: 8, mean: 3, missing: 0.25 }],
    leftOut: [{ name: 'b.png', number: 2, reason: 'It is empty.' }],
  });
});

test('the table says what was read and what was not', async () => {
  const { stdout } = await resolvent(['inspect', folder]);
  expect(stdout).toMatch(
    /1 frame of 4×1 pixels, 32-bit grey[\s\S]* -1 +8 +3 +25\.0% +a\.tif\n\nLeft out b\.png: It is empty\./,
  );
});

test('an unreadable file is one sentence and status 2', async () => {
  const { status, stdout, stderr } = await resolvent(['inspect', join(folder, 'b.png')]);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^[^\n]*Cannot read b\.png: it is empty\.\n$/);
});
