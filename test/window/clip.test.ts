// Every frame of a clip, from a drop to its files. Each test goes on from the last.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { openStack } from '../../src-main/formats/open-stack.ts';
import { serFile } from '../main/formats/support.ts';
import { scratchFolders } from '../support/built.ts';
import { remembering } from '../support/preferences.ts';
import { clipFrames, errorFrom, repeated, scene, shiftOf } from '../support/small-clip.ts';
import { chooseFromMenu, type Driver, startInBrowser } from './drivers.ts';
import { createUser, PATIENCE } from './user.ts';

/** Far more than are made before Stop. */
const COUNT = 60;
const TWO_RUNS = { timeout: 2 * PATIENCE.timeout };
const shift = (index) => shiftOf(index % 5);
const newFolder = scratchFolders();
const complaints = [];
let driver: Driver;
let page: Driver['page'];
let user: ReturnType<typeof createUser>;

const place = (number) =>
  page
    .getByTestId('clip-place')
    .filter({ hasText: new RegExp(`^Frame ${number}$`) })
    .waitFor();
const read = async (path) => (await openStack([path], resolveSettings())).frames;

beforeAll(async () => {
  driver = await startInBrowser(remembering(newFolder(), { threads: 1 }));
  page = driver.page;
  page.setDefaultTimeout(PATIENCE.timeout);
  page.on('pageerror', (error) => complaints.push(error.message));
  user = createUser(driver);
});
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(() => driver?.quit());

test('Stop keeps the finished frames, which step, play, outlive the engine and go on', TWO_RUNS, async () => {
  const path = join(newFolder(), 'drift.ser');
  const frames = clipFrames(repeated(COUNT), { shift }).map(({ data }) => data);
  writeFileSync(path, serFile(frames, { width: 40, height: 32 }));
  await user.button('Try an example').waitFor();
  await user.drop([path]);
  await user.press('Every frame');
  await user.sees(`${COUNT} frames, from frame 1 to frame ${COUNT}, each of 80 × 64 pixels.`);
  await user.type('Window', '5');
  await page.getByRole('button', { name: 'Play the clip', disabled: false }).waitFor();
  await user.press('Stop');
  await user.status('Stopped');

  await page.getByRole('slider', { name: 'Time line' }).press('Home');
  await place(1);
  const first = await user.pixels();
  await page.keyboard.press('.');
  await place(2);
  expect(await user.pixels()).not.toBe(first);
  await page.keyboard.press('Space');
  await page.getByRole('button', { name: 'Pause the clip' }).click();
  await user.expectAccessible();

  process.kill(await driver.enginePid(), 'SIGKILL');
  await user.sees('settings and clip are kept');
  await user.status('Stopped');
  const before = Number((await page.getByText(/of 60 frames finished/).textContent()).split(' ')[0]);
  await page.getByRole('slider', { name: 'Time line' }).press('End');
  await user.press('Continue');
  await page
    .getByTestId('clip-place')
    .filter({ hasNotText: new RegExp(`^Frame ${before}$`) })
    .waitFor();
  await user.press('Stop');
  await user.status('Stopped');
});

test('a clip is not dropped without a question, and its files hold the frames that were shown', PATIENCE, async () => {
  await chooseFromMenu(page, 'Close');
  await user.sees('Discard this clip?');
  expect(await user.focus()).toBe('Cancel');
  await user.press('Cancel');

  const folder = newFolder();
  await user.press('Export');
  await driver.receiveFiles(folder, 4, () => user.press('Export 4 files'));
  const file = (ending) => join(folder, `drift-clip-2x-${ending}`);
  const report = JSON.parse(readFileSync(file('report.json'), 'utf8'));
  const [means, stds, video] = [
    await read(file('mean.tif')),
    await read(file('std.tif')),
    await read(file('video.mp4')),
  ];
  const done = report.frames.length;
  expect(done).toBeGreaterThan(2);
  expect([means.length, stds.length, video.length]).toEqual([done, done, done]);
  expect(report.warnings).toContain(`The run was stopped after ${done} of its 60 frames. The command makes them all.`);
  expect(report.command).toMatch(/^resolvent sequence drift.ser --window 5 /);
  for (const [index, { samples }] of means.entries()) {
    const picture = { width: 80, height: 64, data: samples };
    expect(errorFrom(picture, scene, shift(index))).toBeLessThan(errorFrom(picture, scene, shift(index + 1)) / 2);
  }

  await page.getByRole('slider', { name: 'Time line' }).press('Home');
  await page.keyboard.press('ArrowRight');
  await place(2);
  await page.mouse.move(...(await user.locate(30.25, 10.25, { width: 40, height: 32 })));
  const readout = page.getByTestId('readout');
  await readout.filter({ hasText: '±' }).waitFor();
  const [x, y, mean, std] = (await readout.textContent()).match(/[\d.]+/g).map(Number);
  expect(Math.abs(mean - means[1].samples[80 * y + x])).toBeLessThan(0.06 * std);
  expect(Math.abs(std - stds[1].samples[80 * y + x])).toBeLessThan(0.06 * std);

  // Another tab closes the frames, from under this one's dialog.
  await user.press('Export');
  await fetch(new URL('call', page.url()), {
    method: 'POST',
    headers: { origin: new URL(page.url()).origin },
    body: JSON.stringify({ name: 'close' }),
  });
  await user.button('Try an example').waitFor();
  await page.keyboard.press('?');
  await user.sees('Pan the picture');
});
