import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { notesOf } from '../../../src-core/image/provenance.ts';
import { listBatchStacks, sharedCalibration } from '../../../src-main/cli/batch-stacks.ts';
import { listInputFiles } from '../../../src-main/formats/open-stack.ts';
import { roleOfFolder } from '../../../src-main/formats/stack/roles.ts';
import { HEIGHT, largestError, open, pattern, refusal, scratchFolders, WIDTH } from './support.ts';

const newFolder = scratchFolders();
const pixels = (valueAt) => Array.from({ length: WIDTH * HEIGHT }, (_, at) => valueAt(at));

// A sensor: its bias, its dark current in a second, and its response, whose mean is 1.
const bias = pixels((at) => 500 + ((at * 37) % 41));
const current = pixels((at) => (at % 53 === 0 ? 20 : at % 3));
const response = pixels((at) => 1 + ((at % WIDTH) - 18) / 60);
const sky = pattern({ gain: 0.2, offset: 2000 });
const expose = (seconds, light) => pixels((at) => bias[at] + seconds * current[at] + light(at) * response[at]);
const light = (seconds) => expose(seconds, (at) => sky[at]);
const dark = (seconds) => expose(seconds, () => 0);
const flat = (level, seconds = 2) => expose(seconds, () => level);
const struck = (values, pixel) => values.with(pixel, 60000);

function fitsFile(values, cards = {}) {
  const { BITPIX = 16 } = cards;
  const all = { BITPIX, NAXIS: 2, NAXIS1: WIDTH, NAXIS2: values.length / WIDTH, ROWORDER: 'TOP-DOWN', ...cards };
  const lines = Object.entries({ ...all, ...(BITPIX === 16 && { BZERO: 32768 }) }).map(
    ([key, value]) => `${key.padEnd(8)}= ${typeof value === 'string' ? `'${value}'` : value}`,
  );
  const header = ['SIMPLE  = T', ...lines, 'END'].map((line) => line.padEnd(80)).join('');
  const data =
    BITPIX === 16
      ? Buffer.from(Int16Array.from(values, (value) => Math.round(value) - 32768).buffer).swap16()
      : Buffer.from(Float32Array.from(values).buffer).swap32();
  return Buffer.concat([Buffer.from(header.padEnd(2880)), data]);
}

function night(files) {
  const folder = newFolder();
  for (const [name, values, cards] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), fitsFile(values, cards));
  }
  return folder;
}

const errorOf = ({ frames }) => Math.max(...frames.map(({ samples }) => largestError(samples, sky)));

/** More flats than lights, with fading twilight, stars and cosmic rays. */
const wholeNight = (nameOf, cardsOf = () => ({})) =>
  night(
    [
      ['light', 60, [light(60), light(60)]],
      ['dark', 60, [0, 1, 2].map((index) => struck(dark(60), 10 + index))],
      ['flat', 2, Array.from({ length: 9 }, (_, index) => struck(flat(30000 - 2000 * index), 99 * index))],
      ['bias', 0, [dark(0)]],
      ['dark flat', 2, [dark(2), dark(2)]],
    ].flatMap(([role, EXPTIME, frames], kind) =>
      frames.map((values, index) => [nameOf(role, `${index}${kind}.fit`), values, { EXPTIME, ...cardsOf(role) }]),
    ),
  );

describe("a night's folder", () => {
  const typed = (role) => ({ IMAGETYP: `${role} frame` });
  test.each([
    ['IMAGETYP', (_, name) => name, typed],
    ['IMAGETYP, in any folders', (role, name) => `M31/set ${role.length}/${name}`, typed],
    ['folder names', (role, name) => `${role === 'bias' ? 'Biases' : `${role}s`}/${name}`, () => typed('light')],
    ['file names', (role, name) => `${role.replace(' ', '_')}_${name}`, undefined],
  ])('is sorted by %s, and so is the list of its files that a project keeps', async (_, nameOf, cardsOf) => {
    const folder = wholeNight(nameOf, cardsOf);
    for (const stack of [await open(folder), await open(await listInputFiles([folder]))]) {
      expect(stack).toMatchObject({ frames: [{ number: 1 }, { number: 2 }], leftOut: [], warnings: [] });
      expect(errorOf(stack)).toBeLessThan(1);
      expect(notesOf(stack).join('\n')).toMatch(
        /Taken as lights.*\n.*9 flat fields.*less 2 dark flats of 2 s.*\n.*2 lights of 60 s: 3 dark frames of 60 s.*\nNot needed: 1 bias/,
      );
    }
  });

  test('is one stack of a batch', async () => {
    const folder = night([
      ['lights/a.fit', sky],
      ['darks/a.fit', sky],
    ]);
    expect(await listBatchStacks([folder], [])).toMatchObject([{ input: folder }]);
  });

  test("beside a batch's stacks, calibration folders serve each of them", async () => {
    const folder = night(['M31/a.fit', 'M42/a.fit', 'darks/a.fit'].map((name) => [name, sky]));
    const stacks = await listBatchStacks([folder], []);
    expect(stacks.map(({ name }) => name)).toEqual(['M31', 'M42']);
    expect(await sharedCalibration(stacks[0].input, [folder])).toEqual([join(folder, 'darks')]);
  });

  test("only a role's own name marks a folder", () => {
    const names = [
      'Darks 300s',
      'DARK_-10C',
      'M31_lights',
      'flat-darks',
      'offsets',
      'Dark Shark',
      'flat iron',
      'highlights',
    ];
    expect(names.map(roleOfFolder)).toEqual([
      'dark',
      'dark',
      'light',
      'darkFlat',
      'bias',
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('frames of one kind alone are stacked, and of several kinds refused', async () => {
    expect(
      (
        await open(
          night([
            ['dark_1.fit', sky],
            ['dark_2.fit', sky],
          ]),
        )
      ).frames,
    ).toHaveLength(2);
    await expect(
      open(
        night([
          ['dark_1.fit', sky],
          ['flat_1.fit', sky],
        ]),
      ),
    ).rejects.toMatchObject(refusal(/no lights/));
  });

  test('a calibration frame that does not fit is named, and the rest are used', async () => {
    const folder = night([
      ['a.fit', sky.map((value, at) => value + bias[at])],
      ['bias/1.fit', bias],
      ['bias/binned.fit', bias.slice(WIDTH)],
    ]);
    const stack = await open(folder);
    expect(errorOf(stack)).toBeLessThan(0.51);
    expect(stack.warnings).toEqual([expect.stringMatching(/bias frame binned\.fit: it is 37 × 22/)]);
  });
});

describe('exposures', () => {
  const files = [
    ['lights/1.fit', light(30), { EXPTIME: 30 }],
    ['lights/2.fit', light(120), { EXPTIME: 120 }],
    ['darks/1.fit', dark(120), { EXPTIME: 120 }],
    ['flats/1.fit', flat(30000, 0), { EXPTIME: 0.01 }],
  ];

  test('dark current is scaled to each light with the bias, found or given', async () => {
    const given = night([['offset.fit', bias]]);
    expect(errorOf(await open(night(files), { bias: given }))).toBeLessThan(1);
    expect(errorOf(await open(night([...files, ['bias/1.fit', bias]])))).toBeLessThan(1);
  });

  test('with no bias, a dark of another exposure draws a warning', async () => {
    expect((await open(night(files))).warnings).toEqual([
      expect.stringMatching(/of 120 s were subtracted unscaled from 1 light of 30 s/),
    ]);
  });

  test("other programs' masters, as floats up to 1, are understood", async () => {
    const folder = night([
      ['light_1.fit', light(60)],
      ['master_dark.fit', dark(60).map((value) => value / 65535), { BITPIX: -32 }],
      ['master_flat.fit', response.map((value) => value / 2), { BITPIX: -32 }],
      ['bias_1.fit', bias],
    ]);
    expect(errorOf(await open(folder))).toBeLessThan(1);
  });
});

test('flats with no bias or dark are applied only where they even the lights out, or are asked for', async () => {
  const flats = ['flats/1.fit', response.map((value) => 30000 * value)];
  const shaded = await open(night([['1.fit', sky.map((value, at) => value * response[at])], flats]));
  expect([errorOf(shaded) < 1, shaded.warnings]).toEqual([true, []]);
  const folder = night([['1.fit', sky], flats]);
  const even = await open(folder);
  expect([errorOf(even) < 1, even.warnings]).toEqual([true, [expect.stringMatching(/^Not applied: 1 flat field/)]]);
  expect(errorOf(await open(folder, { flat: join(folder, 'flats') }))).toBeGreaterThan(100);
});

test('filters are never mixed, and each takes its own flats', async () => {
  const folder = night([
    ...['OIII', 'Ha', 'Ha'].map((FILTER, index) => [`lights/${index}.fit`, light(0), { FILTER }]),
    ['flats/Ha/1.fit', flat(30000, 0)],
    ['flats/OIII/1.fit', flat(30000, 0).toReversed()],
    ['bias/1.fit', bias],
  ]);
  const stack = await open(folder);
  expect(errorOf(stack)).toBeLessThan(1);
  expect(stack).toMatchObject({
    leftOut: [{ name: '0.fit', reason: 'Its filter is OIII, and not Ha.' }],
    warnings: [expect.stringContaining('--reference 0.fit')],
  });
  expect((await open(folder, { reference: '0.fit' })).frames).toMatchObject([{ name: '0.fit' }]);
});

test('folders alone can name the filters', async () => {
  const folder = night(['Ha/1.fit', 'Ha/2.fit', 'OIII/3.fit'].map((name) => [`lights/${name}`, sky]));
  expect((await open(folder)).leftOut).toMatchObject([{ name: '3.fit' }]);
});

test("darks lie on the sensor as the lights do, however the camera's tags say that it was held", async () => {
  const folder = newFolder();
  const marks = pattern({ gain: 0.5 }).map(Math.floor);
  for (const [name, orientation, level] of [
    ['light_1', 1, 90],
    ['light_2', 3, 90],
    ['dark_1', 6, 0],
    ['dark_2', 3, 0],
  ]) {
    const image = sharp(
      Uint8Array.from(marks, (mark) => mark + level),
      { raw: { width: WIDTH, height: HEIGHT, channels: 1 } },
    );
    await image
      .withMetadata({ orientation })
      .png()
      .toFile(join(folder, `${name}.png`));
  }
  const { frames, warnings } = await open(folder);
  expect([frames.map(({ samples }) => [...new Set(samples)]), warnings]).toEqual([[[90], [90]], []]);
});

test("one star's saturated core is flagged before calibration moves it", async () => {
  const folder = night([
    ['1.fit', light(0).with(100, 65535)],
    ['bias/1.fit', bias],
  ]);
  cpSync(join(folder, '1.fit'), join(folder, '2.fit'));
  const [{ flags }] = (await open(folder)).frames;
  expect([flags[100], flags.filter((flag) => flag === 2).length]).toEqual([2, 1]);
});
