// Files as cameras, microscopes and mapping programs leave them.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { countChannels } from '../../../../src-main/formats/readers/detect.ts';
import {
  firstFrame,
  HEIGHT,
  largestError,
  open,
  pattern,
  python,
  refusal,
  run,
  scratchFolders,
  timesOf,
  valuesOf,
  WIDTH,
} from '../support.ts';
import { WRITE_CAPTURES } from './captures.ts';

const folder = scratchFolders()();
const at = (name) => join(folder, name);
const missingIn = ({ flags }) => Array.from(flags, Boolean);
const where = (isSo) => pattern().map((_, pixel) => isSo(pixel % WIDTH, Math.floor(pixel / WIDTH)));

beforeAll(() => {
  python(folder, WRITE_CAPTURES);
  run(folder, 'tiffcp', '-c', 'lzma:2', '-r', '9', 'lzma.tif', 'lzma-by-libtiff.tif');
  run(folder, 'tiff2rgba', '-n', '-c', 'none', 'halved.tif', 'halved-by-libtiff.tif');
});

test.each([
  ['lzma.tif', { gain: 257 }],
  ['lzma-by-libtiff.tif', { gain: 257 }],
  ['zipped.fits.gz', { gain: 257 }],
  ['rice-8.fz', {}],
  ['rice-16.fz', { gain: 257 }],
  ['rice-32.fz', { gain: -65537 }],
  ['gzip-1.fz', { gain: 257 }],
  ['gzip-2.fz', { gain: 257 }],
  ['exact-floats.fz', { gain: 0.25 }],
  ['deep.pgm', { gain: 259 }],
  ['colour.ppm', { channels: 3 }],
  ['text.ppm', { channels: 3, gain: 4 }],
  ['planar.xisf', { channels: 3, gain: 259 }],
  ['big-endian.xisf', { channels: 3, gain: 0.25 }],
  ['shuffled.xisf', { gain: 259 }],
  ['lz4.xisf', {}],
  ['embedded.xisf', {}],
])('%s is exact', async (name, kind) => {
  expect(valuesOf(await firstFrame(folder, name)).map((value) => value + 0)).toEqual(
    pattern(kind).map((value) => value + 0),
  );
});

test.each(['dither-1', 'dither-2', 'dither-none'])(
  'rounded floats with %s are those that astropy reads',
  async (name) => {
    const [packed, plain] = await Promise.all([`${name}.fz`, `${name}.fits`].map((file) => firstFrame(folder, file)));
    expect(largestError(packed.samples, plain.samples)).toBeLessThan(1e-4);
  },
);

test.each([
  ['cube.fz', {}, [0, 1, 2, 3]],
  ['several.pgm', {}, [0, 1, 2, 3]],
  ['truncated.tif', {}, [0, 1, 2, 3]],
  ['appended.tif', {}, [0, 1, 2, 3]],
  ['series.stk', {}, [0, 1, 2, 3]],
  ['depths.stk', { plane: 3 }, [2]],
  ['scanimage.tif', { channel: 2 }, [1, 3, 5, 7]],
  ['volumes.tif', { channel: 1, plane: 2 }, [2, 6]],
])('%s with %o is a series', async (name, settings, times) => {
  expect(timesOf(await open(at(name), settings))).toEqual(times);
});

test("a microscope's channels and depths are never mixed", async () => {
  await expect(open(at('scanimage.tif'))).rejects.toMatchObject(refusal(/2 channels and 4 time points/));
  await expect(open(at('depths.stk'))).rejects.toMatchObject(refusal(/4 z-planes/));
  expect([await countChannels(at('scanimage.tif')), await countChannels(at('colour.ppm'))]).toEqual([2, 1]);
});

test('an unusual FITS compression gets advice', async () => {
  await expect(open(at('hcompress.fz'))).rejects.toMatchObject(refusal(/funpack/));
});

test('YCbCr is converted, with whole or halved chroma', async () => {
  expect(largestError((await firstFrame(folder, 'ycbcr.tif')).samples, pattern({ channels: 3 }))).toBeLessThan(2);
  const [own, libtiff] = await Promise.all(
    ['halved.tif', 'halved-by-libtiff.tif'].map((name) => firstFrame(folder, name)),
  );
  expect(own.pixelsToChroma).toBe(4);
  // libtiff repeats its chroma, and does not interpolate it.
  expect(largestError(own.samples, libtiff.samples)).toBeLessThan(4);
});

describe('missing pixels', () => {
  test('are those of a mask page, and of tiles that were never written', async () => {
    expect(missingIn(await firstFrame(folder, 'masked.tif'))).toEqual(where((x) => x < 5));
    expect(missingIn(await firstFrame(folder, 'sparse.tif'))).toEqual(where((x, y) => x >= 16 && x < 32 && y < 16));
  });

  test('are those of a usual mark that no tag names', async () => {
    const { frames, warnings } = await open(at('marked.tif'));
    expect([missingIn(frames[0]), warnings]).toEqual([where((_, y) => y < 3), [expect.stringContaining('-9999')]]);
  });

  test('are not those of an unusual one, which is only named, nor a real value', async () => {
    const [odd, real] = await Promise.all(['odd-mark.tif', 'real-value.tif'].map((name) => open(at(name))));
    expect([odd.frames[0].flags, odd.warnings]).toEqual([undefined, [expect.stringContaining('-1234')]]);
    expect([real.frames[0].flags, real.warnings]).toEqual([undefined, []]);
  });
});

test('a mosaic that its file cannot name is pointed out, and then taken from --bayer', async () => {
  expect((await open(at('mosaic.pgm'))).warnings).toEqual([expect.stringMatching(/--bayer GRBG, or GBRG/)]);
  const { frames, warnings } = await open(at('mosaic.pgm'), { bayer: 'GBRG' });
  expect([frames[0].mosaic, warnings]).toEqual(['GBRG', []]);
  await expect(open(at('colour.ppm'), { bayer: 'GBRG' })).rejects.toMatchObject(refusal(/colour\.ppm.*--bayer/));
});

test('keywords, mosaics and map tags are kept', async () => {
  for (const name of ['rice-16.fz', 'zipped.fits.gz', 'shuffled.xisf']) {
    expect((await open(at(name))).metadata.fitsCards.get('OBJECT')).toBe('M 31');
  }
  expect((await firstFrame(folder, 'shuffled.xisf')).mosaic).toBe('GRBG');
  expect([...(await open(at('sparse.tif'))).metadata.geoTags]).toEqual([
    [33550, [10, 10, 0]],
    [34737, 'WGS 84|'],
  ]);
});

describe('photographs', () => {
  const photograph = () => sharp(Uint8Array.from(pattern()), { raw: { width: WIDTH, height: HEIGHT, channels: 1 } });

  test('name their camera and date', async () => {
    const exif = { IFD0: { Make: 'Maker', Model: 'Box' }, IFD2: { DateTimeOriginal: '2021:03:04 05:06:07' } };
    await photograph().withExif(exif).jpeg().toFile(at('dated.jpg'));
    run(folder, 'heif-enc', '-o', 'dated.heic', 'dated.jpg');
    for (const name of ['dated.jpg', 'dated.heic', 'dated.tif']) {
      expect((await open(at(name))).metadata.camera).toEqual({
        make: 'Maker',
        model: 'Box',
        date: '2021:03:04 05:06:07',
      });
    }
  });

  test('lie alike, whether only their tags turned or their pixels too', async () => {
    const images = [
      [0, 1],
      [0, 6],
      [0, 8],
      [0, 3],
      [180, 3],
      [270, 6],
    ];
    for (const [index, [angle, orientation]] of images.entries()) {
      const turned = await photograph().rotate(angle).png().toBuffer();
      writeFileSync(at(`turn-${index}.png`), await sharp(turned).withMetadata({ orientation }).png().toBuffer());
    }
    const { frames } = await open(images.map((_, index) => at(`turn-${index}.png`)));
    expect(frames.map(valuesOf)).toEqual(images.map(() => pattern()));
  });
});
