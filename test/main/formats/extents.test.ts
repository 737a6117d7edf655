import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { notesOf } from '../../../src-core/image/provenance.ts';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { rasterFromPixels, reframe } from '../../../src-main/formats/raster.ts';
import { HEIGHT, level, open, pattern, python, scratchFolders, valuesOf, WIDTH } from './support.ts';

const folder = scratchFolders()();
const at = (name) => join(folder, name);

beforeAll(() => {
  python(
    folder,
    `
import os
from tifffile import imwrite, TiffWriter
def save(name, data, **options):
    os.makedirs(os.path.dirname(name) or '.', exist_ok=True)
    imwrite(name, data, **options)
def geo(x=0, y=0, size=10, zone=32632):
    return [(33550, 'd', 3, (size, size, 0)), (33922, 'd', 6, (0, 0, 0, 5000 + 10 * x, 9000 - 10 * y, 0)),
        (34735, 'H', 8, (1, 1, 0, 1, 3072, 0, 1, zone))]
grey = pattern().astype('u1')
for index, part in enumerate([grey[:9, :9], grey, grey[:-1], grey[:, :-2], np.pad(grey, (0, 3))]):
    save(f'crops/{index}.tif', part)
with TiffWriter('pages.tif') as file:
    for part in [grey, grey[:-1], grey[:-1]]: file.write(part, metadata=None)
save('maps/0.tif', grey, extratags=geo(500, 0))
save('maps/1.tif', grey, extratags=geo())
save('maps/2.tif', grey[5:, 20:], extratags=geo(20.3, 4.8))
save('maps/3.tif', np.pad(grey, (30, 2)), extratags=geo(-30, -30))
save('maps/4.tif', grey, extratags=geo(700, 0, zone=32633))
for index, part in enumerate([grey, grey, grey[5:, 20:], np.pad(grey, (30, 2)), grey]):
    mask = np.ones_like(part)
    mask[0, 1] = 0
    save(f'masks/{index}.tif', mask)

y, x = np.mgrid[:${HEIGHT}, :${WIDTH}]
noise = np.random.default_rng(1).normal(size=x.shape)
land = (900 + 10 * x + 20 * y + 9 * noise).round()
save('swath.tif', np.where(x < 12 - y / 3, 0, land).astype('u2'), extratags=geo())
save('warped.tif', np.where(x < 12 - y / 3, 0, land).astype('f4'))
save('resampled.tif', (land * (x - 9.7).clip(0, 1)).astype('u2'), extratags=geo())
save('lake.tif', (6 * x - 60 + 3 * noise).clip(0).astype('u1'), extratags=geo())
save('photons.tif', (noise > 1.5).astype('u2'))
save('letterbox.tif', np.where(y < 4, 0, land / 8).astype('u1'))
save('striped.tif', np.where((y + x // 9) % 8 // 3 == 1, 0, 900 + 10 * x + 20 * y).astype('u2'), extratags=geo())
axes, parts = ['line', 'samp', 'lat', 'long', 'height'], ['lineNum', 'lineDen', 'sampNum', 'sampDen']
numbers = iter(range(2, 92))
open('lake.RPB', 'w').write(''.join(f'{axis}{role} = +{next(numbers)}.0;' for role in ['Offset', 'Scale'] for axis in axes)
    + ''.join(f'{part}Coef = {tuple(next(numbers) for _ in range(20))};' for part in parts))
keys = [f'{axis}_{role}' for role in ['off', 'scale'] for axis in axes] + [f'{part[:4]}_{part[4:]}_coeff_{term}' for part in parts for term in range(1, 21)]
open('swath_RPC.TXT', 'w').writelines(f'{key.upper()}: {number} pixels{chr(10)}' for number, key in enumerate(keys, 2))
for name, alpha in [('infrared', grey), ('feathered', (60 * x).clip(0, 255))]:
    save(name + '.tif', np.dstack([pattern(3, 1), alpha]).astype('u1'), photometric='rgb', extrasamples=['unassalpha'], extratags=geo())
`,
  );
});

const where = (holds) => Array.from({ length: WIDTH * HEIGHT }, (_, at) => holds(at % WIDTH, Math.floor(at / WIDTH)));
const measured = ({ samples, flags }) => Array.from(samples, (value, pixel) => (flags?.[pixel] ? null : value));
const patternWhere = (holds) => where((x, y) => (holds(x, y) ? level(x, y, 0, 0) : null));
const missing = ({ flags }) => where((x, y) => flags?.[y * WIDTH + x] === PixelFlag.missing);

describe('frames of unequal extent', () => {
  test('are all used, on the pixels of the first that is not a misfit', async () => {
    const stack = await open(at('crops'));
    expect(stack.frames.map(measured)).toEqual([
      pattern(),
      patternWhere((_, y) => y < HEIGHT - 1),
      patternWhere((x) => x < WIDTH - 2),
      pattern(),
    ]);
    expect(stack.leftOut.map(({ name }) => name)).toEqual(['0.tif']);
    expect(notesOf(stack).join()).toMatch(/3 were laid on the 37 × 23 pixels of 1\.tif/);
  });

  test('may be pages of one file', async () => {
    const { frames } = await open(at('pages.tif'));
    expect(frames.map(measured)).toEqual([pattern(), ...new Array(2).fill(patternWhere((_, y) => y < HEIGHT - 1))]);
  });

  test('lie where their coordinates say, if those are in one system, and keep their own place on the map', async () => {
    const { frames, leftOut, provenance } = await open(at('maps'));
    expect(frames.map(measured)).toEqual([pattern(), patternWhere((x, y) => x >= 20 && y >= 5), pattern(), pattern()]);
    expect(leftOut).toMatchObject([{ name: '0.tif', reason: 'Its coordinates put it wholly outside 1.tif.' }]);
    expect(provenance.frames.get(3).metadata.geoTags.get(33922).slice(3, 5)).toEqual([5003, 9002]);
  });

  test('take their masks with them', async () => {
    const [whole, part, larger] = (await open(at('maps'), { masks: at('masks') })).frames;
    expect(missing(whole)).toEqual(where((x, y) => x === 1 && y === 0));
    expect(missing(part)).toEqual(where((x, y) => x < 20 || y < 5 || (x === 21 && y === 5)));
    expect(missing(larger)).not.toContain(true);
  });

  test('keep the colours of a mosaic', () => {
    const raster = { width: 4, height: 4, channels: 1, bits: 8, samples: new Uint8Array(16), mosaic: 'RGGB' };
    const mosaicFrom = (x, y) => reframe(raster, { x, y, width: 6, height: 6 }).mosaic;
    expect([mosaicFrom(-1, 0), mosaicFrom(0, -1), mosaicFrom(1, -3)]).toEqual(['GRBG', 'GBRG', 'BGGR']);
  });
});

describe('what a satellite did not measure', () => {
  test.each(['swath.tif', 'warped.tif'])('the zeros that fill %s are missing', async (name) => {
    const { frames, warnings } = await open(at(name));
    expect(missing(frames[0])).toEqual(where((x, y) => x < 12 - y / 3));
    expect(warnings.join()).toMatch(/exact zeros/);
  });

  test('so is the rim that resampling blended with them', async () => {
    expect(missing((await open(at('resampled.tif'))).frames[0])).toEqual(where((x) => x <= 10));
  });

  test.each(['lake.tif', 'photons.tif', 'letterbox.tif'])('the zeros of %s are dark', async (name) => {
    const [frame] = (await open(at(name))).frames;
    expect([frame.samples.includes(0), frame.flags]).toEqual([true, undefined]);
  });

  test('stripes are bridged for registration, and are no measurements', async () => {
    const [{ samples, flags }] = (await open(at('striped.tif'))).frames;
    const isGap = (x, y) => Math.floor(((y + Math.floor(x / 9)) % 8) / 3) === 1;
    expect(Array.from(flags, Boolean)).toEqual(where(isGap));
    const inner = (values) => Array.from(values).slice(4 * WIDTH, -4 * WIDTH);
    expect(inner(flags)).not.toContain(PixelFlag.missing);
    expect(inner(samples)).toEqual(inner(where((x, y) => 900 + 10 * x + 20 * y)));
  });

  test('a fourth band hides pixels only if it is a mask, and can be chosen', async () => {
    const [colours] = (await open(at('infrared.tif'))).frames;
    expect(measured(colours)).toEqual(pattern({ channels: 3, time: 1 }));
    expect(valuesOf((await open(at('infrared.tif'), { channel: 4 })).frames[0])).toEqual(pattern());
    const decoded = Uint8Array.from([0, 20, 90, 200].flatMap((infrared) => [9, 9, 9, infrared]));
    expect(Array.from(rasterFromPixels(4, 1, 8, decoded).flags)).toEqual([PixelFlag.missing, 0, 0, 0]);
    expect(missing((await open(at('feathered.tif'))).frames[0])).toEqual(where((x) => x < 3));
  });
});

test.each(['lake.tif', 'swath.tif'])('the RPCs of %s are found in the file beside it', async (name) => {
  const { geoTags } = (await open(at(name))).metadata;
  expect(geoTags.get(50844)).toEqual(Array.from({ length: 92 }, (_, place) => (place < 2 ? -1 : place)));
});
