import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { undevelop } from '../../../src-core/image/development.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { usualLook } from '../../../src-main/api/usual-look.ts';
import { encodeShown } from '../../../src-main/engine/preview/shown-picture.ts';
import { finishedEstimate } from '../../../src-main/engine/session/estimate.ts';
import { writeExport } from '../../../src-main/engine/session/files.ts';
import { writePicture } from '../../../src-main/formats/write-picture.ts';
import { NO_CHOICES } from '../../../src-main/project/frame-choices.ts';
import { commandText } from '../../../src-main/protocol/command-text.ts';
import { resolvent, scratchFolders } from '../../support/built.ts';

const newFolder = scratchFolders();
const [WIDTH, HEIGHT] = [40, 300];
const drawn = (value) => ({
  width: WIDTH,
  height: HEIGHT,
  channels: 1,
  data: Float32Array.from({ length: WIDTH * HEIGHT }, (_, at) => value(at % WIDTH, Math.floor(at / WIDTH))),
});
const greys = async (file) => [...(await sharp(file).toColourspace('b-w').raw().toBuffer())];
const stripesAt = (levels, x) => {
  const column = levels.filter((_, at) => at % WIDTH === x).slice(40, -40);
  return Math.max(...column) - Math.min(...column);
};

/** Stripes, dim on the left and `right` on the right. */
async function savedResult(right, tone) {
  const folder = newFolder();
  const mean = drawn((x, y) => (x < 20 ? 80 : right) * (1 + 0.04 * Math.sin(y / 2)));
  const report = {
    format: 1,
    versions: { resolvent: '0' },
    settings: resolveSettings(),
    frames: [],
    sampler: {},
    stars: null,
    tone,
  };
  const result = { mean, std: drawn(() => 0.5), report, chains: [] };
  for (const kind of ['mean', 'std'])
    await writePicture(join(folder, `${kind}.tif`), result[kind], { format: 'tiff', bits: 32 });
  writeFileSync(join(folder, 'report.json'), JSON.stringify(report));
  const picture = async (...options) => {
    const { status, stderr } = await resolvent(['picture', ...options, folder, '-f', '-o', join(folder, 'a.png')]);
    expect(status, stderr).toBe(0);
    return greys(join(folder, 'a.png'));
  };
  return { folder, result, picture };
}

const BRACKET = { white: 255, curve: 'frames', primaries: 'frames' };
const STACK = { levels: { initial: [0, 255] }, frames: [{}], metadata: {} };
const ALIGNED = { summary: { job: { choices: NO_CHOICES } } };
const windowLook = (result) => usualLook(STACK, null, finishedEstimate(ALIGNED, result).summary);

test('a result that goes well past white is tone-mapped from the start, by the command and in the window', async () => {
  const { picture, result } = await savedResult(500, BRACKET);
  const [usual, plain] = [await picture(), await picture('--no-tone-map')];
  expect(stripesAt(usual, 30)).toBeGreaterThan(10);
  expect(stripesAt(plain, 30)).toBe(0);
  expect(await picture('--black', '0', '--white', '255', '--tone-map')).toEqual(usual);
  expect(windowLook(result)).toEqual({ low: 0, high: 255, gamma: 1, toneMap: 1 });
  expect(windowLook((await savedResult(260, BRACKET)).result).toneMap).toBeUndefined();
});

test('a frame of HDR video is tone-mapped like the result beside it, and an ordinary one is not', async () => {
  const mean = drawn((x, y) => (x < 20 ? 0.2 : 4) * (1 + 0.04 * Math.sin(y / 2)));
  const report = { settings: resolveSettings({ scale: 1 }), reference: 'a' };
  const look = { low: 0, high: 1, gamma: 1, linear: true, toneMap: 1 };
  const development = { white: 1, balance: [1, 1, 1], curve: 'HLG' };
  const signal = { ...mean, data: mean.data.slice() };
  undevelop(signal, development);
  const sides = async (frame) => {
    const before = { frames: [{ ...mean, name: 'a', ...frame }] };
    const file = await buffer(encodeShown('png', { mean, std: mean, report, look, before }));
    const row = (await greys(file)).slice(2 * WIDTH * 200, 2 * WIDTH * 201);
    return [row[30], row[WIDTH + 30]];
  };
  const [frame, result] = await sides({ samples: signal.data, development });
  expect(result).toBeLessThan(252);
  expect(Math.abs(frame - result)).toBeLessThanOrEqual(1);
  expect(await sides({ samples: mean.data })).toEqual([255, result]);
});

test('--sharpen lifts detail without clipping it, and leaves the data alone', async () => {
  const { picture, folder } = await savedResult(160);
  const before = readFileSync(join(folder, 'mean.tif'));
  const [plain, sharpened] = [await picture(), await picture('--sharpen', '1')];
  expect(stripesAt(sharpened, 30)).toBeGreaterThan(2 * stripesAt(plain, 30));
  expect(Math.max(...sharpened)).toBeLessThan(255);
  expect(readFileSync(join(folder, 'mean.tif'))).toEqual(before);
  const refused = await resolvent(['picture', folder, '--sharpen-scales', '1,1', '-o', join(folder, 'b.png')]);
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('It must be 4 gains')]);
});

test("the copied command makes the window's sharpened and tone-mapped picture", async () => {
  const { picture, folder, result } = await savedResult(500, BRACKET);
  const look = { low: 5, high: 240, gamma: 1, toneMap: 0.7, sharpen: 1.5, sharpenScales: [0, 1, 2, 1] };
  const request = { name: 'shown', shown: true, showing: { format: 'png', look } };
  await writeExport({ result, stack: STACK, inputs: [] }, request, folder, false);
  const text = commandText({ inputs: ['in'], out: 'out', pictures: [{ file: 'a.png', look }] }, 'linux');
  expect(await picture(...text.split('\n')[1].split(' ').slice(5))).toEqual(await greys(join(folder, 'shown.png')));
});
