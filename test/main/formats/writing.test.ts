import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { colourMapTable } from '../../../src-core/image/colour-map.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { writeAtomically, writeTogether } from '../../../src-main/formats/atomic-file.ts';
import { exportColourMap, exportPicture, integerScaling } from '../../../src-main/formats/export-picture.ts';
import { checkOutputFolder } from '../../../src-main/formats/output-folder.ts';
import { readPicture } from '../../../src-main/formats/read-picture.ts';
import { hasResults } from '../../../src-main/formats/result-names.ts';
import { writeResults } from '../../../src-main/formats/results.ts';
import { imageOfPicture } from '../../../src-main/formats/writers/output-image.ts';
import { encodeTiff } from '../../../src-main/formats/writers/tiff.ts';
import {
  HEIGHT,
  largestError,
  open,
  pattern,
  pictureOf,
  python,
  refusal,
  run,
  savePattern,
  scratchFolders,
  WIDTH,
} from './support.ts';

const newFolder = scratchFolders();
const report = {
  format: 1,
  frames: [],
  warnings: [],
  sampler: {},
  deblur: 1,
  seconds: {},
  versions: {},
  settings: resolveSettings({ scale: 4, masks: '/home/me/Größe' }),
};
const stackOf = (samples, bits, metadata = {}) => ({ frames: [{ samples, bits }], metadata });
const BYTES = stackOf(new Uint8Array(0), 8);
const WORDS = stackOf(new Uint16Array(0), 16);
const FLOATS = stackOf(new Float32Array(0), 32, { pixelSize: [6, 8] });

describe('exports, read by other programs', () => {
  const folder = newFolder();
  /** Tall enough for several strips at every depth. */
  const size = { width: 301, height: 700 };
  const kinds = ['tiff', 'png', 'fits'].flatMap((format) =>
    (format === 'png' ? [8, 16] : [8, 16, 32]).flatMap((bits) =>
      [1, 3].map((channels) => ({ format, bits, channels, name: `${bits}-${channels}.${format}` })),
    ),
  );
  const pictures = { 1: null, 3: null };
  const scalings = {};
  const floatsIn = (name) => new Float32Array(new Uint8Array(readFileSync(join(folder, name))).buffer);
  let headers = null;

  beforeAll(async () => {
    for (const channels of [1, 3])
      pictures[channels] = pictureOf(pattern({ ...size, channels, gain: 0.37, offset: -20 }), size.width, size.height);
    for (const { name, channels, ...options } of kinds) {
      scalings[name] = await exportPicture(join(folder, name), pictures[channels], {
        ...options,
        kind: 'mean',
        stack: FLOATS,
        report,
      });
    }
    await writeAtomically(join(folder, 'big.tiff'), encodeTiff(imageOfPicture(pictures[3], 32), 0));
    const script = `
import glob, tifffile
from astropy.io import fits
for name in glob.glob('*.tiff'):
    tifffile.imread(name).astype('f4').tofile(name + '.values')
for name in glob.glob('*.fits'):
    with fits.open(name) as units:
        units.verify('exception')
        data = units[0].data[..., ::-1, :]
        (np.moveaxis(data, 0, 2) if data.ndim == 3 else data).astype('<f4').tofile(name + '.values')
header = fits.getheader('16-3.fits')
print(json.dumps({'size': [header['XPIXSZ'], header['YPIXSZ']], 'history': ''.join(header['HISTORY']), 'isBig': tifffile.TiffFile('big.tiff').is_bigtiff}))`;
    headers = JSON.parse(python(folder, script));
  });

  test.each(kinds)('$name', async ({ name, format, bits, channels }) => {
    const { unitsPerLevel, offset } = scalings[name];
    const tolerance = bits === 32 ? 0 : 0.51 * unitsPerLevel;
    const inUnits = (levels) => Float64Array.from(levels, (level) => offset + level * unitsPerLevel);
    const { data } = pictures[channels];
    if (format !== 'png') {
      const values = floatsIn(`${name}.values`);
      expect(largestError(format === 'fits' ? values : inUnits(values), data)).toBeLessThanOrEqual(tolerance);
    }
    if (format !== 'fits' && bits < 32) {
      const bytes = new Uint8Array(run(folder, 'convert', name, '-endian', 'LSB', channels === 3 ? 'rgb:-' : 'gray:-'));
      expect(largestError(inUnits(bits === 8 ? bytes : new Uint16Array(bytes.buffer)), data)).toBeLessThanOrEqual(
        tolerance,
      );
    }
  });

  test('libtiff finds no fault, and BigTIFF holds the same values', () => {
    for (const name of ['8-1.tiff', '32-3.tiff', 'big.tiff']) {
      expect(String(run(folder, 'sh', '-c', `tiffinfo -D ${name} 2>&1`))).not.toMatch(/warning|error/i);
    }
    expect([headers.isBig, largestError(floatsIn('big.tiff.values'), pictures[3].data)]).toEqual([true, 0]);
  });

  test('the pixel size is divided by the scale, and the settings are recorded without their folders', () => {
    expect(headers.size).toEqual([1.5, 2]);
    const [tiff, png] = ['16-3.tiff', '16-3.png'].map((name) =>
      String(
        run(folder, 'identify', '-units', 'PixelsPerCentimeter', '-format', '%x %y\n%c%[Description]', name),
      ).split('\n'),
    );
    for (const [density] of [tiff, png])
      expect(density.split(' ').map((pixels) => Math.round(pixels))).toEqual([6667, 5000]);
    for (const text of [tiff[1], png[1], headers.history]) {
      expect(JSON.parse(text.slice(text.indexOf('{')))).toMatchObject({
        ...scalings['16-3.png'],
        settings: { scale: 4, masks: 'Größe' },
      });
    }
  });

  test("a photograph's profile is kept, and its position is not", async () => {
    const photo = join(folder, 'photo.jpg');
    await sharp(await savePattern(join(folder, 'photo.png'), { channels: 3 }))
      .withIccProfile('p3')
      .withExif({ IFD3: { GPSLatitude: '51/1 30/1 0/1' } })
      .toFile(photo);
    const stack = await open(photo);
    expect(String(run(folder, 'identify', '-verbose', photo))).toContain('GPS');
    for (const format of ['tiff', 'png']) {
      await exportPicture(join(folder, 'out'), pictureOf(pattern({ channels: 3 })), {
        format,
        bits: 8,
        kind: 'mean',
        stack,
        report,
      });
      expect(run(folder, 'convert', 'out', 'icc:-')).toEqual(run(folder, 'convert', photo, 'icc:-'));
      expect(String(run(folder, 'identify', '-verbose', 'out'))).not.toMatch(/GPS|exif/i);
    }
  });
});

test('counts keep their units where they fit, and anything else is spread without clipping', () => {
  const picture = pictureOf([-10, 500, Number.NaN, 20], 2, 2);
  const scaling = (stack, bits, kind = 'mean') => Object.values(integerScaling(picture, { stack, bits, kind }));
  expect(scaling(BYTES, 8)).toEqual([1, 0]);
  expect(scaling(BYTES, 16)).toEqual([1 / 257, 0]);
  expect(scaling(WORDS, 16)).toEqual([1, 0]);
  expect(scaling(WORDS, 8)).toEqual([500 / 255, 0]);
  expect(scaling(FLOATS, 8)).toEqual([2, -10]);
  expect(scaling(BYTES, 8, 'std')).toEqual([500 / 255, 0]);
  expect(Array.from(imageOfPicture(picture, 8).rows(0, 2))).toEqual([0, 255, 0, 20]);
});

test('the colour map runs from zero to the top of the deviations, with its bar below the picture', async () => {
  const path = join(newFolder(), 'map.png');
  const std = pictureOf(pattern());
  await exportColourMap(path, std, { bar: true });
  const map = await readPicture(path);
  const table = colourMapTable();
  const wanted = pattern().flatMap((value) => [...table.subarray(3 * Math.round((255 * value) / 250))].slice(0, 3));
  expect(largestError(map.data.subarray(0, WIDTH * HEIGHT * 3), wanted)).toBe(0);
  expect(map.height).toBeGreaterThan(HEIGHT);
});

describe('a folder of results', () => {
  const chains = [
    { chain: 1, channel: 0, sweep: 1, seconds: 0.5, gammaN: 2, gammaX: 3e-9, directions: 4, accepted: 1 },
  ];
  const resultOf = (gain) => ({
    mean: pictureOf(pattern({ gain })),
    std: pictureOf(pattern({ gain: 0.01 })),
    chains,
    report,
  });
  const contentsOf = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'base64')]);

  test('has its seven files, and a preview that can be seen', async () => {
    const folder = join(newFolder(), 'new', 'out');
    await checkOutputFolder(folder);
    expect(await hasResults(folder)).toBe(false);
    await writeResults(folder, resultOf(16), { stack: WORDS });
    expect(readdirSync(folder)).toEqual([
      'chains.csv',
      'mean.png',
      'mean.tif',
      'report.html',
      'report.json',
      'std.png',
      'std.tif',
    ]);
    expect(await hasResults(folder)).toBe(true);
    expect(Array.from((await readPicture(join(folder, 'mean.tif'))).data)).toEqual(pattern({ gain: 16 }));
    expect(Array.from((await readPicture(join(folder, 'mean.png'))).data)).toEqual(pattern({ gain: 256 }));
    expect(JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8')).previews).toEqual({
      mean: { unitsPerLevel: 1 / 16, offset: 0 },
      std: { low: 0, high: 2.5 },
    });
    expect(readFileSync(join(folder, 'chains.csv'), 'utf8')).toBe(
      'chain,channel,sweep,seconds,gamma_n,gamma_x,directions,accepted\n1,0,1,0.5,2,3e-9,4,1\n',
    );
  });

  test('is replaced only by force, and is not read as frames', async () => {
    const folder = newFolder();
    await savePattern(join(folder, 'frame.png'));
    await writeResults(folder, resultOf(1), { stack: BYTES });
    const before = contentsOf(folder);
    await expect(checkOutputFolder(folder, { inputs: [folder] })).rejects.toMatchObject(
      refusal(/already holds.*--force/),
    );
    await expect(writeResults(folder, resultOf(0.5), { stack: BYTES })).rejects.toMatchObject(refusal(/--force/));
    await checkOutputFolder(folder, { force: true, inputs: [folder] });
    expect(contentsOf(folder)).toEqual(before);
    expect(await open(folder)).toMatchObject({ frames: { length: 1 }, leftOut: [] });
    await writeResults(folder, resultOf(0.5), { stack: BYTES, force: true });
    expect(Array.from((await readPicture(join(folder, 'mean.tif'))).data)).toEqual(pattern({ gain: 0.5 }));
  });

  test('never replaces an input, even by force or through a link', async () => {
    const [folder, link] = [newFolder(), join(newFolder(), 'link')];
    await savePattern(join(folder, 'mean.png'));
    symlinkSync(folder, link);
    await expect(checkOutputFolder(link, { force: true, inputs: [folder] })).rejects.toMatchObject(
      refusal(/one of the inputs/),
    );
  });

  test('that cannot be written is refused beforehand', async () => {
    const folder = newFolder();
    writeFileSync(join(folder, 'file'), '');
    mkdirSync(join(folder, 'std.tif'));
    await expect(checkOutputFolder(join(folder, 'file'))).rejects.toMatchObject(
      refusal(/file: it is a file, not a folder\.$/),
    );
    await expect(checkOutputFolder(join(folder, 'file', 'out'))).rejects.toMatchObject(
      refusal(/part of that path is a file/),
    );
    await expect(checkOutputFolder(folder, { force: true })).rejects.toMatchObject(
      refusal(/std\.tif: a folder of that name/),
    );
  });

  test('stays as it was when the writing is aborted', async () => {
    const folder = newFolder();
    await writeResults(folder, resultOf(1), { stack: BYTES });
    const before = contentsOf(folder);
    const controller = new AbortController();
    const writing = writeResults(folder, resultOf(0.5), { stack: BYTES, force: true, signal: controller.signal });
    controller.abort(new Error('Ctrl-C'));
    await expect(writing).rejects.toThrow('Ctrl-C');
    expect(contentsOf(folder)).toEqual(before);
  });

  test('stays as it was when the disk fills up half way', async () => {
    const folder = newFolder();
    for (const name of ['a', 'b']) await writeAtomically(join(folder, name), 'earlier');
    const before = contentsOf(folder);
    function* untilFull() {
      yield new Uint8Array(10);
      throw Object.assign(new Error(), { code: 'ENOSPC' });
    }
    const writing = writeTogether(async (batch) => {
      await batch.add(join(folder, 'a'), 'later');
      await batch.add(join(folder, 'b'), untilFull());
    });
    await expect(writing).rejects.toMatchObject(refusal(/b: the disk is full\.$/));
    expect(contentsOf(folder)).toEqual(before);
  });
});
