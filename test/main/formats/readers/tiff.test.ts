import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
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

const folder = scratchFolders()();
const at = (name) => join(folder, name);

/** numpy's type, then the gain and offset that exercise its range. */
const TYPES = [
  ['u1', 1, 0],
  ['i1', 1, -125],
  ['u2', 259, 0],
  ['i2', 259, -32000],
  ['u4', 65539, 0],
  ['i4', 65539, -8e6],
  ['i8', 3, -100],
  ['f2', 0.25, -8],
  ['f4', 0.125, -3],
  ['f8', 0.125, -3],
] as const;
const LAYOUTS = ['strips', 'tiles', 'planes', 'big-endian', 'bigtiff'];
const COMPRESSIONS = ['lzw', 'lzw:2', 'zip:2', 'packbits', 'zstd', 'zstd:2'];

beforeAll(() => {
  python(
    folder,
    `
from tifffile import imwrite, TiffWriter
for kind, gain, offset in ${JSON.stringify(TYPES)}:
    rgb = (pattern(3) * gain + offset).astype(kind)
    save = lambda layout, data=rgb, **options: imwrite(f'{kind}-{layout}.tif', data, photometric='rgb', **options)
    save('strips', rowsperstrip=5)
    save('tiles', tile=(16, 16), compression='zlib')
    save('planes', np.moveaxis(rgb, 2, 0), planarconfig='separate', tile=(16, 32))
    save('big-endian', byteorder='>')
    save('bigtiff', bigtiff=True, byteorder='>', rowsperstrip=1)
grey = pattern().astype('u1')
noise = np.random.default_rng(1).integers(0, 7, (300, 300)).astype('u1')
imwrite('noise.tif', noise)
noise.tofile('noise.raw')
imwrite('white.tif', 255 - grey, photometric='miniswhite')
imwrite('palette.tif', 255 - grey, colormap=np.stack([(255 - np.arange(256) + 50 * c) % 251 * 257 for c in range(3)]).astype('u2'))
imwrite('alpha.tif', np.dstack([pattern(3), np.where(grey == 7, 0, 255)]).astype('u1'), photometric='rgb', extrasamples=['unassalpha'])
imwrite('no-data.tif', grey, extratags=[(42113, 's', 0, '7', True)])
imwrite('bands.tif', pattern(5).astype('u1'), photometric='minisblack', planarconfig='contig')
imwrite('raw.tif', grey, extratags=[(50706, 'B', 4, (1, 4, 0, 0), True)])
imwrite('scan.tif', grey, resolution=(600, 300), resolutionunit='inch')
imwrite('screen.tif', grey, resolution=(72, 72), resolutionunit='inch')
for turn in range(1, 9):
    imwrite(f'turn-{turn}.tif', pattern(3).astype('u1'), extratags=[(274, 'H', 1, turn, True)])
with TiffWriter('thumbnails.tif') as tiff:
    for time in range(3):
        tiff.write(grey[::4, ::4], subfiletype=1, metadata=None)
        tiff.write(pattern(1, time).astype('u1'), metadata=None)

with TiffWriter('cover.tif') as tiff:
    for page in (grey[::4, ::4], *series(2).astype('u1')):
        tiff.write(page, metadata=None)

pages = series(24).astype('u1')
hyper = pages.reshape(4, 3, 2, ${HEIGHT}, ${WIDTH})
imwrite('imagej.tif', hyper, imagej=True, resolution=(4, 2), metadata={'axes': 'TZCYX', 'unit': 'um'})
imwrite('imagej-long.tif', pages, imagej=True, truncate=True, metadata={'axes': 'TYX'})
imwrite('imagej-z.tif', pages[:5], imagej=True, metadata={'axes': 'ZYX'})
imwrite('imagej-plain.tif', pages[:5], description='ImageJ=1.54f\\nimages=5\\nslices=5\\nloop=false\\n', metadata=None, photometric='minisblack')
imwrite('imagej-page.tif', grey, description='ImageJ=1.54f\\nimages=6\\nchannels=2\\nframes=3\\n', metadata=None)
imwrite('imagej-rgb.tif', series(4, 3).astype('u1'), imagej=True, metadata={'axes': 'TYXS'})
imwrite('imagej-lookup.tif', grey, imagej=True, colormap=np.stack([np.arange(256) * 256 * (c == 1) for c in range(3)]).astype('u2'))
imwrite('imagej-signed.tif', (pattern() - 100 + 32768).astype('u2'), description='ImageJ=1.54f\\ncf=0\\nc0=-32768.0\\nc1=1.0\\n', metadata=None)
imwrite('a.ome.tif', hyper, photometric='minisblack', metadata={'axes': 'CTZYX', 'PhysicalSizeX': 65, 'PhysicalSizeXUnit': 'nm', 'PhysicalSizeY': 65, 'PhysicalSizeYUnit': 'nm'})
imwrite('rgb.ome.tif', series(4, 3).astype('u1'), photometric='rgb', metadata={'axes': 'TYXS'})
order = [(time, channel) for time in (2, 0, 1) for channel in (1, 0)]
for own in (0, 1):
    blocks = ''.join(f'<TiffData FirstT="{time}" FirstC="{channel}" IFD="{index // 2}"><UUID FileName="c{channel}">urn:{channel}</UUID></TiffData>' for index, (time, channel) in enumerate(order))
    xml = f'<OME UUID="urn:{own}"><Image><Pixels DimensionOrder="XYCZT" SizeC="2" SizeZ="1" SizeT="3">{blocks}</Pixels></Image></OME>'
    imwrite(f'spread-{own}.tif', pages[[10 * own + time for time in (2, 0, 1)]], description=xml, metadata=None, photometric='minisblack')
imwrite('elsewhere.tif', pages[:2], description='<OME UUID="urn:1"><BinaryOnly MetadataFile="a.ome"/></OME>', metadata=None)
imwrite('named.tif', hyper, photometric='minisblack', metadata={'axes': 'ZTCYX'})
imwrite('unnamed.tif', pages.reshape(12, 2, ${HEIGHT}, ${WIDTH}), photometric='minisblack')
`,
  );
});

describe('samples', () => {
  test.each(TYPES)('%s values are true in every layout', async (kind, gain, offset) => {
    for (const layout of LAYOUTS) {
      const frame = await firstFrame(folder, `${kind}-${layout}.tif`);
      expect([layout, ...valuesOf(frame)]).toEqual([layout, ...pattern({ channels: 3, gain, offset })]);
    }
  });

  test.each(COMPRESSIONS)('%s compression, in both byte orders', async (compression) => {
    for (const order of ['-L', '-B']) {
      run(folder, 'tiffcp', order, '-c', compression, 'u2-strips.tif', 'packed.tif');
      expect(valuesOf(await firstFrame(folder, 'packed.tif'))).toEqual(pattern({ channels: 3, gain: 259 }));
    }
  });

  test.each(['f4', 'f8'])('the floating-point predictor on %s', async (kind) => {
    run(folder, 'tiffcp', '-c', 'lzw:3', '-t', '-w', '16', '-l', '16', `${kind}-strips.tif`, 'predicted.tif');
    expect(valuesOf(await firstFrame(folder, 'predicted.tif'))).toEqual(
      pattern({ channels: 3, gain: 0.125, offset: -3 }),
    );
  });

  test.each(['1', '300'])('Zstandard in strips of %s rows', async (rows) => {
    run(folder, 'tiffcp', '-c', 'zstd', '-r', rows, 'noise.tif', 'long.tif');
    expect(readFileSync(at('noise.raw')).equals((await firstFrame(folder, 'long.tif')).samples)).toBe(true);
  });

  test('an LZW strip long enough to fill and clear its table, with its bits in either order', async () => {
    for (const fill of ['msb2lsb', 'lsb2msb']) {
      run(folder, 'tiffcp', '-c', 'lzw', '-r', '300', '-f', fill, 'noise.tif', 'long.tif');
      expect(readFileSync(at('noise.raw')).equals((await firstFrame(folder, 'long.tif')).samples)).toBe(true);
    }
  });

  test.each([1, 4, 10, 12, 14])('%i-bit samples keep their own units', async (bits) => {
    run(
      folder,
      'convert',
      'white.tif',
      '-auto-level',
      '-depth',
      String(bits),
      '-compress',
      'none',
      '-define',
      'quantum:polarity=min-is-black',
      'narrow.tif',
    );
    const top = 2 ** bits - 1;
    const wanted = run(folder, 'convert', 'narrow.tif', '-depth', '16', '-endian', 'LSB', 'gray:-');
    const values = valuesOf(await firstFrame(folder, 'narrow.tif'));
    const scaled = values.map((_, index) => (wanted.readUInt16LE(2 * index) / 65535) * top);
    expect(largestError(values, scaled)).toBeLessThan(0.5 + top / 65535);
    expect(Math.max(...values)).toBeGreaterThan(0.9 * top);
  });

  test('JPEG compression and inks go through libtiff', async () => {
    run(folder, 'convert', '-size', '48x32', 'gradient:red-blue', '-depth', '8', 'smooth.tif');
    run(folder, 'tiffcp', '-c', 'jpeg:95', '-r', '16', 'smooth.tif', 'jpeg.tif');
    const smooth = valuesOf(await firstFrame(folder, 'smooth.tif'));
    expect(largestError(valuesOf(await firstFrame(folder, 'jpeg.tif')), smooth)).toBeLessThan(12);
    run(folder, 'convert', 'smooth.tif', '-colorspace', 'CMYK', 'inks.tif');
    const [red, green, blue] = valuesOf(await firstFrame(folder, 'inks.tif'));
    expect(red - Math.max(green, blue)).toBeGreaterThan(150);
  });
});

describe('meaning', () => {
  test('white-is-zero and palettes', async () => {
    expect(valuesOf(await firstFrame(folder, 'white.tif'))).toEqual(pattern());
    expect(valuesOf(await firstFrame(folder, 'palette.tif'))).toEqual(pattern({ channels: 3 }));
  });

  test.each(['alpha.tif', 'no-data.tif'])('%s marks pixels as missing', async (name) => {
    expect(Array.from((await firstFrame(folder, name)).flags)).toEqual(pattern().map((value) => Number(value === 7)));
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 8])('orientation %i is applied as ImageMagick applies it', async (turn) => {
    const frame = await firstFrame(folder, `turn-${turn}.tif`);
    expect(frame.width).toBe(turn < 5 ? WIDTH : HEIGHT);
    expect(valuesOf(frame)).toEqual([...run(folder, 'convert', `turn-${turn}.tif`, '-auto-orient', 'rgb:-')]);
  });

  test('thumbnails are not frames', async () => {
    const stack = await open(at('thumbnails.tif'));
    expect([timesOf(stack), stack.leftOut]).toEqual([[0, 1, 2], []]);
    expect(await open(at('cover.tif'))).toMatchObject({
      frames: [{ width: WIDTH }, { width: WIDTH }],
      leftOut: [{ number: 1 }],
    });
  });

  test('a pixel size is taken from the resolution, unless that is the default for screens', async () => {
    expect((await open(at('scan.tif'))).metadata.pixelSize).toEqual([25400 / 600, 25400 / 300]);
    expect((await open(at('screen.tif'))).metadata.pixelSize).toBeUndefined();
  });

  test('camera RAW gets advice, whatever its name', async () => {
    await expect(open(at('raw.tif'))).rejects.toMatchObject(refusal(/raw\.tif.*camera RAW.*16-bit TIFF/));
  });
});

describe('axes', () => {
  test('a hyperstack is refused with its axes named, until the user picks', async () => {
    const axes = /imagej\.tif has 2 channels, 3 z-planes and 4 time points/;
    await expect(open(at('imagej.tif'))).rejects.toMatchObject(refusal(axes));
    await expect(open(at('imagej.tif'), { channel: 1, frames: '1-4' })).rejects.toMatchObject(
      refusal(/--plane \(1 to 3\)/),
    );
    await expect(open(at('imagej.tif'), { channel: 3, plane: 1 })).rejects.toMatchObject(refusal(/no channel 3/));
    const stack = await open(at('imagej.tif'), { channel: 2, plane: 3 });
    expect(timesOf(stack)).toEqual([5, 11, 17, 23]);
    expect(stack.metadata.pixelSize).toEqual([0.25, 0.5]);
  });

  test('OME and tifffile stacks follow their own order of axes', async () => {
    const ome = await open(at('a.ome.tif'), { channel: 2, plane: 2 });
    expect(timesOf(ome)).toEqual([7, 9, 11]);
    expect(ome.metadata.pixelSize[0]).toBeCloseTo(0.065);
    expect(timesOf(await open(at('named.tif'), { channel: 1, plane: 4 }))).toEqual([18, 20, 22]);
    await expect(open(at('unnamed.tif'))).rejects.toMatchObject(refusal(/2 channels and 12 time points/));
  });

  test('an OME data set spread over files is followed plane by plane', async () => {
    const files = [at('spread-0.tif'), at('spread-1.tif')];
    await expect(open(files)).rejects.toMatchObject(refusal(/2 channels and 3 time points/));
    expect(timesOf(await open(files, { channel: 2 }))).toEqual([10, 11, 12]);
    await expect(open(files[0], { channel: 2 })).rejects.toMatchObject(refusal(/in another file/));
    await expect(open(at('elsewhere.tif'))).rejects.toMatchObject(refusal(/cannot be told from time/));
    expect(timesOf(await open(at('elsewhere.tif'), { frames: '1-' }))).toEqual([0, 1]);
  });

  test.each(['rgb.ome.tif', 'imagej-rgb.tif'])('the colours of %s are not channels to choose from', async (name) => {
    const { frames } = await open(at(name));
    expect(frames.map(valuesOf)).toEqual([0, 1, 2, 3].map((time) => pattern({ channels: 3, time })));
  });

  test('a z-stack is a time series only if the user says so', async () => {
    await expect(open(at('imagej-z.tif'))).rejects.toMatchObject(refusal(/5 z-planes.*--frames 1-5/));
    expect(timesOf(await open(at('imagej-z.tif'), { plane: 4 }))).toEqual([3]);
    expect(timesOf(await open(at('imagej-z.tif'), { frames: '1-5' }))).toEqual([0, 1, 2, 3, 4]);
  });

  test("ImageJ's plain stacks, whose images are all called slices, are read with a warning", async () => {
    const stack = await open(at('imagej-plain.tif'));
    expect(timesOf(stack)).toEqual([0, 1, 2, 3, 4]);
    expect(stack.warnings).toEqual([expect.stringMatching(/slices were read as frames/)]);
  });

  test("a page that kept its stack's description is one frame", async () => {
    const stack = await open(at('imagej-page.tif'));
    expect([timesOf(stack), stack.leftOut]).toEqual([[0], []]);
  });

  test('a large ImageJ stack has one directory for all its images, and may be cut off', async () => {
    const { frames } = await open(at('imagej-long.tif'));
    expect(frames).toHaveLength(24);
    expect(valuesOf(frames[23])).toEqual(pattern({ time: 23 }));
    writeFileSync(at('cut.tif'), readFileSync(at('imagej-long.tif')).subarray(0, -100));
    expect((await open(at('cut.tif'))).leftOut).toEqual([
      { name: 'cut.tif #24', number: 24, reason: expect.stringMatching(/cut off/) },
    ]);
  });

  test("ImageJ's values are the measurements, whatever their display table or stored offset", async () => {
    expect(valuesOf(await firstFrame(folder, 'imagej-lookup.tif'))).toEqual(pattern());
    expect(valuesOf(await firstFrame(folder, 'imagej-signed.tif'))).toEqual(pattern({ offset: -100 }));
  });

  test('the bands of a pixel are channels', async () => {
    await expect(open(at('bands.tif'))).rejects.toMatchObject(refusal(/5 channels/));
    expect(valuesOf(await firstFrame(folder, 'bands.tif', { channel: 5 }))).toEqual(
      pattern({ channels: 5 }).filter((_, index) => index % 5 === 4),
    );
  });
});
