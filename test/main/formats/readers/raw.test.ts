import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { warpedBlock } from '../../../../src-core/image/blocks.ts';
import { develop, undevelop } from '../../../../src-core/image/development.ts';
import { IDENTITY } from '../../../../src-core/image/homography.ts';
import { colourAt } from '../../../../src-core/image/stack.ts';
import { crop, upright } from '../../../../src-main/formats/raster.ts';
import { developmentOf } from '../../../../src-main/formats/readers/raw/colours.ts';
import { runLibRaw } from '../../../../src-main/formats/readers/raw/libraw.ts';
import { unpackPhaseOne } from '../../../../src-main/formats/readers/raw/phase-one.ts';
import { jobOf, reconstruct, rms } from '../../../core/pipeline/harness.ts';
import { HEIGHT, largestError, open, pattern, python, refusal, scratchFolders, WIDTH } from '../support.ts';
import { WRITE_DNG } from './dng.ts';
import { WRITE_MAKERS } from './makers.ts';

const folder = scratchFolders()();
const at = (name) => join(folder, name);
const X_TRANS = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG';
const WHITE = 32767;
/** One of the file's levels, in the frame's. */
const STEP = 9;

beforeAll(() => {
  python(
    folder,
    `${WRITE_DNG}${WRITE_MAKERS}
import os
dng('odd.dng', np.pad(pattern() / 250, ((2, 0), (4, 0))), 'RGGB', black=(200, 260, 300, 400), corner=(1, 3),
    tags=[(50829, 'H', 4, (1, 3, 25, 41))])
for name, block, mosaic in [('quad', 2, 'GRBG'), ('nona', 3, 'RGGB')]:
    squares = np.kron(np.reshape(list(map(ord, mosaic)), (2, 2)), np.ones((block, block), int))
    dng(f'{name}.dng', np.kron(pattern(), np.ones((block, block))) / 250, ''.join(map(chr, squares.ravel())))
dng('stripes.dng', pattern() / 250, 'RGBG' * 4)

y, x = np.mgrid[:23, :37]
down, across = 8 * (y % 5 - 2), 6 * (x % 3) - 9
deltas = [(50716, '2i', 23, ratios(down[:, 0])), (50715, '2i', 37, ratios(across[0]))]
dng('deltas.dng', .1 + (down + across) / 3839, 'RGGB', tags=deltas)
dng('linear-deltas.dng', .1 + (down + across)[..., None] / 3839 * np.ones(3), tags=deltas)
def gain_map(gains, corner=(0, 0), planes=1, pitch=1):
    body = struct.pack('>10I4dI', *corner, 23, 37, 0, planes, pitch, pitch, 2, 2, 1, 1, 0, 0, planes)
    body += np.array(gains, '>f4').tobytes()
    return struct.pack('>4I', 9, 0x01030000, 1, len(body)) + body
def opcodes(tag, *maps):
    whole = struct.pack('>I', len(maps)) + b''.join(maps)
    return [(tag, 7, len(whole), whole)]
shade = lambda strength: .1 / (1 + strength * (x + .5) / 37 + 2 * (y + .5) / 23)
dng('shaded.dng', shade(x % 2 + 2 * (y % 2)), 'RGGB',
    tags=opcodes(51009, *[gain_map([1, 1 + k, 3, 3 + k], divmod(k, 2), pitch=2) for k in range(4)]))
by_colour = gain_map([1, 1, 1, 1, 2, 3, 3, 3, 3, 3, 4, 5], planes=3)
dng('shaded-by-colour.dng', np.dstack([shade(k) for k in range(3)]), 'GRBG', tags=opcodes(51022, by_colour))
dng('linear-shaded.dng', np.dstack([shade(k) for k in range(3)]), tags=opcodes(51009, by_colour))

counts = np.full((48, 64), 1000)
phase_one('back.tif', 8 * counts + np.arange(48)[:, None], 1024)
counts[10, 11] = 0
panasonic('known.rw2', counts)
panasonic('unknown.rw2', counts, 'QQ-1')
dng('blacks.dng', pattern() / 250, 'GBRG', black=(200, 240, 280, 320))
dng('x-trans.dng', pattern() / 250, X_TRANS)
dng('linear.dng', pattern(3) / 250)
dng('turned.dng', np.rot90(pattern()) / 250, 'RGGB', turn=6)
dng('rim.dng', np.pad(pattern() / 250, ((2, 0), (4, 0))), 'BGGR', tags=[(50829, 'H', 4, (2, 4, 25, 41))])
dng('flat.dng', np.ones((24, 24, 3)) * (TO_CAMERA @ [.5, .25, .125]), X_TRANS)

random = np.random.default_rng(1)
y, x = np.mgrid[:232, :280]
scene = np.full((232, 280, 3), .2)
for _ in range(260):
    inside = np.hypot(x - 280 * random.random(), y - 232 * random.random()) < random.uniform(6, 26)
    scene[inside] = random.uniform(.08, .5) * random.uniform(.75, 1.25, 3)
def view(scene, dx, dy, side):
    for axis in (0, 0, 1, 1):
        scene = (np.roll(scene, 1, axis) + 2 * scene + np.roll(scene, -1, axis)) / 4
    return scene[20 + dy:212 + dy, 20 + dx:260 + dx].reshape(192 // side, side, 240 // side, side, 3).mean((1, 3))
def burst(name, scene, mosaic, exposures):
    os.mkdir(name)
    for index, (dx, dy) in enumerate([(0, 0), (5, -2), (-6, 7), (11, 9), (-9, -5), (2, 14)]):
        light = exposures[index % len(exposures)] * view(scene, dx, dy, 4) @ TO_CAMERA.T
        balance = BALANCE * [1 + index / 20, 1, 1 - index / 20]
        dng(f'{name}/{index}.dng', light + random.normal(0, .001, light.shape), mosaic, balance=balance)
view(scene, 0, 0, 2).astype('f4').tofile('truth')
burst('bracket', scene, 'RGGB', [1, .25, 3])
burst('x-trans', scene, X_TRANS, [1])
burst('faint', .4 + .1 * scene, X_TRANS, [1])
scene[np.hypot(x - 140, y - 116) < 40] = 5
burst('blown', scene, 'GRBG', [1])
`,
  );
});

test.each([
  ['blacks.dng', 'GBRG', 1],
  ['x-trans.dng', X_TRANS, 1],
  ['turned.dng', 'RGGB', 1],
  ['rim.dng', 'BGGR', 1],
  ['odd.dng', 'BGGR', 1],
  ['quad.dng', 'GRBG', 1],
  ['nona.dng', 'RGGB', 1],
  ['linear.dng', undefined, 3],
])('%s gives the upright samples between its black and its white', async (name, mosaic, channels) => {
  const { frames, metadata } = await open(at(name));
  expect(frames[0]).toMatchObject({ width: WIDTH, height: HEIGHT, channels, samples: expect.any(Int16Array) });
  expect(frames[0].mosaic).toBe(mosaic);
  expect(largestError(frames[0].samples, pattern({ channels, gain: WHITE / 250 }))).toBeLessThan(STEP);
  expect(largestError(frames[0].development.balance, [2, 1, 1.6])).toBeLessThan(0.001);
  expect(metadata).toEqual({
    isLinearLight: true,
    startTime: '2021-03-04T05:06:07.000',
    camera: { make: 'Maker', model: 'Box', date: '2021:03:04 05:06:07' },
  });
});

test.each(['deltas', 'linear-deltas', 'shaded', 'shaded-by-colour', 'linear-shaded'])(
  '%s.dng is a flat field',
  async (name) => {
    const [{ samples }] = (await open(at(`${name}.dng`))).frames;
    expect(largestError(samples, new Array(samples.length).fill(0.1 * WHITE))).toBeLessThan(0.0012 * WHITE);
  },
);

test("a frame tells the sensor's own counts", async () => {
  const [{ development }] = (await open(at('blacks.dng'))).frames;
  expect(development.counts.black.map(Math.round)).toEqual([280, expect.closeTo(260, -1), 240]);
  expect(development.counts.scale).toBe(WHITE / (4095 - 320));
});

test('a pattern that cannot be read is refused', async () => {
  await expect(open(at('stripes.dng'))).rejects.toMatchObject(refusal(/stripes\.dng: .*4 × 4/));
});

test("Panasonic's dead pixels are repaired, and a camera that LibRaw does not know is pointed out", async () => {
  const [known, unknown] = [await open(at('known.rw2')), await open(at('unknown.rw2'))];
  const [{ samples, flags }] = known.frames;
  expect([new Set(samples).size, flags.findIndex(Boolean), flags.findLastIndex(Boolean)]).toEqual([1, 651, 651]);
  expect([known.warnings, unknown.warnings]).toEqual([[], [expect.stringMatching(/not know the Panasonic QQ-1/)]]);
});

test("Phase One's black is subtracted, also from a sensor that is read in bands", async () => {
  const path = at('back.tif');
  const [{ samples, development }] = (await open(path)).frames;
  const counts = Array.from(samples, (_, index) => 8000 - 1024 + (index >> 6));
  expect(
    largestError(
      Array.from(samples, (sample) => sample / development.counts.scale),
      counts,
    ),
  ).toBeLessThan(2);
  const { facts } = await runLibRaw({ path, wanted: 'header', settings: {} });
  expect(largestError((await unpackPhaseOne(path, facts, undefined, 64 * 30)).pixels.data, counts)).toBeLessThan(2);
});

test('a white balance that the camera has applied is not applied again', async () => {
  const header = await runLibRaw({ path: at('linear.dng'), wanted: 'header', settings: {} });
  expect([header.isBalanced, developmentOf({ ...header, isBalanced: true }).balance]).toEqual([false, [1, 1, 1]]);
});

test.each(['GRBG', X_TRANS])('the mosaic %s follows its pixels through every turn and crop', (mosaic) => {
  const coloursOf = ({ width, height, mosaic }) =>
    Uint8Array.from({ length: width * height }, (_, at) => colourAt(mosaic, at % width, Math.floor(at / width)));
  const shape = { width: 14, height: 10, channels: 1, bits: 8, mosaic };
  for (let orientation = 1; orientation <= 8; orientation++) {
    const moved = crop(upright({ ...shape, samples: coloursOf(shape) }, orientation), {
      x: 1,
      y: 2,
      width: 8,
      height: 7,
    });
    expect(moved.samples).toEqual(coloursOf(moved));
  }
});

test('a frame is shown in sRGB, and developing can be undone', async () => {
  const [frame] = (await open(at('flat.dng'))).frames;
  const shown = warpedBlock(frame, IDENTITY, 24, 24, true);
  const wanted = Array.from(shown.data, (_, index) => [0.5, 0.25, 0.125][index % 3]);
  expect(largestError(shown.data, wanted)).toBeLessThan(0.002);
  undevelop(shown, frame.development);
  develop(shown, frame.development);
  expect(largestError(shown.data, wanted)).toBeLessThan(0.002);
});

test('a file that cannot be decoded is left out, and the next still opens', async () => {
  writeFileSync(at('a-cut.dng'), readFileSync(at('blacks.dng')).subarray(0, 100));
  await expect(open(at('a-cut.dng'))).rejects.toMatchObject(refusal(/a-cut\.dng.*damaged/));
  const { frames, leftOut } = await open([at('a-cut.dng'), at('blacks.dng')]);
  expect([frames[0].name, leftOut[0].name]).toEqual(['blacks.dng', 'a-cut.dng']);
});

describe('a burst whose white balance drifts', () => {
  const inner = (data) =>
    Array.from(data).filter((_, index) => {
      const [x, y] = [Math.floor(index / 3) % 120, Math.floor(index / 360)];
      return Math.min(x, y, 119 - x, 95 - y) >= 8;
    });

  async function measure(name) {
    const truth = inner(new Float32Array(new Uint8Array(readFileSync(at('truth'))).buffer));
    const { mean, std, report } = await reconstruct(await open(at(name)), { preset: 'fast' });
    const error = rms(inner(mean.data).map((value, index) => value - truth[index]));
    return { error, deviation: rms(inner(std.data)), gains: report.frames.map(({ gain }) => gain) };
  }

  test('comes out of X-Trans in linear sRGB, with honest deviations', async () => {
    const { error, deviation, gains } = await measure('x-trans');
    expect(largestError(gains, [1, 1, 1, 1, 1, 1])).toBeLessThan(0.01);
    expect(error).toBeLessThan(0.015);
    expect(deviation / error).toBeGreaterThan(0.8);
    expect(deviation / error).toBeLessThan(2);
  });

  test("is registered by its scene, however faint beside X-Trans's pattern", async () => {
    const { alignment } = await jobOf(await open(at('faint')));
    const shifts = alignment.frames.flatMap(({ toReference }) => [4 * toReference[2], 4 * toReference[5]]);
    expect(largestError(shifts, [0, 0, 5, -2, -6, 7, 11, 9, -9, -5, 2, 14])).toBeLessThan(0.6);
  });

  test('may be bracketed, with its long exposures clipped', async () => {
    const { error, deviation, gains } = await measure('bracket');
    expect(largestError(gains, [1, 0.25, 3, 1, 0.25, 3])).toBeLessThan(0.03);
    expect(error).toBeLessThan(Math.min(0.015, deviation));
  });

  test('has neutral highlights where the sensor is blown', async () => {
    const { mean } = await reconstruct(await open(at('blown')), { preset: 'fast' });
    const core = Array.from({ length: 20 }, (_, row) => [
      ...mean.data.subarray(3 * ((38 + row) * 120 + 50), 3 * ((38 + row) * 120 + 70)),
    ]);
    expect(largestError(core.flat(), new Array(1200).fill(1))).toBeLessThan(0.03);
  });
});
