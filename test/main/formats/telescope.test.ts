import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { resultToSky } from '../../../src-main/formats/carried/sky-header.ts';
import { listInputFiles } from '../../../src-main/formats/open-stack.ts';
import { WRITE_DNG } from './readers/dng.ts';
import { HEIGHT, largestError, open, pattern, python, savePattern, scratchFolders, WIDTH } from './support.ts';

const newFolder = scratchFolders();
const folder = newFolder();
const at = (name) => join(folder, name);

beforeAll(() => {
  python(
    folder,
    `${WRITE_DNG}
import base64
def fits(name, data, **cards):
    cards = dict(SIMPLE='T', BITPIX=-32, NAXIS=2, NAXIS1=data.shape[1], NAXIS2=data.shape[0], **cards)
    header = ''.join(f'{key:8}= {value}'.ljust(80) for key, value in cards.items()) + 'END'
    open(name + '.fit', 'wb').write(header.ljust(2880).encode() + data.astype('>f4').tobytes())
def xisf(name, data, inside='', after='', **cards):
    inside += ''.join(f'<FITSKeyword name="{key}" value="{value}"/>' for key, value in cards.items())
    xml = f'<xisf><Image geometry="${WIDTH}:${HEIGHT}:1" sampleFormat="Float32" location="attachment:2048:{4 * data.size}">{inside}</Image>{after}</xisf>'.encode()
    open(name + '.xisf', 'wb').write((b'XISF0100' + len(xml).to_bytes(8, 'little') + xml).ljust(2048, bytes(1)) + data.astype('<f4').tobytes())
for name, data in [('light', pattern() + 1000), ('dark', pattern())]:
    fits(name, data)
    fits(name + '-down', data, ROWORDER='TOP-DOWN')
    fits(name + '-up', data, ROWORDER='BOTTOM-UP')
    fits(name + '-flipped', data[::-1], ROWORDER='BOTTOM-UP')
    xisf(name, data)
    imwrite(name + '.tif', data.astype('f4'))
noise = np.random.default_rng(2).normal(0, 5, (2, *pattern().shape))
for name, data in [('noisy', 1000 + noise[0] + noise[1] / 2), ('right', noise[0]), ('reversed', noise[0, ::-1])]:
    fits(name, data)

sky = dict(CTYPE1='RA---TAN', CTYPE2='DEC--TAN', CRVAL1=100, CRVAL2=0, CRPIX1=11, CD1_1=-1e-3, ROWORDER='TOP-DOWN')
def doubles(name, *values):
    return f'<Property id="PCL:AstrometricSolution:{name}" location="inline:base64">{base64.b64encode(np.array(values, "<f8").tobytes()).decode()}</Property>'
xisf('keywords', pattern(), **sky, CRPIX2=18, CD2_2=1e-3)
xisf('other-program', pattern(), after='<Property id="XISF:CreatorApplication">Capture</Property>', **sky, CRPIX2=6, CD2_2=-1e-3)
xisf('properties', pattern(), doubles('ReferenceCelestialCoordinates', 100, 0) + doubles('ReferenceImageCoordinates', 10.5, 5.5)
    + doubles('LinearTransformationMatrix', -1e-3, 0, 0, -1e-3))

current = np.random.default_rng(1).integers(0, 40, (32, 48))
for name, turn in [('level', 1), ('upright', 6)]:
    dng(name + '.dng', (960 + current) / 3839, 'RGGB', turn=turn)
dng('dark.dng', current / 3839, 'RGGB')
fits('counts', 256 + current, ROWORDER='TOP-DOWN')
fits('shares', (256 + current[::-1]) / 65535, ROWORDER='BOTTOM-UP')
fits('unbiased', current, ROWORDER='TOP-DOWN')
fits('converted', 256 + 960 + current, ROWORDER='TOP-DOWN')
`,
  );
});

const calibrated = async (light, dark) => (await open(at(light), { dark: at(dark) })).frames[0].samples;
const isFlatAt = (samples, level, within) => largestError(samples, new Array(samples.length).fill(level)) < within;

describe('a master', () => {
  test.each([
    ['light.fit', 'dark.xisf'],
    ['light.fit', 'dark-down.fit'],
    ['light.fit', 'dark.tif'],
    ['light-up.fit', 'dark.xisf'],
    ['light-down.fit', 'dark.fit'],
    ['light.xisf', 'dark.fit'],
    ['light-down.fit', 'dark-flipped.fit'],
    ['light.tif', 'dark-flipped.fit'],
  ])('lies as stored unless both state their rows: %s, %s', async (light, dark) => {
    expect(isFlatAt(await calibrated(light, dark), 1000, 1e-3)).toBe(true);
  });

  test('that is upside down all the same is pointed out', async () => {
    const warningsWith = async (dark) => (await open(at('noisy.fit'), { dark: at(dark) })).warnings;
    expect(await warningsWith('right.fit')).toEqual([]);
    expect(await warningsWith('reversed.fit')).toEqual([expect.stringMatching(/reversed\.fit.*upside down.*ROWORDER/)]);
  });

  test.each([
    ['level.dng', 'counts.fit'],
    ['level.dng', 'shares.fit'],
    ['level.dng', 'unbiased.fit'],
    ['level.dng', 'dark.dng'],
    ['upright.dng', 'counts.fit'],
  ])('of camera RAW takes off the dark current, and not the black again: %s, %s', async (light, dark) => {
    expect(isFlatAt(await calibrated(light, dark), (960 / 3839) * 32767, 1.1)).toBe(true);
  });

  test('that is camera RAW serves lights that another program converted', async () => {
    expect(isFlatAt(await calibrated('converted.fit', 'dark.dng'), 960, 0.2)).toBe(true);
  });
});

test.each(['keywords', 'properties', 'other-program'])("north is up by an XISF file's %s", async (name) => {
  const stack = await open(at(`${name}.xisf`));
  const frames = [{ name: `${name}.xisf`, toReference: [1, 0, 0, 0, 1, 0, 0, 0, 1] }];
  const toSky = resultToSky(stack, { width: WIDTH, height: HEIGHT, frames, settings: { scale: 1 } });
  expect(toSky(7, 1)).toEqual([expect.closeTo(100.003, 6), expect.closeTo(0.004, 6)]);
  expect(Array.from(stack.frames[0].samples)).toEqual(pattern());
});

test.each([
  ['M 42_1_9C, M 42_2_9C', 'failed_M 42_3_10C, stacked-16_M 42'],
  ['Light_1, Light_2, dark_stacked', 'BAD_Light_3, Light_4_rejected, Stacked_30_M 31'],
  ['Bad Ems 1, Bad Ems 2, notes', ''],
  ['stacked_1, stacked_2', ''],
])('a folder gives %s, and not %s', async (...lists) => {
  const night = newFolder();
  const [kept, passedOver] = lists.map((list) => list.split(', ').flatMap((name) => (name ? `${name}.png` : [])));
  for (const name of [...kept, ...passedOver]) await savePattern(join(night, name));
  expect((await listInputFiles([night])).map((path) => basename(path)).sort()).toEqual(kept.sort());
});
