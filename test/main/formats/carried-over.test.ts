import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { exportPicture } from '../../../src-main/formats/export-picture.ts';
import { writeResults } from '../../../src-main/formats/results.ts';
import { open, pattern, pictureOf, python, savePattern, scratchFolders } from './support.ts';

const newFolder = scratchFolders();
const IDENTITY = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const STAR = { x: 7.25, y: 3.5, xStd: 0.1, yStd: 0.1, flux: [9], fluxStd: [1], saturated: false };

/** The region 4,2,10,8 at 3×, as if reconstructed with this motion. The last frame is the reference. */
async function written(input, out, motions, { values = pattern({ width: 30, height: 24 }), metadata = {} } = {}) {
  const read = await open(input);
  const stack = { ...read, metadata: { ...read.metadata, ...metadata } };
  const frames = stack.frames.map(({ name }, index) => ({ name, used: !!motions[index], toReference: motions[index] }));
  const settings = resolveSettings({ scale: 3, roi: '4,2,10,8' });
  const rest = { format: 1, channels: 1, seconds: {}, versions: {}, sampler: {}, warnings: [] };
  const report = { ...rest, width: 30, height: 24, reference: frames.at(-1).name, frames, settings };
  const mean = pictureOf(values, 30, 24);
  await writeResults(
    out,
    { mean, std: mean, chains: [], report, ...(read.metadata.fitsCards && { stars: [STAR] }) },
    { stack },
  );
  return { stack, report, mean };
}

describe('FITS', () => {
  const HEADERS = {
    'bottom-up': 'dict(CDELT1=-1e-3, CDELT2=1.1e-3, CROTA2=25.0)',
    'top-down': "dict(ROWORDER='TOP-DOWN', CDELT1=-1e-3, CDELT2=1e-3, PC1_2=0.2, PC2_1=-0.3, LONPOLE=170.0)",
    distorted: `dict(CD1_1=-1e-3, CD1_2=2e-4, CD2_1=3e-4, CD2_2=1e-3, CTYPE1='RA---TAN-SIP', CTYPE2='DEC--TAN-SIP',
      A_ORDER=3, B_ORDER=3, A_2_0=2e-3, A_1_1=-1e-3, A_1_2=4e-5, B_0_2=1e-3, B_3_0=-5e-5, AP_ORDER=2, BP_ORDER=2, AP_2_0=-2e-3, BP_1_1=1e-3)`,
  };

  test('astropy finds the sky where it was, whichever frame was solved, and the keywords', async () => {
    const folder = newFolder();
    const prelude = `
import os
from astropy.io import fits
from astropy.wcs import WCS
headers = {${Object.entries(HEADERS).map(([name, cards]) => `'${name}': ${cards}`)}}`;
    python(
      folder,
      `${prelude}
for name, cards in headers.items():
    os.mkdir(name)
    for time in range(3):
        header = fits.Header({'OBJECT': "Barnard's Loop", 'FILTER': '2', 'FOCALLEN': 530.0, 'EXPTIME': 60 + time, 'SITELAT': 51.5, 'DATE-OBS': f'2024-03-01T21:0{time}:00'})
        if time == 1 or (time == 2 and name != 'distorted'):
            header.update({'CTYPE1': 'RA---TAN', 'CTYPE2': 'DEC--TAN', 'CRVAL1': 359.99 + time, 'CRVAL2': 61.0, 'CRPIX1': 15.5, 'CRPIX2': 9.0, **cards})
        fits.writeto(f'{name}/{time}.fits', pattern(1, time).astype('uint16'), header)`,
    );
    const turned = [
      [-0.8, 0.6, 20],
      [-0.6, -0.8, 30],
      [0, 0, 1],
    ];
    for (const name of Object.keys(HEADERS)) {
      const out = join(folder, `${name}-out`);
      const { mean, ...made } = await written(join(folder, name), out, [null, turned, IDENTITY]);
      await exportPicture(join(out, 'export.fits'), mean, { ...made, kind: 'mean', format: 'fits', bits: 16 });
      expect(readdirSync(out)).toContain('stretched.png');
    }
    const found = JSON.parse(
      python(
        folder,
        `${prelude}
errors = []
for name in headers:
    def sky(x, y):
        place = np.array([4 + (x - 1) / 3, 2 + (y - 1) / 3, 1 + 0 * x])
        u, v, _ = np.linalg.solve(${JSON.stringify(turned)}, place) if name == 'distorted' else place
        source = WCS(fits.getheader(f"{name}/{1 if name == 'distorted' else 2}.fits"))
        return np.array(source.all_pix2world(u, v if name == 'top-down' else 22 - v, 0))
    x, y = np.array([0., 29, 3, 29]), np.array([0., 1, 23, 20])
    for file in ['mean', 'std', 'export']:
        with fits.open(f'{name}-out/{file}.fits') as units:
            units.verify('exception')
            header = units[0].header
            errors.append(abs(np.array(WCS(header).all_pix2world(x, 23 - y, 0)) - sky(x, y)).max())
            errors.append(abs(units[0].data[::-1][:23] - pattern()[:, :30]).max())
    star = np.genfromtxt(f'{name}-out/stars.csv', delimiter=',', names=True)
    errors.append(abs(sky(7.25, 3.5) - [star['ra'], star['dec']]).max())
print(json.dumps({'error': float(max(errors)), 'header': {key: header[key] for key in header if key != 'HISTORY'}}))`,
      ),
    );
    expect(found.error).toBeLessThan(1e-7);
    expect(found.header).toMatchObject({
      OBJECT: "Barnard's Loop",
      FILTER: '2',
      FOCALLEN: 530,
      EXPTIME: 123,
      SUBEXP: 62,
    });
    expect(found.header).toMatchObject({ NCOMBINE: 2, 'DATE-OBS': '2024-03-01T21:01:00', AP_ORDER: 2 });
    expect(found.header).not.toHaveProperty('SITELAT');
  });
});

test("a GeoTIFF's result lies where its region did, for areas, points, a turned grid and control points", async () => {
  const folder = newFolder();
  const keys = (type) => `(34735, 'H', 16, (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, ${type}, 3072, 0, 1, 32633))`;
  const grid = (x) => `(33550, 'd', 3, (30, 15, 0)), (33922, 'd', 6, (0, 0, 0, ${x}, 4000, 0))`;
  const tags = {
    area: `${keys(1)}, ${grid('500 + time')}`,
    point: `${keys(2)}, ${grid(500)}`,
    turned: `${keys(1)}, (34264, 'd', 16, (30, 3, 0, 500, 6, -15, 0, 4000, 0, 0, 0, 0, 0, 0, 0, 1))`,
    control: `${keys(1)}, (33922, 'd', 12, (4, 2, 0, 7, 8, 0, 14, 10, 0, 9, 6, 0))`,
  };
  const names = Object.keys(tags);
  const make = (name) => `
for time in range(2): tifffile.imwrite(f'${name}{time}.tif', pattern().astype('uint8'), extratags=[${tags[name]}])`;
  python(folder, `import tifffile${names.map(make).join('')}`);
  for (const name of names)
    await written(
      [0, 1].map((time) => join(folder, `${name}${time}.tif`)),
      join(folder, name),
      [IDENTITY, IDENTITY],
    );
  const [area, point, turned, control] = JSON.parse(
    python(
      folder,
      `import tifffile
pages = [tifffile.TiffFile(f'{name}/std.tif').pages[0] for name in ${JSON.stringify(names)}]
print(json.dumps([{code: np.round(np.ravel(page.tags[code].value), 6).tolist() for code in (33550, 33922, 34264, 34735) if code in page.tags} for page in pages]))`,
    ),
  );
  expect(area).toMatchObject({ 33550: [10, 5, 0], 33922: [0, 0, 0, 621, 3970, 0] });
  expect(area[34735].at(-1)).toBe(32633);
  expect(point[33922]).toEqual([0, 0, 0, 610, 3975, 0]);
  expect(turned[34264].slice(0, 8)).toEqual([10, 1, 0, 626, 2, -5, 0, 3994]);
  expect(control[33922].map((value) => value + 0)).toEqual([0, 0, 0, 7, 8, 0, 30, 24, 0, 9, 6, 0]);
});

test("a satellite's RPCs follow the result's pixels, and its band's scale follows the stored levels", async () => {
  const folder = newFolder();
  python(
    folder,
    `import tifffile
rpc = np.r_[0, 0, 11, 18, 45, 5, 100, 12, 19, .01, .01, 500, np.random.default_rng(1).normal(size=80)]
items = '<Item name="SCALE" sample="0" role="scale">0.5</Item><Item name="OFFSET" sample="0" role="offset">-7</Item>'
items += '<Item name="STATISTICS_MEAN" sample="0">3</Item><Item name="UNITTYPE" sample="0" role="unittype">K</Item>'
tifffile.imwrite('a.tif', pattern().astype('u1'), extratags=[(50844, 'd', 92, rpc), (42112, 's', 0, f'<GDALMetadata>{items}</GDALMetadata>')])`,
  );
  const { mean, ...made } = await written(join(folder, 'a.tif'), join(folder, 'out'), [IDENTITY]);
  await exportPicture(join(folder, 'out/deep.tif'), mean, { ...made, kind: 'mean', format: 'tiff', bits: 16 });
  const [error, ...units] = JSON.parse(
    python(
      folder,
      `import tifffile, xml.etree.ElementTree as xml
tags = lambda name: tifffile.TiffFile(name).pages[0].tags
def pixel(name):
    rpc = np.array(tags(name)[50844].value)
    line, under, sample, below = rpc[12:].reshape(4, 20) @ np.linspace(-1, 1, 20)
    return np.array([rpc[3] + rpc[8] * sample / below, rpc[2] + rpc[7] * line / under])
units = [{item.get('role'): item.text for item in xml.fromstring(tags(f'out/{name}.tif')[42112].value)} for name in ['mean', 'std', 'deep']]
print(json.dumps([abs(pixel('out/mean.tif') - (3 * (pixel('a.tif') - [4, 2]) + 1)).max(), *units]))`,
    ),
  );
  expect(error).toBeLessThan(1e-9);
  expect(units).toEqual([
    { scale: '0.5', offset: '-7', unittype: 'K' },
    { scale: '0.5', offset: '0', unittype: 'K' },
    { scale: String(0.5 / 257), offset: '-7', unittype: 'K' },
  ]);
});

test("a photograph's result keeps its camera and date, and not its position", async () => {
  const folder = newFolder();
  const exif = {
    IFD0: { Make: 'Acme', Model: 'One' },
    IFD2: { DateTimeOriginal: '2021:02:03 04:05:06' },
    IFD3: { GPSLatitudeRef: 'N' },
  };
  await sharp(await savePattern(join(folder, 'a.png')))
    .withExif(exif)
    .toFile(join(folder, 'a.jpg'));
  await written(join(folder, 'a.jpg'), join(folder, 'out'), [IDENTITY]);
  const found = JSON.parse(
    python(
      folder,
      `import tifffile
from PIL import Image
tags, exif = tifffile.TiffFile('out/mean.tif').pages[0].tags, Image.open('out/mean.png').getexif()
assert {'ExifVersion', 'FlashpixVersion', 'ColorSpace'} <= set(tags[34665].value)
print(json.dumps([[tags[271].value, tags[272].value, tags[34665].value['DateTimeOriginal'], 34853 in tags],
  [exif[271], exif[272], exif.get_ifd(34665)[36867], 34853 in exif]]))`,
    ),
  );
  expect(found).toEqual(new Array(2).fill(['Acme', 'One', '2021:02:03 04:05:06', false]));
});

test("linear light takes sRGB's curve in mean.png, and the report says so", async () => {
  const folder = newFolder();
  const values = new Array(30 * 24).fill(0.18).with(0, -0.1).with(1, 1.7);
  const input = await savePattern(join(folder, 'a.png'), { bits: 16 });
  await written(input, join(folder, 'out'), [IDENTITY], { values, metadata: { isLinearLight: true } });
  const [black, white, grey] = await sharp(join(folder, 'out/mean.png')).toColourspace('b-w').raw().toBuffer();
  expect([black, white, grey]).toEqual([0, 255, 118]);
  expect(JSON.parse(readFileSync(join(folder, 'out/report.json'), 'utf8')).previews.mean.curve).toBe('sRGB');
});
