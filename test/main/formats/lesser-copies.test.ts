import { copyFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { notesOf } from '../../../src-core/image/provenance.ts';
import { findInputFiles } from '../../../src-main/formats/stack/input-files.ts';
import { HEIGHT, open, pattern, savePattern, scratchFolders, serFile, WIDTH } from './support.ts';

const newFolder = scratchFolders();

/** A name that ends in ! is written at a smaller size. */
async function folderOf(names) {
  const folder = newFolder();
  for (const marked of names.split(' ')) {
    const path = join(folder, marked.replace('!', ''));
    const size = marked.endsWith('!') ? { width: 16, height: 12 } : { width: WIDTH, height: HEIGHT };
    if (path.endsWith('.ser')) writeFileSync(path, serFile([0, 1, 2].map((time) => pattern({ time }))));
    else if (path.endsWith('.tif')) await savePattern(path, { ...size, format: 'tiff', bits: 16 });
    else if (path.endsWith('.png')) await savePattern(path, size);
    else
      await sharp(Uint8Array.from(pattern(size)), { raw: { ...size, channels: 1 } })
        .jpeg()
        .toFile(path);
  }
  return folder;
}

test.each([
  ['a.jpg a.tif b.jpg b.tif', 'a.tif b.tif'],
  ['a.jpg! a.png b.jpg! b.png c.jpg!', 'a.png b.png'],
  ['a.jpg a.png b.jpg', 'a.png b.jpg'],
  ['a.tif a.tif.jpg b.tif b.tif.jpg', 'a.tif b.tif'],
  ['1.png 1_thumb.png! 2.png 2_thumb.png! 3_thumb.png!', '1.png 2.png'],
  ['1.jpg! 2.jpg! 3.jpg! x.png y.png', 'x.png y.png'],
  ['1.jpg 2.jpg 3.jpg result.tif', '1.jpg 2.jpg 3.jpg result.tif'],
  ['a.t01 a.t02', 'a.t01 a.t02'],
  ['ruler.png thumb-1.png thumb-2.png', 'ruler.png thumb-1.png thumb-2.png'],
  ['preview-1.png preview-2.png', 'preview-1.png preview-2.png'],
  ['moon.png moon.ser snap1.png snap2.png', 'moon.ser'],
  ['a.THM! a.ser b.THM! b.ser', 'a.ser b.ser'],
])('of %s, %s are read', async (names, read) => {
  const { files, notes } = await findInputFiles([await folderOf(names)]);
  expect(files.map(({ path }) => basename(path)).join(' ')).toBe(read);
  expect(notes.length > 0).toBe(names !== read);
});

test('a damaged original gives way to its twin, and the stack says what was passed over', async () => {
  const folder = await folderOf('a.jpg a.png b.jpg');
  copyFileSync(join(folder, 'a.png'), join(folder, 'c.png'));
  writeFileSync(join(folder, 'b.png'), '');
  const { files } = await findInputFiles([folder]);
  expect(files.map(({ name }) => name)).toEqual(['a.png', 'b.jpg', 'c.png']);
  expect(notesOf(await open(folder))).toEqual([expect.stringContaining('a.jpg and 1 more')]);
});

test('among files given one by one, small copies do not win a tie', async () => {
  const folder = await folderOf('a.png! b.png');
  expect((await open([join(folder, 'a.png'), join(folder, 'b.png')])).frames).toMatchObject([{ name: 'b.png' }]);
});
