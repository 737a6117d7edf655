// One sitting at the window, against the real engine. Each test goes on from where the last one left off.

import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { settingsSchema } from '../../src-core/settings/settings.ts';
import { readPicture } from '../../src-main/formats/read-picture.ts';
import { resolvent, scratchFolders } from '../support/built.ts';
import { SHIFTS, writeSmallStack } from '../support/small-stack.ts';
import { chooseFromMenu, type Driver, findElectron, startInBrowser, startInElectron } from './drivers.ts';
import { createUser, PATIENCE } from './user.ts';

const FRAME = { width: 40, height: 32 };
const newFolder = scratchFolders();

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function reconstructOnCommandLine(words) {
  const out = join(newFolder(), 'out');
  const { status, stderr } = await resolvent(['reconstruct', ...words, '--out', out, '--quiet']);
  expect(status, stderr).toBe(0);
  return { mean: await readPicture(join(out, 'mean.tif')), std: await readPicture(join(out, 'std.tif')) };
}

function sitting(startHost) {
  let driver: Driver;
  let page: Driver['page'];
  let user: ReturnType<typeof createUser>;
  let frames: string;
  let expected: Awaited<ReturnType<typeof reconstructOnCommandLine>>;
  let project: string;
  let hasQuit = false;
  const complaints = [];

  async function exportAs(mean, std, count = 2) {
    const folder = newFolder();
    await user.press('Export');
    await page.getByRole('textbox', { name: 'Name' }).fill('out');
    await page.getByRole('checkbox', { name: 'Picture, as shown' }).uncheck();
    await page.getByRole('combobox', { name: 'Image format' }).selectOption(mean);
    await page.getByRole('combobox', { name: 'Uncertainty format' }).selectOption(std);
    await user.sees(`out-std.${std.slice(0, 3)}`);
    const stated = await page.getByTestId('std-scaling').textContent();
    await driver.receiveFiles(folder, count, () => user.press(`Export ${count} files`));
    return { folder, stated };
  }

  async function exportFloats() {
    const { folder } = await exportAs('tiff-32', 'tiff-32');
    return {
      mean: await readPicture(join(folder, 'out-mean.tif')),
      std: await readPicture(join(folder, 'out-std.tif')),
    };
  }

  async function runToTheEnd() {
    const { run } = await currentRun();
    await user.press('Start');
    await expect.poll(currentRun, PATIENCE).toEqual({ run: run + 1 });
    await user.status('Finished');
  }

  async function expectNoOverlapAt(width) {
    const usual = page.viewportSize();
    await page.setViewportSize({ width, height: 600 });
    const overlaps = await page.evaluate(() =>
      [...document.querySelectorAll('header, .bar')].flatMap((bar) => {
        const controls = [...bar.querySelectorAll('button, label, select')].filter((one) => one.checkVisibility());
        const boxes = controls.map((one) => one.getBoundingClientRect());
        const limit = (at) => boxes[at + 1]?.left ?? bar.getBoundingClientRect().right;
        return controls
          .filter((one, at) => boxes[at].right > limit(at) + 0.5 || one.scrollWidth > one.clientWidth)
          .map((one) => one.outerHTML);
      }),
    );
    expect(overlaps).toEqual([]);
    await page.setViewportSize(usual);
  }

  async function currentRun() {
    const chains = page.getByRole('region', { name: 'Chains' });
    return { run: (await chains.count()) > 0 ? Number(await chains.getAttribute('data-run')) : 0 };
  }

  beforeAll(async () => {
    frames = await writeSmallStack(join(newFolder(), 'waves'));
    driver = await startHost(newFolder());
    page = driver.page;
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    user = createUser(driver);
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(() => (hasQuit ? undefined : driver?.quit()));

  test('the empty window invites a drop', async () => {
    await user.sees('Drop a burst, a video or a stack');
    await user.expectAccessible();
  });

  test('a bad file is named, with the cause', async () => {
    const bad = join(newFolder(), 'notes.png');
    writeFileSync(bad, 'This is no picture.');
    await user.drop([bad]);
    expect(await page.getByRole('alert').textContent()).toMatch(/Cannot read notes\.png: .+\./);
  });

  test('markup in a file name stays text, and a damaged frame is left out with its reason', async () => {
    const folder = await writeSmallStack(newFolder());
    const name = process.platform === 'win32' ? '&lt;b&gt;&amp;.png' : '<img src=x onerror=alert(1)>&amp;.png';
    renameSync(join(folder, 'frame-2.png'), join(folder, name));
    writeFileSync(join(folder, 'frame-5.png'), readFileSync(join(folder, 'frame-1.png')).subarray(0, 200));
    await user.drop(readdirSync(folder).map((file) => join(folder, file)));
    await user.sees('4 of 5 used');
    expect(await user.rows.locator('.name').allTextContents()).toContain(name);
    expect(await page.locator('img[src=x]').count()).toBe(0);
    expect(await user.rows.filter({ hasText: 'frame-5.png' }).textContent()).toMatch(/cut off|damaged/i);
  });

  test('a dropped folder is registered at once', async () => {
    await user.drop([frames]);
    await user.sees('4 of 4 used');
    expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe('waves');
    await user.sees('40 × 32 → 80 × 64');
    const [reference, ...notes] = await user.rows.locator('.note').allTextContents();
    expect(reference.trim()).toBe('Reference');
    for (const [index, note] of notes.entries()) {
      const shift = note.replaceAll('−', '-').split(',').map(Number);
      for (const axis of [0, 1]) expect(shift[axis]).toBeCloseTo(SHIFTS[index + 1][axis], 1);
    }
    await page.getByRole('img', { name: 'Where each of 4 frames falls within one pixel' }).waitFor();
  });

  test('levels change what is shown, and blink plays the frames', async () => {
    const plain = await user.pixels();
    await user.press('Levels');
    await user.type('Gamma value', '2');
    expect(await user.pixels()).not.toBe(plain);
    await user.press('Full range');
    expect(await user.pixels()).toBe(plain);
    await page.keyboard.press('Escape');

    await user.press('Blink');
    const seen = new Set();
    await expect.poll(async () => seen.add(await user.glance()).size, PATIENCE).toBeGreaterThan(3);
    await user.press('Blink');
    expect(await user.pixels()).toBe(plain);
  });

  test('every setting has a control, with its help as the tooltip', async () => {
    await user.openGroups();
    for (const [name, { description }] of Object.entries(settingsSchema.shape)) {
      const control = page.locator(`[data-setting=${name}]`).locator('input, select').first();
      expect(await control.evaluate((element) => element.closest('[data-tip]').dataset.tip), name).toBe(description);
    }
    await page.getByRole('textbox', { name: 'Seed' }).hover();
    await page.getByRole('tooltip').filter({ hasText: 'The same seed gives the same images' }).waitFor();
    await user.type('Seed', 'many');
    await user.sees(/Seed must be a whole number from 0 to \d+, not "many"\./);
    await user.type('Seed', '7');
  });

  test('Start does not run past a field that shows an error', async () => {
    await user.type('Region', '30,0,20,20');
    await user.sees('reaches outside the frames');
    await user.press('Start');
    await user.sees('Nothing was started: correct “Region”');
    await page.keyboard.press('Escape');
    expect(await page.getByRole('textbox', { name: 'Region' }).inputValue()).toBe('');
    await user.press('Dismiss');
    await user.status('Ready');
  });

  test('a run shows its estimate and chains as it goes, and obeys pause, one sweep, resume and stop', async () => {
    const frameAlone = await user.pixels();
    await page.getByRole('textbox', { name: 'Samples' }).fill('1000000');
    // On the desktop the native menu has these keys, and a test cannot press those.
    await (startHost === startInBrowser ? page.keyboard.press('ControlOrMeta+Enter') : user.press('Start'));
    await expect.poll(user.sweeps, PATIENCE).toBeGreaterThan(10);
    expect([await page.getByRole('alert').count(), await user.focus()]).toEqual([0, 'Pause']);
    await user.press('Pause');
    await user.status('Paused');
    expect(await user.pixels()).not.toBe(frameAlone);
    await user.choose('Uncertainty');
    const chart = () =>
      page
        .getByRole('region', { name: 'Chains' })
        .locator('canvas')
        .first()
        .evaluate((canvas) => canvas.toDataURL());
    const [paused, map, drawn] = [await user.sweeps(), await user.pixels(), await chart()];
    await page.waitForTimeout(400);
    expect(await user.sweeps()).toBe(paused);

    await user.press('One sweep');
    await expect.poll(user.sweeps, PATIENCE).toBeGreaterThan(paused);
    await user.status('Paused');
    expect(await user.focus()).toBe('One sweep');
    await expectNoOverlapAt(900);
    const stepped = await user.sweeps();
    // Each chain makes one.
    expect(stepped - paused).toBeLessThanOrEqual(4);

    await user.press('Resume');
    await expect.poll(user.sweeps, PATIENCE).toBeGreaterThan(stepped + 20);
    await user.press('Stop');
    await user.status('Stopped');
    expect(await user.focus()).toBe('Start');
    expect(await user.pixels()).not.toBe(map);
    expect(await chart()).not.toBe(drawn);
    expect(await user.button('Export').isEnabled()).toBe(true);
    await user.choose('Result');
  });

  test("exports equal the command line's for the same seed", async () => {
    await user.type('Samples', '12');
    await user.status('Settings changed');
    await runToTheEnd();
    expected = await reconstructOnCommandLine([frames, '--seed', '7', '--samples', '12']);
    expect(await exportFloats()).toEqual(expected);
  });

  test('PNG exports hold the same values, by the scaling that the dialog states', async () => {
    const { folder, stated } = await exportAs('png-8', 'png-16');
    const mean = await sharp(join(folder, 'out-mean.png')).toColourspace('b-w').raw().toBuffer();
    expect([...mean]).toEqual(Array.from(expected.mean.data, (value) => Math.max(0, Math.min(255, Math.round(value)))));
    const std = await sharp(join(folder, 'out-std.png')).toColourspace('grey16').raw({ depth: 'ushort' }).toBuffer();
    const unitsPerLevel = Number(/level × (\S+)\. /.exec(stated)[1].replace('−', '-'));
    for (const [pixel, value] of expected.std.data.entries()) {
      expect(Math.abs((std.readUInt16LE(2 * pixel) * unitsPerLevel) / value - 1)).toBeLessThan(1e-3);
    }
  });

  test('the export dialog gives the command line for the run', async () => {
    await user.press('Export');
    await user.press('Copy as command');
    await user.sees(/resolvent reconstruct .*waves'? --samples 12 --seed 7 --out waves-result-\w{6}/);
    await user.expectAccessible();
    await page.keyboard.press('Escape');
  });

  test('the value under the pointer is that of the result', async () => {
    await page.mouse.move(...(await user.locate(30.25, 10.25, FRAME)));
    await user.reads(/60, 20.*±/);
    const [, value, deviation] = /([\d.]+) ± ([\d.]+)/.exec(await page.getByTestId('readout').textContent());
    expect(Math.abs(value - expected.mean.data[20 * 80 + 60])).toBeLessThanOrEqual(0.5);
    expect(deviation / expected.std.data[20 * 80 + 60]).toBeCloseTo(1, 1);
  });

  test('each view shows something else, and the draws flicker', async () => {
    const seen = [await user.pixels()];
    const readings = {
      Uncertainty: /^\s*20, 20.*±/,
      Residual: /residual 10, 10/,
      Motion: /0\.00 px/,
      Support: /[34]\.\d frames/,
    };
    const point = async () => page.mouse.move(...(await user.locate(10.25, 10.25, FRAME)));
    for (const [mode, reading] of Object.entries(readings)) {
      await user.choose(mode);
      await point();
      await user.reads(reading);
      seen.push(await user.pixels());
    }
    await page.getByRole('radio', { name: 'Draws' }).check();
    await user.sees('What flickers is not known');
    const draws = new Set();
    await expect.poll(async () => draws.add(await user.glance()).size, PATIENCE).toBeGreaterThan(3);
    await user.choose('Result');
    await page
      .getByRole('combobox', { name: 'Compare with' })
      .selectOption({ label: 'Run 1 · 2× balanced · Samples 1000000 · stopped' });
    seen.push(await user.pixels());
    expect(new Set(seen).size).toBe(6);
    await point();
    await user.reads(/run 1 20, 20.*±/);
    await user.press('Line profile');
    await page.getByRole('img', { name: /Values at \d\d+ points along the line/ }).waitFor();
    await user.press('Levels');
    await page.keyboard.press('Escape');
    expect(await page.getByRole('region', { name: 'Line profile' }).count()).toBe(1);
    await page.keyboard.press('Escape');
  });

  test('the keyboard alone measures a region', async () => {
    await user.button('Measure a region').press('Enter');
    const [, x] = /at (\d+)/.exec(await page.getByText('over 16 × 16 frame pixels').textContent());
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.press('Shift+ArrowUp');
    await user.sees(`over 16 × 15 frame pixels at ${x - 1}, `);
    await user.button('Close the measurement').press('Enter');
    expect(await user.focus()).toBe('Picture');
  });

  test('the keyboard zooms and moves the split', async () => {
    const zoom = async () => Number.parseInt(await page.getByTestId('zoom').textContent(), 10);
    const fitted = await zoom();
    await user.picture.press('+');
    expect((await zoom()) / fitted).toBeCloseTo(Math.SQRT2, 1);
    await user.picture.press('1');
    expect(await zoom()).toBe(100);
    await user.picture.press('0');
    expect(await zoom()).toBe(fitted);
    await page.getByRole('slider', { name: /^Split/ }).press('ArrowRight');
    expect(await page.getByRole('slider', { name: /^Split/ }).getAttribute('aria-valuenow')).toBe('54');
  });

  test('the full window has no serious accessibility fault, in either theme', async () => {
    await user.rows.nth(1).getByText('frame-2.png').click();
    for (const theme of ['Dark', 'Light']) {
      await user.press('Menu');
      await page.getByRole('radio', { name: theme }).click();
      await page.locator(`html[data-theme=${theme.toLowerCase()}]`).waitFor();
      await page.keyboard.press('Escape');
      await user.expectAccessible();
    }
  });

  test('more samples continue the same chains', async () => {
    const before = await user.sweeps();
    await user.press('More samples');
    await user.sees('24 samples');
    expect(await user.sweeps()).toBe(before + 12);
    expect(await user.focus()).toBe('More samples');
  });

  test('a reloaded page has the result, its chains and its look', async () => {
    await user.press('Levels');
    await user.type('Gamma value', '1.5');
    const before = await user.sweeps();
    await page.reload();
    await user.sees('24 samples');
    await user.press('Levels');
    expect(await page.getByRole('textbox', { name: 'Gamma value' }).inputValue()).toBe('1.5');
    await page.keyboard.press('Escape');
    expect(await user.sweeps()).toBe(before);
    await user.rows.nth(1).getByText('frame-2.png').click();
  });

  test('an unsaved result is not lost without a question', async () => {
    await chooseFromMenu(page, 'Close');
    await user.sees(/^Runs 1 and 2 have been neither exported nor saved.*settings, the look and the export choices/);
    expect(await user.focus()).toBe('Save project');
    await user.press('Cancel');
    expect(await user.button('Export').isEnabled()).toBe(true);
  });

  test('a dragged region, a frame left out and an edited shift all reach the run', async () => {
    await user.type('Shift across', '0.4');
    await user.sees(/\+0\.40, \+0\.\d+ given/);
    // The space bar is for the row that has the focus, and not for the one that is highlighted.
    await page.getByRole('checkbox', { name: 'Use frame-3.png' }).press('Space');
    await user.sees('3 of 4 used');
    await user.press('Choose a region');
    await page.mouse.move(...(await user.locate(6, 5, FRAME)));
    await page.mouse.down();
    await page.mouse.move(...(await user.locate(30, 25, FRAME)), { steps: 3 });
    await page.mouse.up();
    await user.sees('region 24 × 20 → 48 × 40');
    await runToTheEnd();

    const folder = newFolder();
    await user.press('Export');
    await page.getByRole('checkbox', { name: 'Picture, as shown' }).uncheck();
    await page.getByRole('checkbox', { name: /^Report/ }).check();
    await driver.receiveFiles(folder, 3, () => user.press('Export 3 files'));
    const report = JSON.parse(readFileSync(join(folder, 'waves-2x-report.json'), 'utf8'));
    expect(report).toMatchObject({ width: 48, height: 40, settings: { roi: '6,5,24,20' } });
    expect(report.frames.map(({ used }) => used)).toEqual([true, true, false, true]);
    expect(report.frames[1].toReference[0][2]).toBeCloseTo(0.4, 1);
    await user.press('Export');
    await page.getByRole('checkbox', { name: /^Report/ }).uncheck();
    await user.press('Cancel');
  });

  test('a project reopens with its choices and its result, and the command line runs it alike', async () => {
    project = join(newFolder(), 'study.resolvent');
    await driver.saveProject(project);
    await user.sees('Saved study.resolvent');
    await chooseFromMenu(page, 'Close');
    await user.sees('Recent projects');
    await driver.openProject(project);
    await user.sees('3 of 4 used');
    await user.status('Finished');
    expect(await page.getByRole('button', { name: /^Run \d.*in the project$/ }).count()).toBe(3);
    await user.sees(/\+0\.40, \+0\.\d+ given/);
    expected = await reconstructOnCommandLine([project]);
    expect(await exportFloats()).toEqual(expected);
  });

  test('when the engine dies, the window says so, keeps what it had, and runs again', async () => {
    await user.openGroups();
    await user.type('Samples', '1000000');
    await user.press('Start');
    await user.status('Sampling');
    await page.getByRole('radio', { name: 'Uncertainty', disabled: false }).waitFor();
    await expect.poll(user.sweeps, PATIENCE).toBeGreaterThan(await user.sweeps());
    process.kill(await driver.enginePid(), 'SIGKILL');
    await user.sees('The engine stopped unexpectedly');
    await user.status('Interrupted');
    await user.sees('3 of 4 used');
    expect(await page.getByRole('textbox', { name: 'Samples' }).inputValue()).toBe('1000000');
    // The new engine has the last estimate too: it can say what lies under the pointer.
    await user.picture.hover({ position: { x: 350, y: 150 } });
    await user.sees(/^Estimate so far/);
    await expect.poll(() => page.getByTestId('readout').textContent(), PATIENCE).toMatch(/^\s*\d+, \d+\s+\d+/);

    await user.type('Samples', '12');
    await runToTheEnd();
    expect(await exportFloats()).toEqual(expected);
  });

  test('a project that cannot be read leaves the open one as it is', async () => {
    const newer = join(newFolder(), 'newer.resolvent');
    writeFileSync(newer, JSON.stringify({ ...JSON.parse(readFileSync(project, 'utf8')), format: 99 }));
    await driver.openProject(newer);
    await user.press('Discard');
    await page
      .getByRole('alert')
      .filter({ hasText: /newer\.resolvent.*newer/ })
      .waitFor();
    expect(await user.button('Export').isEnabled()).toBe(true);
  });

  test('other frames wait for an answer, and quitting leaves no engine behind', async () => {
    await user.drop([frames]);
    await user.sees('Run 5 has not been saved in the project.');
    await user.press('Discard');
    await user.sees('4 of 4 used');
    const engine = await driver.enginePid();
    expect(isAlive(engine)).toBe(true);
    hasQuit = true;
    await driver.quit();
    await expect.poll(() => isAlive(engine), PATIENCE).toBe(false);
  });
}

describe('in Chromium', () => sitting(startInBrowser));
describe.skipIf(!findElectron())('in Electron (skipped unless its binary is installed)', () =>
  sitting(startInElectron),
);
