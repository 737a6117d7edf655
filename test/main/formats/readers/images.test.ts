import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { CLI } from '../../../support/built.ts';
import {
  firstFrame,
  HEIGHT,
  largestError,
  open,
  pattern,
  refusal,
  run,
  savePattern,
  scratchFolders,
  valuesOf,
  WIDTH,
} from '../support.ts';

const folder = scratchFolders()();
const at = (name) => join(folder, name);
const convert = (...words) => run(folder, 'convert', ...words);

beforeAll(async () => {
  await savePattern(at('grey.png'));
  await savePattern(at('rgb.png'), { channels: 3 });
  await savePattern(at('deep.png'), { channels: 3, bits: 16, gain: 259 });
  await savePattern(at('deep-grey.png'), { bits: 16, gain: 259 });
  convert(
    '-size',
    '96x64',
    'gradient:orange-navy',
    '(',
    '+clone',
    '-rotate',
    '90',
    '-resize',
    '96x64!',
    ')',
    '-average',
    '-depth',
    '16',
    'smooth.png',
  );
  convert('smooth.png', '-depth', '8', 'smooth-8.png');
});

test.each([
  ['an interlaced PNG', ['rgb.png', '-interlace', 'PNG', 'PNG24:made'], { channels: 3 }],
  ['a 16-bit PNG', ['deep.png', 'PNG48:made'], { channels: 3, gain: 259 }],
  ['a 16-bit grey PNG', ['deep-grey.png', 'PNG:made'], { gain: 259 }],
  ['16-bit grey stored as RGBA', ['deep-grey.png', 'PNG64:made'], { gain: 259 }],
  ['grey in a palette', ['grey.png', 'PNG8:made'], {}],
  ['a lossless WebP', ['rgb.png', '-define', 'webp:lossless=true', 'WEBP:made'], { channels: 3 }],
  ['a 24-bit BMP', ['rgb.png', '-type', 'TrueColor', 'BMP3:made'], { channels: 3 }],
  ['a 32-bit BMP', ['rgb.png', '-type', 'TrueColorAlpha', 'BMP:made'], { channels: 3 }],
])('%s is exact, with no extension to go by', async (_, words, wanted) => {
  convert(...words);
  const frame = await firstFrame(folder, 'made');
  expect([valuesOf(frame), frame.flags]).toEqual([pattern(wanted), undefined]);
});

test.each(['none', 'RLE'])('a BMP with a palette, compressed with %s', async (compression) => {
  convert('smooth-8.png', '-resize', '37x23!', '-colors', '40', '+dither', '-compress', compression, 'BMP3:indexed');
  expect(valuesOf(await firstFrame(folder, 'indexed'))).toEqual([...convert('indexed', '-depth', '8', 'rgb:-')]);
});

test('a BMP whose rows run from the top', async () => {
  const bytes = convert('rgb.png', '-flip', '-type', 'TrueColor', 'BMP3:-');
  bytes.writeInt32LE(-HEIGHT, 22);
  writeFileSync(at('top-down.bmp'), bytes);
  expect(valuesOf(await firstFrame(folder, 'top-down.bmp'))).toEqual(pattern({ channels: 3 }));
});

test.each([
  ['grey.png', 'PNG'],
  ['deep-grey.png', 'PNG'],
  ['rgb.png', 'PNG32'],
  ['rgb.png', 'BMP'],
  ['grey.png', 'GIF'],
])('a transparent pixel of %s as %s is missing', async (source, format) => {
  convert(source, '-alpha', 'set', '-channel', 'A', '-fx', 'i==3 && j==2 ? 0 : 1', '+channel', `${format}:hole`);
  const { flags, channels } = await firstFrame(folder, 'hole');
  expect([...flags.keys()].filter((pixel) => flags[pixel])).toEqual([2 * WIDTH + 3]);
  expect(channels).toBe(source === 'rgb.png' ? 3 : 1);
});

test.each([2, 5, 6, 8])("a JPEG's EXIF orientation %i is applied", async (orientation) => {
  await sharp(at('rgb.png'))
    .withMetadata({ orientation })
    .jpeg({ chromaSubsampling: '4:4:4' })
    .toFile(at('turned.jpg'));
  const frame = await firstFrame(folder, 'turned.jpg');
  expect(frame.width).toBe(orientation < 5 ? WIDTH : HEIGHT);
  expect(largestError(frame.samples, convert('turned.jpg', '-auto-orient', 'rgb:-'))).toBeLessThan(3);
});

test('a colour profile is carried along, and not applied', async () => {
  await sharp(at('rgb.png')).withIccProfile('p3').toFile(at('wide.png'));
  const { frames, metadata } = await open(at('wide.png'));
  expect(valuesOf(frames[0])).toEqual([...convert('wide.png', 'rgb:-')]);
  expect(metadata.colourProfile).toEqual(convert('wide.png', 'icc:-'));
});

test.each(['gif', 'webp'])('an animated %s gives every frame', async (format) => {
  // Few greys, so that a palette holds them exactly.
  const frames = [0, 1, 2, 3].map((time) => pattern().map((value) => 40 * ((value + time) % 5)));
  const raw = { width: WIDTH, height: 4 * HEIGHT, pageHeight: HEIGHT, channels: 1 };
  await sharp(Uint8Array.from(frames.flat()), { raw }).toFormat(format, { lossless: true }).toFile(at('animation'));
  expect((await open(at('animation'))).frames.map(valuesOf)).toEqual(frames);
  expect((await open(at('animation'), { frames: '3-4' })).frames.map(valuesOf)).toEqual(frames.slice(2));
});

test('AVIF and HEIC', async () => {
  const wanted = valuesOf(await firstFrame(folder, 'smooth-8.png'));
  await sharp(at('smooth-8.png')).avif({ quality: 95, effort: 0 }).toFile(at('a.avif'));
  run(folder, 'heif-enc', '-q', '95', '-o', 'a.heic', 'smooth-8.png');
  for (const name of ['a.avif', 'a.heic'])
    expect(largestError((await firstFrame(folder, name)).samples, wanted)).toBeLessThan(8);
});

test("a HEIC's rotation is applied", async () => {
  // The encoder writes no rotation, so a property that can be spared is made into a quarter turn to the left.
  const bytes = readFileSync(at('a.heic'));
  bytes.write('irot\x01', bytes.indexOf('pixi'), 'latin1');
  writeFileSync(at('turned.heic'), bytes);
  const frame = await firstFrame(folder, 'turned.heic');
  expect([frame.width, frame.height]).toEqual([64, 96]);
  expect(largestError(frame.samples, convert('smooth-8.png', '-rotate', '-90', 'rgb:-'))).toBeLessThan(8);
});

test('a 10-bit HEIC keeps its depth', async () => {
  run(folder, 'heif-enc', '-q', '95', '-b', '10', '-o', 'deep.heic', 'smooth.png');
  const frame = await firstFrame(folder, 'deep.heic');
  const wanted = valuesOf(await firstFrame(folder, 'smooth.png')).map((value) => value / 64);
  expect(frame.bits).toBe(10);
  expect(largestError(frame.samples, wanted)).toBeLessThan(24);
});

test.each(['smooth.png', 'smooth.jpg', 'smooth.bmp', 'smooth.webp', 'a.heic'])(
  '%s is refused when it is cut off',
  async (name) => {
    if (!/png|heic/.test(name)) convert('smooth.png', name);
    const bytes = readFileSync(at(name));
    writeFileSync(at('half'), bytes.subarray(0, 0.7 * bytes.length));
    await expect(open(at('half'))).rejects.toMatchObject(refusal(/^Cannot read half: it is cut off/));
  },
);

test('a RAW file is known by its signature or, where it poses as a TIFF, by its name', async () => {
  writeFileSync(at('fuji'), 'FUJIFILMCCD-RAW 0201');
  copyFileSync(await savePattern(at('preview.tif'), { format: 'tiff' }), at('DSC_1.NEF'));
  for (const name of ['fuji', 'DSC_1.NEF']) await expect(open(at(name))).rejects.toMatchObject(refusal(/16-bit TIFF/));
});

test.runIf(process.platform === 'linux')(
  "where Electron's version is set, sharp's WebAssembly build reads the file",
  () => {
    const preload = `process.versions.electron = '45.0.0'; process.defaultApp = true;
    process.on('exit', () => console.log(process.report.getReport().sharedObjects.some((path) => /vips/.test(path))));`;
    const inspect = (script) =>
      String(
        run(
          folder,
          process.execPath,
          '--import',
          `data:text/javascript,${encodeURIComponent(script)}`,
          CLI,
          'inspect',
          'deep.png',
        ),
      );
    const native = inspect(preload.replace(/^.*\n/, ''));
    expect(native).toMatch(/16-bit colour[\s\S]*true\n$/);
    expect(inspect(preload)).toBe(native.replace(/true\n$/, 'false\n'));
  },
);

test.each([
  ['1x1', 1],
  ['2x1', 2],
  ['2x2', 4],
])('a JPEG sampled %s has %d pixels to each sample of chroma', async (factor, pixels) => {
  convert('smooth-8.png', '-sampling-factor', factor, '-set', 'comment', 'x'.repeat(3000), 'sampled.jpg');
  expect((await firstFrame(folder, 'sampled.jpg')).pixelsToChroma).toBe(pixels);
});

test('a HEIC has four', async () => {
  run(folder, 'heif-enc', '-p', 'chroma=420', '-o', 'sampled.heic', 'smooth-8.png');
  expect((await firstFrame(folder, 'sampled.heic')).pixelsToChroma).toBe(4);
});

test("a photograph's exposure comes from its EXIF", async () => {
  const path = at('exposed.jpg');
  await sharp({ create: { width: 8, height: 8, channels: 3, background: 'teal' } })
    .withExif({ IFD2: { ExposureTime: '1/50', FNumber: '4/1', ISOSpeedRatings: '400' } })
    .toFile(path);
  expect((await open(path)).frames[0].exposure).toBeCloseTo(400 / 50 / 16);
});

test.each([
  ['camera.jpg', 350, { Make: 'Maker' }, undefined],
  ['stripped.jpg', 300, undefined, undefined],
  ['edited.png', 300, { Software: 'Adobe Photoshop' }, undefined],
  ['scan.jpg', 254, { Model: 'CanoScan' }, 100],
  ['measured.png', 2540, undefined, 10],
])('the %s of %i dpi with the tags %j has the pixel size %s', async (name, density, tags, size) => {
  const image = sharp({ create: { width: 8, height: 8, channels: 3, background: 'grey' } }).withMetadata({ density });
  await (tags ? image.withExifMerge({ IFD0: tags }) : image).toFile(at(name));
  expect((await open(at(name))).metadata.pixelSize?.[0]).toBe(size);
});

test('a picture whose path is too long for Windows is read', async () => {
  const path = await savePattern(join(folder, 'é'.repeat(100), 'long'.repeat(40), 'a.png'));
  expect(valuesOf((await open(path)).frames[0])).toEqual(pattern());
});
