// A second sitting: from a drop to measurements and a picture to share. Each test goes on from the last.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { readPicture } from '../../src-main/formats/read-picture.ts';
import { crossing } from '../main/formats/crossing.ts';
import { serFile } from '../main/formats/support.ts';
import { resolvent, scratchFolders } from '../support/built.ts';
import { remembering } from '../support/preferences.ts';
import { scene, writeSmallStack } from '../support/small-stack.ts';
import { chooseFromMenu, type Driver, startInBrowser } from './drivers.ts';
import { writeHyperstack } from './hyperstack.ts';
import { createUser, PATIENCE } from './user.ts';

const FRAME = { width: 40, height: 32 };
const newFolder = scratchFolders();
const complaints = [];
let driver: Driver;
let page: Driver['page'];
let user: ReturnType<typeof createUser>;
let home: string;
let mean: Float32Array;

const outlook = () => page.getByTestId('outlook').textContent();
const tick = (name) => page.getByRole('checkbox', { name }).check();
const field = (name) => page.getByRole('textbox', { name, exact: true });
const greys = async (file) => [...(await sharp(file).toColourspace('b-w').raw().toBuffer())];
const average = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function drag(from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 2 });
  await page.mouse.up();
}

async function received(count, action) {
  const folder = newFolder();
  await driver.receiveFiles(folder, count, action);
  return folder;
}

beforeAll(async () => {
  home = newFolder();
  driver = await startInBrowser(remembering(newFolder(), { threads: 1 }));
  page = driver.page;
  page.setDefaultTimeout(PATIENCE.timeout);
  page.on('pageerror', (error) => complaints.push(error.message));
  user = createUser(driver);
});
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(() => driver?.quit());

test('a hyperstack asks which channel, names no flag, and can have all of them reconstructed', async () => {
  await user.drop([writeHyperstack(join(home, 'cells.tif'))]);
  await user.sees('Which channel?');
  expect(await page.locator('body').innerText()).not.toMatch(/--\w/);
  await user.press('Reconstruct all channels');
  await user.sees('Run 2 · 2× balanced · channel 2');
  await user.status('Finished');
  expect(await outlook()).toMatch(/^4 frames gave a deblurred picture 2× as wide.*; .+\.$/);
  await page.getByRole('img', { name: /^The blur, / }).waitFor();
  await page.getByRole('img', { name: /^Fourier ring correlation, resolved to a period of \d/ }).waitFor();
  expect(await page.getByRole('img', { name: /^Noise precision/ }).count()).toBe(0);
  expect(await page.getByRole('banner').getByText('More samples').count()).toBe(0);
});

test("a change of channel puts the other channel's result away, and a run in the list comes back with its own", async () => {
  await user.openGroups();
  await user.type('Channel', '1');
  await page.getByRole('button', { name: /^Run 1/, pressed: true }).waitFor();
  await page.getByRole('button', { name: /^Run 2/ }).click();
  await expect.poll(() => field('Channel').inputValue(), PATIENCE).toBe('2');
  await user.status('Finished');
});

test('Sharpness changes the picture at once and needs no new run, and so does each scale behind it', async () => {
  const plain = await user.pixels();
  await page.getByRole('slider', { name: 'Sharpness', exact: true }).fill('2');
  const sharpened = await user.pixels();
  expect(sharpened).not.toBe(plain);
  await user.press('By scale');
  await page.getByRole('slider', { name: 'Coarse detail' }).fill('3');
  expect(await user.pixels()).not.toBe(sharpened);
  await user.expectAccessible();
  expect(await page.getByText('with earlier settings').count()).toBe(0);
  await page.getByRole('slider', { name: 'Sharpness', exact: true }).fill('0');
  expect(await user.pixels()).toBe(plain);
});

test('the picture is exported as shown, the data untouched, and the copied commands make the same pictures', async () => {
  await user.press('Levels');
  await page.getByRole('img', { name: 'Histogram' }).locator('path').waitFor();
  await user.type('Black value', '4800');
  await user.type('White value', '4950');
  await page.keyboard.press('Escape');
  await user.press('Export');
  await page.getByRole('combobox', { name: 'Picture format' }).selectOption('png');
  await page.getByRole('combobox', { name: 'Image format' }).selectOption('tiff-16');
  await tick(/^Before and after/);
  await user.sees('Export 4 files');
  // The data's preview is as dark as its file.
  const middle = (name) =>
    page
      .getByRole('img', { name })
      .locator('canvas')
      .evaluate((canvas) => canvas.getContext('2d').getImageData(94, 56, 1, 1).data[0]);
  await expect.poll(() => middle('Preview of the Image'), PATIENCE).toBe(Math.round((255 * 4872) / 65535));
  await user.expectAccessible();
  await user.press('Copy as command');
  const commands = (await page.locator('code').textContent()).split('\n').map((line) => line.split(' ').slice(1));
  const folder = await received(4, () => user.press('Export 4 files'));

  mean = (await readPicture(join(folder, 'cells-2x-mean.tif'))).data;
  const shown = await greys(join(folder, 'cells-2x.png'));
  // Above the scale bar.
  for (let at = 0; at < 80 * 36; at++) {
    expect(Math.abs(shown[at] - Math.max(0, Math.min(255, (255 * (mean[at] - 4800)) / 150)))).toBeLessThan(1.5);
  }
  // The bar is 2 µm, which is eight of the result's pixels.
  expect(shown.slice(80 * 51, 80 * 52).join()).toContain(`,0,${Array(8).fill(255)},0,`);
  expect(await sharp(join(folder, 'cells-2x-before-after.png')).metadata()).toMatchObject({ width: 160, height: 64 });
  for (const words of commands) {
    const { status, stderr } = await resolvent(words, { cwd: home });
    expect(status, stderr).toBe(0);
  }
  for (const name of ['cells-2x.png', 'cells-2x-before-after.png']) {
    expect(await greys(join(home, name))).toEqual(await greys(join(folder, name)));
  }
  expect((await resolvent(commands[1], { cwd: home })).stderr).toMatch(/cells-2x\.png exists/);
});

test('lengths are physical, a profile is exported, and a region has its mean and deviation', async () => {
  await page.mouse.move(...(await user.locate(30, 10, FRAME)));
  await expect.poll(() => page.getByTestId('readout').textContent(), PATIENCE).toMatch(/1[45]\.\d+ µm, [45]\.\d+ µm/);
  expect(await page.getByTestId('scale-bar').textContent()).toMatch(/^[125] µm$/);

  await user.press('Line profile');
  const folder = await received(1, () => user.press('Export the profile'));
  const rows = readFileSync(join(folder, 'cells-profile.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(rows[0]).toEqual(['distance_px', 'distance_um', 'mean', 'std', 'frame']);
  expect(rows.at(-1).slice(0, 2)).toEqual(['28', '14']);

  await user.press('Measure a region');
  await drag(await user.locate(24, 8, FRAME), await user.locate(34, 18, FRAME));
  await user.sees('over 5.000 µm × 5.000 µm at 24, 8, from 32 draws');
  const [, value, deviation] = /([\d.]+) ± ([\d.]+)/.exec(
    await page.getByRole('region', { name: 'Measurement' }).textContent(),
  );
  expect(
    Math.abs(value - average(mean.filter((_, at) => at % 80 >= 48 && at % 80 < 68 && at >= 16 * 80 && at < 36 * 80))),
  ).toBeLessThan(0.05 + 0.5 * 10 ** -(value.split('.')[1]?.length ?? 0));
  // Noise alone would leave 1.04 / 20, from 400 measurements. The doubt about so soft a scene's blur does not average out.
  expect(Number(deviation)).toBeGreaterThan((2 * 1.04) / 20);
  expect(Number(deviation)).toBeLessThan(Math.max(...rows.slice(1).map((row) => Number(row[3]))));
  const truths = Array.from({ length: 400 }, (_, at) =>
    scene((47.5 + (at % 20)) / 2, (15.5 + Math.floor(at / 20)) / 2),
  );
  expect(Math.abs(value - (5000 - average(truths)))).toBeLessThan(2 * deviation);
  await page.keyboard.press('Escape');
});

test('the share of the blur to undo is previewed, and undo and redo retrace settings and frame choices', async () => {
  const before = await user.pixels();
  await user.type('Share to undo', '0.3');
  await user.sees('Preview, in the outline');
  await page.mouse.move(...(await user.locate(6, 16, FRAME)));
  await user.reads(/preview 1[12], 3\d/);
  expect(await user.pixels()).not.toBe(before);
  await page.getByRole('checkbox', { name: /^Use / }).last().click();
  await user.sees('3 of 4 used');
  await user.type('Region', '2,2,16,16');
  await user.sees('region 16 × 16');
  await page.keyboard.press('ControlOrMeta+z');
  await user.sees('· 40 × 32');
  expect(await field('Region').inputValue()).toBe('');
  await page.keyboard.press('ControlOrMeta+z');
  await user.sees('4 of 4 used');
  await page.keyboard.press('ControlOrMeta+Shift+z');
  await user.sees('3 of 4 used');
});

test('a drop asks about an earlier run that was never exported, and loose files take their own name', async () => {
  const folder = await writeSmallStack(newFolder());
  const files = readdirSync(folder).map((name) => join(folder, name));
  await user.drop(files.slice(1));
  await user.sees('Run 1 has been neither exported nor saved');
  await user.press('Discard');
  await user.sees('3 of 3 used');
  expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe('frame');
  expect(await outlook()).toMatch(/^(A few seconds|About \d+ \w+), and 0\.3 GB of memory\. The frames/);

  await page.getByRole('checkbox', { name: 'Use frame-4.png' }).click();
  await user.sees('2 of 3 used');
  await user.drop([files[0]], { x: 100, y: 300 });
  await user.sees('3 of 4 used');
  await expect.poll(() => page.getByRole('checkbox', { name: 'Use frame-3.png' }).isChecked(), PATIENCE).toBe(true);
  expect(await page.getByRole('checkbox', { name: 'Use frame-4.png' }).isChecked()).toBe(false);
  await page.getByRole('checkbox', { name: 'Use frame-4.png' }).click();
  await user.sees('4 of 4 used');
  await user.sees('The frames fill 4 of 4 squares: enough for 2×.');
  await user.choose('3×');
  await user.sees(/The frames fill [34] of 9 squares(?!: enough)/);
  await user.choose('2×');
});

test('the quality graph trims the range, and its cut-off keeps the sharpest', async () => {
  await user.openGroups();
  await user.press('Frame quality');
  await page.getByRole('slider', { name: 'Last frame' }).fill('3');
  await user.sees('3 of 4 used');
  expect(await field('Range').inputValue()).toBe('1-3');
  await page.getByRole('slider', { name: 'Last frame' }).fill('4');
  await user.sees('4 of 4 used');
  await user.choose('Sorted');
  const { x, y, height } = await page.getByRole('slider', { name: 'Sharpest frames to keep' }).boundingBox();
  await drag([x + 9, y + height - 2], [x + 9, y + 1]);
  await user.sees('1 of 4 used');
  await user.sees('The sharpest 1 of 4.');
  await drag([x + 9, y + 1], [x + 9, y + height - 1]);
  await user.sees('4 of 4 used');
  await user.expectAccessible();
  await user.press('Close the graph');
});

test("a region's result is brought into view", async () => {
  await user.type('Region', '0,0,12,12');
  await user.sees('region 12 × 12');
  await user.picture.press('+');
  await user.press('Start');
  await user.status('Finished');
  const { width, height } = await user.picture.boundingBox();
  await user.picture.hover({ position: { x: 0.6 * width, y: 0.5 * height } });
  await expect.poll(() => page.getByTestId('readout').textContent(), PATIENCE).toMatch(/±/);
});

test('a queue exports each stack, and names those that fail', async () => {
  await chooseFromMenu(page, 'Queue…');
  const stacks = [join(home, 'cells.tif'), await writeSmallStack(join(newFolder(), 'waves')), newFolder()];
  const folder = await received(5, () => user.drop(stacks));
  await user.sees(/cells\.tif has 2 channels.*“Channel”/);
  await user.sees('Exported waves-2x.jpg and its data.');
  await user.sees(/^\s*The folder \d+ holds no images/);
  await user.sees('Queue: 1 of 3, 2 failed');
  expect(await sharp(join(folder, 'waves-2x.jpg')).metadata()).toMatchObject({ format: 'jpeg', width: 80, height: 64 });
});

test('the examples include print and a sky, which is stretched, and whose stopped run marks what it did not reach', async () => {
  await user.press('Done');
  await chooseFromMenu(page, 'Try an example');
  await user.press('Discard');
  await user.sees('20 of 20 used');
  const examples = page.getByRole('combobox', { name: 'Example' });
  await examples.selectOption({ label: 'Example: a page of print' });
  await user.sees('24 frames');
  await examples.selectOption({ label: 'Example: a sky' });
  await user.sees('16 of 16 used');
  await user.press('Levels');
  expect(Number(await field('Stretch value').inputValue())).toBeGreaterThan(3);
  await user.press('Full range');
  await user.press('Auto stretch');
  await expect.poll(async () => Number(await field('Stretch value').inputValue()), PATIENCE).toBeGreaterThan(3);
  // A step of Black is small beside the sky's noise, which is about 25, and White is short of its slider's end.
  const black = Number(await field('Black value').inputValue());
  await page.getByRole('slider', { name: 'Black' }).press('ArrowRight');
  const step = Number(await field('Black value').inputValue()) - black;
  expect(step).toBeGreaterThan(0);
  expect(step).toBeLessThan(8);
  const white = page.getByRole('slider', { name: 'White' });
  expect(Number(await white.inputValue())).toBeLessThan(Number(await white.getAttribute('max')));
  await page.keyboard.press('Escape');
  await user.openGroups();
  expect(await page.getByRole('combobox', { name: 'Bayer pattern' }).locator(':checked').textContent()).toBe(
    'from the file',
  );

  await user.press('Start');
  await page.getByRole('region', { name: 'Chains' }).waitFor();
  await user.press('Stop');
  await user.status('Stopped');
  await user.sees('the hatched part is only the enlarged frame');
  expect(await page.getByRole('radio', { name: 'Motion' }).isDisabled()).toBe(true);
  await user.press('Export');
  await page.getByRole('combobox', { name: 'Uncertainty format' }).selectOption('png-16');
  await user.sees('marked as missing, by level 65535');
  await user.press('Cancel');

  await user.type('Region', '150,100,48,40');
  await user.choose('Fast');
  await user.press('Start');
  await user.status('Finished');
  const count = Number(await page.locator('dt:text-is("Stars") + dd').textContent());
  await user.press('Export');
  await tick(/^Record of the run/);
  await user.sees('Export 7 files');
  const folder = await received(7, () => user.press('Export 7 files'));
  const curves = readFileSync(join(folder, 'Night sky-2x-light-curves.csv'), 'utf8');
  expect(curves.trim().split('\n')).toHaveLength(16 * count + 1);
  expect(readFileSync(join(folder, 'Night sky-2x-report.html'), 'utf8')).toMatch(
    /own example.*Night sky-2x-stars\.csv/s,
  );
  expect(count).toBeGreaterThan(0);
  expect(readFileSync(join(folder, 'Night sky-2x-stars.csv'), 'utf8').trim().split('\n')).toHaveLength(count + 1);
});

test('a recording shows its times, is scrubbed to a moment, and has its subject followed', async () => {
  const corners = Array.from({ length: 12 }, (_, frame) => [4 + 14 * frame, 22]);
  const ticks = BigInt64Array.from(corners, (_, frame) => 637_134_336_000_000_000n + 2_500_000n * BigInt(frame));
  const recording = [serFile(crossing(corners, 200, 64), { width: 200, height: 64 }), Buffer.from(ticks.buffer)];
  writeFileSync(join(home, 'gate.ser'), Buffer.concat(recording));
  await user.drop([join(home, 'gate.ser')]);
  await user.press('Discard');
  await user.rows.filter({ hasText: /gate.ser #2\s*0.250s/ }).waitFor();

  await user.press('Find a moment');
  const screen = (number) =>
    page.locator(`[aria-label="Frame ${number}"][aria-busy=false] canvas`).evaluate((canvas) => canvas.toDataURL());
  const first = await screen(1);
  await page.getByRole('slider', { name: 'Moment' }).fill('12');
  expect(await screen(12)).not.toBe(first);
  await user.type('Time or frame number', '1.5');
  await user.type('Frames on each side', '2');
  await user.sees('Frame 7 of 12 will be the reference');
  await user.press('Use this moment');
  await user.sees('5 of 12 used');
  await user.openGroups();
  expect([await field('Range').inputValue(), await field('Reference').inputValue()]).toEqual(['1s-2s', '1.5s']);

  await user.type('Region', '85,19,42,26');
  await user.sees('Following what moves in the region.');
  await user.rows.filter({ hasText: '#8' }).getByText('1.750s').click();
  await user.press('Use as reference');
  await expect.poll(() => field('Region').inputValue(), PATIENCE).toBe('99,19,42,26');
});
