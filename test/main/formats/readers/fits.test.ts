import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { firstFrame, open, pattern, python, refusal, scratchFolders, timesOf, valuesOf } from '../support.ts';

const folder = scratchFolders()();
const at = (name) => join(folder, name);

const TYPES = [
  ['u1', 1, 0],
  ['i2', 259, -32000],
  ['u2', 259, 0],
  ['i4', 65539, -8e6],
  ['u4', 65539, 0],
  ['i8', 3, -100],
  ['u8', 3, 0],
  ['f4', 0.125, -3],
  ['f8', 0.125, -3],
] as const;
const MOSAICS = ['RGGB', 'BGGR', 'GRBG', 'GBRG'];

beforeAll(() => {
  python(
    folder,
    `
from astropy.io import fits
def save(name, data, top_down=False, **cards):
    header = fits.Header(list(cards.items()) + ([('ROWORDER', 'TOP-DOWN')] if top_down else []))
    fits.writeto(name + '.fits', data if top_down else data[..., ::-1, :], header)
for kind, gain, offset in ${JSON.stringify(TYPES)}:
    save(kind, (pattern() * gain + offset).astype(kind))
grey, cube = pattern().astype('i2'), series(12).astype('u1')
save('top-down', grey, True, XPIXSZ=3.76, YPIXSZ=3.76, OBJECT="it's / here")
scaled = fits.PrimaryHDU(pattern()[::-1] * 0.5 + 10)
scaled.scale('int16', bscale=0.5, bzero=10)
scaled.writeto('scaled.fits')
save('blank', grey, BLANK=7)
save('nan', np.where(grey == 7, np.nan, grey).astype('f4'))
save('rgb', np.moveaxis(pattern(3), 2, 0).astype('u2'))
save('rgb-series', np.moveaxis(series(5, 3), 3, 1).astype('u1'))
save('cube', cube)
save('three-times', cube[:3], CTYPE3='TIME')
save('spectrum', cube, CTYPE3='FREQ')
save('four-axes', cube.reshape(6, 2, *grey.shape))
image = lambda time, name: fits.ImageHDU(cube[time, ::-1], name=name)
table = fits.BinTableHDU.from_columns([fits.Column(name='a', format='E', array=np.arange(999.0))])
fits.HDUList([fits.PrimaryHDU(), image(0, 'SCI'), image(5, 'ERR'), table, image(1, 'SCI')]).writeto('extensions.fits')
fits.HDUList([fits.PrimaryHDU(), fits.CompImageHDU(grey[::-1].copy())]).writeto('packed.fits')

y, x = np.mgrid[:24, :36]
scene = {'R': 30 + x + y, 'G': 100 + x, 'B': 200 + y}
for name in ${JSON.stringify(MOSAICS)}:
    raw = np.choose(2 * (y % 2) + x % 2, [scene[colour] for colour in name]).astype('u2')
    save(name + '-top-down', raw, True, BAYERPAT=name)
    save(name + '-from-top', raw, BAYERPAT=name)
    save(name + '-from-bottom', raw, BAYERPAT=name[2:] + name[:2])
    save(name + '-odd', raw[:-1], BAYERPAT=name)
    save(name + '-offset', raw, True, BAYERPAT=name[::-1], XBAYROFF=1, YBAYROFF=1)
`,
  );
});

test.each(TYPES)('%s values are true, and upright', async (kind, gain, offset) => {
  expect(valuesOf(await firstFrame(folder, `${kind}.fits`))).toEqual(pattern({ gain, offset }));
});

test('sixteen bits stay sixteen bits', async () => {
  expect(await firstFrame(folder, 'u2.fits')).toMatchObject({ bits: 16, samples: expect.any(Uint16Array) });
});

test('ROWORDER, the pixel size and BSCALE', async () => {
  const { frames, metadata } = await open(at('top-down.fits'));
  expect([valuesOf(frames[0]), metadata.pixelSize]).toEqual([pattern(), [3.76, 3.76]]);
  expect(valuesOf(await firstFrame(folder, 'scaled.fits'))).toEqual(pattern({ gain: 0.5, offset: 10 }));
});

test('BLANK and NaN are missing', async () => {
  const missing = pattern().map((value) => value === 7);
  expect(Array.from((await firstFrame(folder, 'blank.fits')).flags, Boolean)).toEqual(missing);
  expect(valuesOf(await firstFrame(folder, 'nan.fits')).map(Number.isNaN)).toEqual(missing);
});

test('three planes are colour, unless the header calls them time', async () => {
  expect(valuesOf(await firstFrame(folder, 'rgb.fits'))).toEqual(pattern({ channels: 3 }));
  expect(valuesOf((await open(at('rgb-series.fits'))).frames[4])).toEqual(pattern({ channels: 3, time: 4 }));
  expect(timesOf(await open(at('three-times.fits')))).toEqual([0, 1, 2]);
});

test('a cube is a series, but a spectrum or a fourth axis needs a choice', async () => {
  expect(timesOf(await open(at('cube.fits'), { frames: '10-' }))).toEqual([9, 10, 11]);
  await expect(open(at('spectrum.fits'))).rejects.toMatchObject(refusal(/12 channels/));
  await expect(open(at('four-axes.fits'))).rejects.toMatchObject(refusal(/2 channels and 6 time points/));
  expect(timesOf(await open(at('four-axes.fits'), { channel: 2 }))).toEqual([1, 3, 5, 7, 9, 11]);
});

test('extensions of one name are a series, and error maps and tables are not', async () => {
  expect(timesOf(await open(at('extensions.fits')))).toEqual([0, 1]);
  expect(timesOf(await open(at('packed.fits')))).toEqual([0]);
});

test.each(MOSAICS)('the mosaic %s is found however its header counts the rows', async (mosaic) => {
  for (const way of ['top-down', 'from-top', 'from-bottom', 'odd', 'offset']) {
    const frame = await firstFrame(folder, `${mosaic}-${way}.fits`);
    expect([way, frame.mosaic, frame.samples[0]]).toEqual([way, mosaic, { R: 30, G: 100, B: 200 }[mosaic[0]]]);
  }
});
