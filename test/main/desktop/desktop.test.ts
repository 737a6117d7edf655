// The built main process, preload script, window and engine, with a stand-in for Electron between them.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { loadProject } from '../../../src-main/project/project-file.ts';
import { readStoredResult } from '../../../src-main/project/stored-result.ts';
import { scratchFolders } from '../../support/built.ts';
import { launchChromium } from '../../support/chromium.ts';
import { QUICK, remembering } from '../../support/preferences.ts';
import { TRUE_MODEL, writeSmallStack } from '../../support/small-stack.ts';
import { launch, layOut } from './launch.ts';
import { isPrevented } from './stand-in/electron.ts';

const scratch = scratchFolders();
const chromium = await launchChromium();
afterAll(() => chromium.close());
// The pages are tabs of one window, which a blank one holds open: each new window costs Chromium a second.
const browser = await chromium.newContext();
await browser.newPage();
const soon = (read) => expect.poll(read, { timeout: 40_000 });

async function open(...words) {
  const resources = layOut(scratch());
  remembering(join(resources, 'preferences'), QUICK);
  const standIn = await launch(resources, words, { browser });
  const { seen } = standIn;
  await soon(() => seen.windows[0]?.state.shown).toBe(true);
  const [window] = seen.windows;
  const bridge = window.contents.world.resolvent;
  const items = seen.menu.flatMap((menu) => menu.submenu ?? []);
  const choose = (id) => items.find((item) => item.id === id).click();
  const state = async () => (await bridge.call('state', {})).value;
  return { ...standIn, window, bridge, items, choose, state };
}

test('the window is shut in, and the main process answers only its page', async () => {
  const { seen, window, bridge, items } = await open();
  const { contents } = window;
  const shutIn = { contextIsolation: true, sandbox: true, nodeIntegration: false, devTools: false };
  expect(window.options.webPreferences).toMatchObject(shutIn);
  expect(Object.keys(bridge).sort()).toEqual(['call', 'choosePaths', 'droppedPaths', 'host', 'listen']);
  for (const name of ['will-navigate', 'will-frame-navigate', 'will-attach-webview']) {
    expect(isPrevented(contents, name)).toBe(true);
  }
  expect(contents.openHandler({ url: 'resolvent://window/' })).toEqual({ action: 'deny' });
  expect(['media', 'clipboard-sanitized-write'].map((name) => seen.checkPermission(contents, name))).toEqual([
    false,
    true,
  ]);
  expect(await new Promise((answer) => seen.requestPermission(contents, 'openExternal', answer))).toBe(false);
  const isCancelled = async (url) => (await new Promise((answer) => seen.filterRequest({ url }, answer))).cancel;
  const addresses = ['https://site.example/', 'file:///notes.txt', 'resolvent://window/index.html'];
  expect(await Promise.all(addresses.map(isCancelled))).toEqual([true, true, false]);

  const policy = (await seen.serve(new Request('resolvent://window/'))).headers.get('content-security-policy');
  expect(policy).toContain("connect-src 'none'");
  expect(policy).not.toContain('unsafe');
  for (const url of ['resolvent://window/..%2Fdesktop.js', 'resolvent://other/index.html']) {
    expect((await seen.serve(new Request(url))).status).toBe(404);
  }

  const frame = { url: 'resolvent://window/', parent: null };
  const strangers = [
    { sender: {}, senderFrame: frame },
    { sender: contents, senderFrame: null },
    { sender: contents, senderFrame: { ...frame, parent: frame } },
    { sender: contents, senderFrame: { ...frame, url: 'https://site.example/' } },
  ];
  expect(seen.handlers.size).toBe(3);
  for (const handler of seen.handlers.values()) {
    for (const event of strangers) expect(() => handler(event, 'state')).toThrow('only to its own page');
  }
  expect(await bridge.call('open', { paths: 7 })).toMatchObject({ kind: 'error' });
  await expect(bridge.choosePaths({ title: 'Open', pick: 'everything' })).rejects.toThrow();
  expect(await bridge.droppedPaths([{ onDisk: '/frames/a.png' }, {}])).toEqual(['/frames/a.png']);

  const keys = items.flatMap((item) => item.accelerator ?? []);
  expect(new Set(keys).size).toBe(keys.length);
  expect(seen.problems).toEqual([]);
});

test('by the menus: open, run, outlive the engine and the page, export, save, and quit leaving no process', async () => {
  const { electron, seen, answers, window, items, choose, state } = await open();
  const home = scratch();
  await window.contents.page.getByRole('button', { name: /example/i }).waitFor();
  answers.push(await writeSmallStack(join(home, 'nuit 1')));
  choose('open-folder');
  await soon(() => window.state.title).toContain('nuit 1');
  expect(seen.processes[0].script).toContain(join('app.asar.unpacked', 'dist', 'engine.js'));

  await soon(async () => (await state()).alignment).not.toBeNull();
  seen.processes[0].emit('error', 'FatalError', '', '');
  seen.processes[0].child.kill('SIGKILL');
  await soon(async () => seen.processes.length === 2 && (await state()).preparing).toBeNull();
  answers.push('Reload the Window');
  const { page } = window.contents;
  window.contents.emit('render-process-gone', {}, { reason: 'crashed' });
  await soon(() => window.contents.page !== page).toBe(true);
  await page.close();
  await window.contents.page.getByText('frame-4.png').first().waitFor();

  choose('start');
  await soon(async () => (await state()).run?.status).toBe('finished');
  expect(window.state.progress.some((share) => share >= 0 && share <= 1)).toBe(true);
  expect(window.state.progress.at(-1)).toBe(-1);

  // The menu's keys are those that the window says they are.
  const button = (name) => window.contents.page.getByRole('button', { name, exact: true });
  choose('shortcuts');
  await button('Done').waitFor();
  const listed = await window.contents.page.locator('dialog .row:has(kbd)').allInnerTexts();
  const plain = (text) =>
    text
      .replace(/[&…]|\s+(?=Ctrl|⌘)|CmdOrCtrl\+|Ctrl\+|⌘/g, '')
      .replace('⇧', 'Shift+')
      .toLowerCase();
  const inWindow = { 'Open Frames': 'Open files', 'Close Frames': 'Close', 'Zoom to Fit': 'Fit' };
  for (const { label, accelerator } of items.filter((item) => item.accelerator)) {
    const name = label.replace(/[&…]/g, '');
    expect(listed.map(plain)).toContain(plain((inWindow[name] ?? name) + accelerator));
  }
  await button('Done').click();

  const exported = scratch();
  const picture = join(exported, 'nuit 1-2x.jpg');
  writeFileSync(picture, 'precious');
  choose('export');
  answers.push([], exported, exported);
  await button('Export 3 files').click();
  await soon(() => seen.dialogs.at(-1)).toMatchObject({ title: 'Export to a Folder', defaultPath: home });
  await button('Export 3 files').click();
  await window.contents.page.getByText('The folder already has nuit 1-2x.jpg.').waitFor();
  // Enter must not replace them, and Esc closes the question alone.
  expect(await window.contents.page.evaluate(() => document.activeElement.textContent)).toBe('Cancel');
  await window.contents.page.keyboard.press('Escape');
  await button('Export 3 files').click();
  expect([readdirSync(exported).length, readFileSync(picture, 'utf8')]).toEqual([1, 'precious']);
  await button('Replace').click();
  await soon(async () => (await state()).unsaved).toBe(false);
  expect([readdirSync(exported).length, readFileSync(picture).length > 500]).toEqual([3, true]);

  await window.contents.page.getByRole('checkbox', { name: 'Use frame-4.png' }).click();
  await soon(async () => (await state()).unsaved).toBe(true);
  answers.push([]);
  choose('save');
  await soon(() => seen.dialogs.at(-1).defaultPath).toBe(join(home, 'nuit 1.resolvent'));
  answers.push('Cancel');
  electron.app.quit();
  expect(seen.dialogs.at(-1)).toMatchObject({
    detail: 'Your changes to the frames have not been saved.',
    defaultId: 0,
  });
  answers.push('Save Project…', []);
  electron.app.quit();
  await soon(() => answers).toEqual([]);
  await new Promise(setImmediate);
  expect(window.isDestroyed()).toBe(false);
  const project = join(home, 'nuit.resolvent');
  answers.push('Save Project…', project);
  electron.app.quit();
  await soon(() => seen.recent).toEqual([project]);
  expect(await loadProject(project)).toMatchObject({
    runs: [{ id: 1 }],
    project: { choices: { excluded: [{ number: 4 }] } },
  });
  await soon(() => seen.exitStatus).toBe(0);
  expect(seen.processes.map((engine) => engine.pid)).toEqual([undefined, undefined]);
  expect(seen.problems).toEqual([]);
});

test('a name without its extension replaces nothing unasked, and saving at quit stops a run and keeps it', async () => {
  const home = scratch();
  const { electron, seen, answers, bridge, state } = await open(await writeSmallStack(join(home, 'frames')));
  await soon(async () => (await state()).alignment).not.toBeNull();
  const project = join(home, 'moon.resolvent');
  writeFileSync(project, 'earlier');
  answers.push(join(home, 'moon'), 'Cancel', []);
  expect((await bridge.call('saveProject', { path: null, replace: true })).value).toBe('cancelled');
  expect(seen.dialogs.at(-2).message).toContain('moon.resolvent already exists');
  expect(readFileSync(project, 'utf8')).toBe('earlier');

  answers.push(join(home, 'frames'), []);
  for (const pick of ['folder', 'files']) await bridge.choosePaths({ title: 'Open', pick });
  expect(seen.dialogs.slice(-2).map(({ defaultPath }) => defaultPath)).toEqual([homedir(), home]);
  expect(seen.about.iconPath).toContain('app.asar.unpacked');

  await bridge.call('changeSettings', { changes: { ...TRUE_MODEL, samples: 1e6 } });
  await bridge.call('start', {});
  await soon(async () => (await state()).progress?.stage).toBe('sampling');
  answers.push('Save Project…', join(home, 'moon'), 'Replace');
  electron.app.quit();
  await soon(() => seen.exitStatus).toBe(0);
  const { report } = await readStoredResult((await loadProject(project)).runs[0].folder);
  expect(report.warnings.join()).toContain('stopped early');
});

test('quitting asks about a clip until it has been exported', async () => {
  const { electron, seen, answers, window, bridge, state } = await open(
    await writeSmallStack(join(scratch(), 'frames')),
  );
  await soon(async () => (await state()).alignment).not.toBeNull();
  await bridge.call('startClip', { range: '2', window: 1, stabilise: false, allChannels: false });
  await soon(async () => (await state()).clip?.status).toBe('finished');
  answers.push('Cancel');
  electron.app.quit();
  expect([seen.dialogs.at(-1).message, window.isDestroyed()]).toEqual(['Quit without exporting the clip?', false]);

  const folder = scratch();
  answers.push(folder);
  const request = { name: '', video: (await state()).clipPlan.look, data: true, report: true };
  await bridge.call('exportClip', { request, replace: false });
  expect(readdirSync(folder).sort()).toEqual(['mean.tif', 'report.json', 'std.tif', 'video.mp4']);
  electron.app.quit();
  await soon(() => seen.exitStatus).toBe(0);
});

test('files arrive from the command line, from "open with" one by one, and from a second start', async () => {
  const [first, second] = [await writeSmallStack(scratch()), await writeSmallStack(scratch())];
  const { electron, window, state } = await open('--some-switch', first);
  await soon(async () => (await state()).inputs).toEqual([first]);

  const files = readdirSync(second).map((name) => join(second, name));
  for (const file of files) expect(isPrevented(electron.app, 'open-file', file)).toBe(true);
  await soon(async () => (await state()).inputs).toEqual(files);

  const { seen } = await launch(layOut(scratch()), [first], { browser, anotherInstanceRuns: true });
  expect(seen).toMatchObject({ exitStatus: 0, windows: [] });
  window.state.minimized = true;
  electron.app.emit('second-instance', {}, [], '/', seen.handedOver);
  await soon(async () => (await state()).inputs).toEqual([first]);
  expect(window.state).toMatchObject({ minimized: false, focused: true });
});

test('the self-test fails when the engine cannot start', async () => {
  const resources = layOut(scratch(), null);
  writeFileSync(join(resources, 'app.asar.unpacked/dist/engine.js'), 'process.exit(1);');
  const { seen } = await launch(resources, ['--self-test'], { browser });
  await soon(() => seen.exitStatus).toBe(1);
});
