import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { stretchedLook } from '../../../src-core/image/automatic-look.ts';
import { showPixels } from '../../../src-core/image/look.ts';
import { scaleBarWithin } from '../../../src-core/image/scale-bar.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { nameOfLooseFiles } from '../../../src-main/api/stack-name.ts';
import { planExport, writeExport } from '../../../src-main/engine/session/files.ts';
import { runsThatStay } from '../../../src-main/protocol/kept-runs.ts';
import { scratchFolders } from '../../support/built.ts';

const newFolder = scratchFolders();
const row = (values, channels = 1) => ({
  width: values.length / channels,
  height: 1,
  channels,
  data: Float32Array.from(values),
});

test.each([8, 16])(
  'places that were not reached are marked in a %i-bit deviation, and never read as known',
  async (bits) => {
    const report = { settings: resolveSettings(), versions: {}, reference: 'a' };
    const result = { mean: row([1, 2, 3]), std: row([0, 2, Number.NaN]), chains: [], report };
    const source = {
      result,
      stack: { frames: [{ name: 'a', number: 1, bits: 8, samples: new Uint8Array(1) }], metadata: {} },
      inputs: [],
    };
    const request = { name: 'a', mean: null, std: `png-${bits}` };
    const top = 2 ** bits - 1;
    expect(planExport(source, request)).toMatchObject([{ missing: top, scaling: { unitsPerLevel: 2 / (top - 1) } }]);
    const folder = newFolder();
    await writeExport(source, request, folder, false);
    const file = sharp(join(folder, 'a-std.png'));
    expect((await file.metadata()).comments.map(({ text }) => text).join()).toContain(`"missingLevel":${top},`);
    const bytes = await file
      .toColourspace(bits === 8 ? 'b-w' : 'grey16')
      .raw({ depth: bits === 8 ? 'uchar' : 'ushort' })
      .toBuffer();
    expect([0, 1, 2].map((at) => bytes.readUIntLE((at * bits) / 8, bits / 8))).toEqual([0, top - 1, top]);
  },
);

test("linear light goes through sRGB's curve, with blown highlights white; balance and saturation do as they say", () => {
  const plain = { low: 0, high: 1, gamma: 1 };
  const show = (colour, look) => [...showPixels(row(colour, 3), { ...plain, ...look })].slice(0, 3);
  expect(show([0.18, 0, 1], { linear: true })).toEqual([118, 0, 255]);
  expect(show([2.1, 0.6, 1.5], { linear: true })).toEqual([255, 255, 255]);
  expect(show([2.5, 1.2, 0], { linear: true })).toEqual([255, 255, 0]);
  expect(show([0.1, 0.2, 0.4], { balance: [2, 1, 0.5] })).toEqual([51, 51, 51]);
  expect(show([1, 0, 0], { saturation: 0 })).toEqual([54, 54, 54]);
});

test('the automatic stretch makes an orange sky dark grey', () => {
  const sky = row(
    [...[0.99, 1, 1, 1.01].flatMap((share) => [2000 * share, 1000 * share, 500 * share]), 6e4, 6e4, 6e4],
    3,
  );
  expect([...showPixels(sky, stretchedLook(sky)).subarray(4, 7)]).toEqual([64, 64, 64]);
});

test('a scale bar has a round length in a fitting unit', () => {
  expect(scaleBarWithin(100, 0.3)).toMatchObject({ amount: 20, unit: 'µm' });
  expect(scaleBarWithin(100, 0.001)).toMatchObject({ amount: 100, unit: 'nm' });
  expect(scaleBarWithin(120, 10)).toEqual({ amount: 1, unit: 'mm', pixels: 100 });
});

test('the oldest runs give way, and a huge one has no room beside another', () => {
  const run = (id, width) => ({ id, hasMean: true, area: { width, height: width }, job: { settings: { scale: 2 } } });
  const staying = runsThatStay(
    Array.from({ length: 12 }, (_, index) => run(index + 1, 100)),
    3,
  );
  expect(staying.map(({ id }) => id)).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2]);
  expect(runsThatStay([run(1, 3500)], 3)).toEqual([]);
});

test('loose files are named by what they share, or else by the first', () => {
  expect(nameOfLooseFiles(['/a/m42_light_012.fits', '/a/m42_light_009.fits'])).toBe('m42_light');
  expect(nameOfLooseFiles(['/a/IMG_2042.JPG', '/a/IMG_2041.JPG'])).toBe('IMG_2041');
});
