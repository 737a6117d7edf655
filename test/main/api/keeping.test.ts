// Work is kept: by a project, across the engine's death, and past an open or an edit that fails.

import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readPicture } from '../../../src-main/formats/read-picture.ts';
import { scratchFolders } from '../../support/built.ts';
import { writeSmallStack } from '../../support/small-stack.ts';
import { EXPORT, launcher } from './launch.ts';

const newFolder = scratchFolders();
const launch = launcher(newFolder);

test('runs outlive the engine and their frames, and a damaged one is named', async () => {
  const { seen, call, until, change, openStack, finish, killEngine } = launch();
  const frames = await openStack();
  await finish();
  await change({ seed: 5 });
  await finish(2);
  const [source, block] = [
    { kind: 'std', run: 1 },
    { x: 0, y: 0, width: 80, height: 64 },
  ];
  const tile = () => call('tile', { source, tone: { low: 0, high: 20, gamma: 1 }, step: 1, block });
  const before = await tile();

  renameSync(frames, `${frames} moved`);
  killEngine();
  await until({
    notice: { text: expect.stringMatching(/engine stopped.*Your frames, settings and results are kept/) },
    fault: expect.stringMatching(/Cannot read .*waves/),
    run: { id: 2, status: 'finished' },
    earlier: [{ id: 1 }],
  });
  expect(await tile()).toEqual(before);
  const showing = { format: 'png', look: { low: 0, high: 255, gamma: 1 } };
  await call('exportResult', { request: { ...EXPORT, comparison: true, showing }, replace: false });
  expect(readdirSync(seen.folder).sort()).toEqual(['out-before-after.png', 'out-mean.tif']);
  expect(await call('standing')).toMatchObject({
    keptRuns: { 2: 'exported' },
    unsavedText: expect.stringMatching(/^Run 1 has been neither/),
  });
  // The preview is the file's own picture.
  const preview = await call('previewShared', { look: showing.look, beforeAndAfter: true, step: 1 });
  const file = sharp(join(seen.folder, 'out-before-after.png')).toColourspace('srgb').ensureAlpha();
  expect(Buffer.from(preview).equals(await file.raw().toBuffer())).toBe(true);

  const path = join(newFolder(), 'study.resolvent');
  await call('saveProject', { path, replace: false });
  renameSync(`${frames} moved`, frames);
  const [first] = JSON.parse(readFileSync(path, 'utf8')).runs;
  writeFileSync(join(path, '..', first.result, 'std.tif'), 'damaged');
  await call('open', { paths: [path] });
  await until({
    notice: { text: expect.stringMatching(/^Run 1 of study\.resolvent is damaged/) },
    ...{ run: { id: 2 }, earlier: [], preparing: null, outdated: null, unsaved: false },
  });
});

test("a released project's result is as current as it was, and is still there after another run and a save", async () => {
  const { seen, call, until, change, finish, stagesAfter } = launch();
  const home = newFolder();
  cpSync(new URL('../project/released', import.meta.url), home, { recursive: true });
  const path = join(home, 'moon.resolvent');
  const [folder] = readdirSync(`${path}-data`);
  const mean = await readPicture(join(`${path}-data`, folder, 'mean.tif'));
  const released = JSON.parse(readFileSync(path, 'utf8'));
  await stagesAfter('open', { paths: [path] });
  const { alignment } = await until({ run: { id: 1 }, keptRuns: { 1: 'project' }, outdated: null, unsaved: false });
  expect(alignment.frames.map(({ used }) => used)).toEqual([true, true, false, true]);
  expect(alignment.frames[1].shift).toEqual([expect.closeTo(0.5), expect.closeTo(0.1)]);

  // The release saved the ticks as they were then, and not as they had been for its result.
  writeFileSync(path, JSON.stringify({ ...released, excluded: [] }));
  await stagesAfter('open', { paths: [path] });
  await until({ run: { id: 1 }, outdated: 'frames' });
  await change({ preset: 'fast', samples: 2 });
  await finish(2);
  await call('saveProject', { path, replace: true });
  expect(JSON.parse(readFileSync(path, 'utf8')).format).toBe(2);
  await stagesAfter('open', { paths: [path] });
  await until({ run: { id: 2 }, keptRuns: { 1: 'project', 2: 'project' }, outdated: null });
  await stagesAfter('showRun', { id: 1 });
  await until({ run: { id: 1 }, choices: { excluded: released.excluded }, outdated: null, unsaved: false });
  await call('exportResult', { request: EXPORT, replace: false });
  expect((await readPicture(join(seen.folder, 'out-mean.tif'))).data).toEqual(mean.data);
});

test('a refused shifts file and a blank reference are taken back, and nothing is read again for it', async () => {
  const { call, until, stagesAfter } = launch();
  const frames = await writeSmallStack(newFolder());
  const blank = { raw: { width: 40, height: 32, channels: 1 } };
  await sharp(Buffer.alloc(40 * 32, 9), blank)
    .toColourspace('b-w')
    .toFile(join(frames, 'frame-5.png'));
  await stagesAfter('open', { paths: [frames] });
  await stagesAfter('setShift', { number: 2, shift: [0.25, 0] });
  const { stack, choices, settings } = await call('state');

  const shifts = join(newFolder(), 'shifts.csv');
  writeFileSync(shifts, 'dx,dy\n0,0\n');
  for (const [changes, reason] of [
    [{ reference: 5 }, /frame-5\.png cannot be the reference/],
    [{ shifts }, /has 1 shift, but there must be one for each/],
  ]) {
    await stagesAfter('changeSettings', { changes });
    const after = await until({ refusal: expect.stringMatching(reason), fault: null, preparing: null, canRedo: false });
    expect([after.stack.id, after.choices, after.settings]).toEqual([stack.id, choices, settings]);
  }
  await stagesAfter('undo');
  await until({ choices: { motion: [] }, canUndo: false, unsaved: false, refusal: null });
});

test('a queue makes one stack of loose frames, goes past an empty folder, and waits for its files to be fetched', async () => {
  const offers = [];
  const deliver = (paths) => new Promise((fetch) => offers.push({ paths, fetch }));
  const { call, until } = launch({ deliver });
  const [frames, empty] = [await writeSmallStack(newFolder()), join(newFolder(), 'empty')];
  mkdirSync(empty);
  await call('changeSettings', { changes: { scale: 1, deblur: 0.2, seed: 9 } });
  await call('enqueue', { paths: [empty, ...readdirSync(frames).map((name) => join(frames, name))] });
  const failed = { name: 'empty', status: 'failed', outcome: expect.stringMatching(/holds no images/) };
  await until({ queue: [failed, { name: 'frame (4 frames)', status: 'ready' }] });
  const report = JSON.parse(
    readFileSync(
      offers[0].paths.find((path) => path.endsWith('report.json')),
      'utf8',
    ),
  );
  expect(report).toMatchObject({ frames: { length: 4 }, settings: { scale: 1, preset: 'fast', deblur: 1 } });
  expect(report.settings.seed).not.toBe(9);
  offers[0].fetch();
  await until({ queue: [failed, { status: 'done', outcome: 'Exported frame-1x.jpg and its data.' }] });
});
