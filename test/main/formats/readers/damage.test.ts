// Whatever is done to a file, reading it ends in frames or in a clear error, and allocates little.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { parseShiftTable } from '../../../../src-main/formats/shifts-csv.ts';
import { open, pattern, python, run, savePattern, scratchFolders, serFile } from '../support.ts';
import { WRITE_CAPTURES } from './captures.ts';
import { WRITE_DNG } from './dng.ts';

const folder = scratchFolders()();
const RUNS = { seed: Number(process.env.DAMAGE_SEED ?? 6), numRuns: Number(process.env.DAMAGE_RUNS ?? 100) };
const MOST_BYTES = 2 ** 28;

beforeAll(async () => {
  python(
    folder,
    `${WRITE_CAPTURES}${WRITE_DNG}
dng('mosaic.dng', pattern() / 250, X_TRANS, black=(200, 240, 280, 320))
dng('linear.dng', pattern(3) / 250)
grey = series(4).astype('u2')
imwrite('imagej.tif', grey, imagej=True, truncate=True, metadata={'axes': 'TYX', 'unit': 'um'})
imwrite('ome.tif', grey, ome=True, photometric='minisblack', metadata={'axes': 'TYX', 'UUID': '0'})
imwrite('big.tif', pattern(3).astype('f4'), photometric='rgb', bigtiff=True, byteorder='>', tile=(16, 16), compression='zlib')
imwrite('palette.tif', pattern().astype('u1'), colormap=np.arange(768).reshape(3, 256).astype('u2'))
`,
  );
  await savePattern(join(folder, 'rgb.tif'), { format: 'tiff', bits: 16, channels: 3 });
  for (const scheme of ['lzw:2', 'packbits', 'zstd:p1'])
    run(folder, 'tiffcp', '-c', scheme, '-r', '9', 'rgb.tif', `${scheme.split(':')[0]}.tif`);
  run(folder, 'convert', 'rgb.tif', '-auto-level', '-depth', '12', 'twelve.tif');
  run(folder, 'convert', 'rgb.tif', '-auto-level', '-colors', '20', '-compress', 'RLE', 'BMP3:runs.bmp');
  await savePattern(join(folder, 'rgb.fits'), { format: 'fits', bits: 16, channels: 3 });
  writeFileSync(join(folder, 'deep.ser'), serFile([pattern(), pattern()], { depth: 12, colour: 9 }));
});

/** Cuts, and overwrites bytes: mostly in the headers at either end, and often with telling values. */
function damaged(original) {
  const last = original.length - 1;
  const isFits = original.indexOf('SIMPLE  =') === 0;
  const place = fc.oneof(
    fc.noBias(fc.nat(Math.min(last, 64))),
    fc.noBias(fc.nat(Math.min(last, 640))),
    fc.noBias(fc.nat(Math.min(last, 400))).map((back) => last - back),
    fc.noBias(fc.nat(last)),
    // The values of a FITS file's keywords, in its first extension too.
    ...(isFits ? [fc.noBias(fc.nat(70)).map((card) => 80 * card + 29)] : []),
  );
  const value = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff, ...Buffer.from('09-.,;"\n')), fc.noBias(fc.nat(255)));
  const edits = fc.array(fc.tuple(place, value, fc.integer({ min: 1, max: 4 })), { maxLength: 5 });
  return fc.tuple(edits, fc.option(place, { freq: 2 }), fc.boolean()).map(([changes, length, isCut]) => {
    const bytes = Buffer.from(original);
    for (const [at, byte, count] of changes) bytes.fill(byte, at, Math.min(bytes.length, at + count));
    return bytes.subarray(0, (isCut ? length : null) ?? bytes.length);
  });
}

function expectClear(error, name) {
  if (error.name !== 'InputError') throw error;
  expect(error.message).toContain(name);
  expect(error.message).toMatch(/^[^\n]{10,400}\.$/);
}

const FILES = ['imagej', 'ome', 'big', 'palette', 'lzw', 'packbits', 'zstd', 'twelve'].map((name) => `${name}.tif`);

const CAPTURES = [
  ...['lzma.tif', 'halved.tif', 'masked.tif', 'sparse.tif', 'series.stk', 'truncated.tif', 'dated.tif'],
  ...['rice-16.fz', 'gzip-2.fz', 'dither-2.fz', 'zipped.fits.gz', 'several.pgm', 'text.ppm'],
  ...['planar.xisf', 'shuffled.xisf', 'lz4.xisf', 'mosaic.dng', 'linear.dng'],
];

test.each([...FILES, 'rgb.fits', 'deep.ser', 'runs.bmp', ...CAPTURES])('damage to %s', async (name) => {
  // Each camera RAW file starts two threads.
  const numRuns = name.endsWith('.dng') ? Math.ceil(RUNS.numRuns / 8) : RUNS.numRuns;
  const original = readFileSync(join(folder, name));
  expect((await open(join(folder, name))).frames.length).toBeGreaterThan(0);
  let refused = 0;
  const property = fc.asyncProperty(damaged(original), async (bytes) => {
    writeFileSync(join(folder, 'damaged'), bytes);
    const before = process.memoryUsage().arrayBuffers;
    const { frames } = await open(join(folder, 'damaged')).catch((error) => {
      expectClear(error, 'damaged');
      refused++;
      return { frames: [] };
    });
    for (const { width, height, channels, samples } of frames) expect(samples.length).toBe(width * height * channels);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MOST_BYTES);
  });
  await fc.assert(property, { ...RUNS, numRuns, endOnFailure: true });
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(numRuns);
});

test.each(['utf8', 'utf16le'])('damage to a table of shifts in %s', (encoding) => {
  const original = Buffer.from('\ufeffShifts\r\nframe;dx;dy\r\n"a;b.png";0,5;-1\r\n;;\r\nc.png;1e-2;2\r\n', encoding);
  const property = fc.property(damaged(original), (bytes) => {
    let shifts = [];
    try {
      shifts = parseShiftTable(bytes, 'shifts.csv').map(({ shift }) => shift);
    } catch (error) {
      expectClear(error, 'shifts.csv');
    }
    expect(shifts.every((shift) => shift.length === 2 && shift.every(Number.isFinite))).toBe(true);
  });
  fc.assert(property, { ...RUNS, numRuns: 5 * RUNS.numRuns });
});
