// The handlers and the real engine's process, without a window.

import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPicture } from '../../../src-main/formats/read-picture.ts';
import { scratchFolders } from '../../support/built.ts';
import { repeat } from '../../support/repeat.ts';
import { writeSmallStack } from '../../support/small-stack.ts';
import { EXPORT, launcher } from './launch.ts';

const newFolder = scratchFolders();
const launch = launcher(newFolder);

test('a request that is not valid is refused, and starts nothing', async () => {
  const { application, seen } = launch();
  const requests = [
    ['toString', {}],
    [undefined, {}],
    ['open', { paths: 'frames' }],
    ['open', { paths: ['frames'], more: 1 }],
    ['control', { action: 'constructor' }],
    ['thumbnail', { frame: 0, size: 1e6, tone: { low: 0, high: 1, gamma: 1 } }],
  ];
  for (const [name, input] of requests) {
    expect(await application.dispatch(name, input)).toEqual({
      kind: 'error',
      message: expect.stringMatching(/not valid/),
    });
  }
  expect(await application.dispatch('changeSettings', { changes: { scale: 9 } })).toMatchObject({
    message: expect.stringMatching(/from 1 to 8/),
  });
  expect(seen.engines).toEqual([]);
});

test('a change redoes only the stages that it makes stale', async () => {
  const { stagesAfter, openStack } = launch();
  await openStack();
  const change = (changes) => stagesAfter('changeSettings', { changes });
  expect(await change({ scale: 3, seed: 4, psf: 'gaussian:0.4' })).toEqual([]);
  expect(await stagesAfter('setShift', { number: 2, shift: [0.3, 0.2] })).toEqual([]);
  expect(await change({ motion: 'rigid' })).toEqual(['registering']);
  expect(await change({ roi: '2,2,30,20' })).toEqual(['registering']);
  expect(await stagesAfter('includeFrame', { number: 3, included: false })).toEqual(['registering']);
  expect(await change({ frames: '1-3' })).toEqual(['reading', 'registering']);
});

test('a setting that cannot work is reported and taken back, and a Start that was meant for it does nothing', async () => {
  const { call, until, openStack, finish } = launch();
  await openStack();
  await call('changeSettings', { changes: { reference: 40 } });
  await call('start', { refusals: 0 });
  const refusal = expect.stringMatching(/reference 40 is not one of/);
  const { stack, settings } = await until({ refusal, fault: null, preparing: null, busy: false, canUndo: false });
  expect([stack.frames.length, settings.reference]).toEqual([4, undefined]);
  await call('start', { refusals: 0 });
  expect(await call('state')).toMatchObject({ busy: false, run: null });
  await expect(call('changeSettings', { changes: { roi: '30,0,20,20' } })).rejects.toThrow(/outside the frames/);
  await call('changeSettings', { changes: { sampler: 'fourier' } });
  await call('start');
  await until({ fault: null, busy: false, notice: { tone: 'error', text: expect.stringMatching(/fourier/i) } });
  await call('changeSettings', { changes: { sampler: null } });
  expect((await finish()).refusal).toBeNull();
});

test('an export asks before it replaces a file, and never replaces a frame', async () => {
  const { application, seen, call, stagesAfter, openStack, finish } = launch();
  const frames = await openStack();
  copyFileSync(join(frames, 'frame-4.png'), join(frames, 'last-mean.png'));
  await stagesAfter('open', { paths: [frames] });
  await finish();
  expect(application.state.unsaved).toBe(true);
  expect(seen.progress.some((fraction) => fraction > 0)).toBe(true);
  expect(seen.progress.at(-1)).toBeNull();

  const target = join(seen.folder, 'out-mean.tif');
  writeFileSync(target, 'precious');
  expect(await call('exportResult', { request: EXPORT, replace: false })).toEqual({
    written: false,
    existing: ['out-mean.tif'],
  });
  expect(readFileSync(target, 'utf8')).toBe('precious');
  await call('exportResult', { request: EXPORT, replace: true });
  expect(readFileSync(target).length).toBeGreaterThan(80 * 64 * 4);
  expect(application.state.unsaved).toBe(false);

  await expect(call('exportResult', { request: { ...EXPORT, name: '../out' }, replace: true })).rejects.toThrow(
    /A name cannot/,
  );
  seen.folder = frames;
  const onFrame = { ...EXPORT, name: 'last', mean: 'png-8' };
  await expect(call('exportResult', { request: onFrame, replace: false })).rejects.toThrow(/one of the inputs/);
});

test('the report of a run with a frame unticked and a shift edited has a command that repeats it', async () => {
  const { call, seen, openStack, stagesAfter, finish, until } = launch();
  const frames = await openStack();
  await stagesAfter('changeSettings', { changes: { seed: 3 } });
  await stagesAfter('includeFrame', { number: 1, included: false });
  await stagesAfter('setShift', { number: 3, shift: [-0.5, 0.25] });
  await finish();
  await call('addSamples');
  await until({ run: { status: 'finished', extended: true } });
  await call('exportResult', { request: { ...EXPORT, std: 'tiff-32', report: true, page: true }, replace: false });
  const exported = (name) => join(seen.folder, `out-${name}`);
  const report = JSON.parse(readFileSync(exported('report.json'), 'utf8'));
  const again = await repeat(report.command, newFolder());
  expect(again.report.frames.map(({ used }) => used)).toEqual([false, true, true, true]);
  expect(again.report.inputs).toEqual(report.inputs);
  for (const kind of ['mean', 'std']) expect(again[kind]).toEqual((await readPicture(exported(`${kind}.tif`))).data);
  expect(readFileSync(exported('report.html'), 'utf8')).toContain('alt="Before"');

  // A saved result is never shown beside a frame that has been replaced since.
  const path = join(newFolder(), 'waves.resolvent');
  await call('saveProject', { path, replace: false });
  copyFileSync(join(frames, 'frame-1.png'), join(frames, report.reference));
  await stagesAfter('open', { paths: [path] });
  await call('exportResult', { request: { ...EXPORT, name: 'later', page: true }, replace: false });
  await until({ outdated: 'files' });
  const later = readFileSync(join(seen.folder, 'later-report.html'), 'utf8');
  expect(later).not.toContain('alt="Before"');
  expect(later).toContain(report.inputs[1].sha256);
  const beside = { look: { low: 0, high: 255, gamma: 1 }, beforeAndAfter: true, step: 1 };
  await expect(call('previewShared', beside)).rejects.toThrow(/frames have changed/);
});

test('the copied command tells apart two uploads of the same names', async () => {
  const uploadFolder = newFolder();
  const { call, stagesAfter, finish } = launch({ uploadFolder });
  const [first, second] = await Promise.all(
    [1, 2].map((drop) => writeSmallStack(join(uploadFolder, `Upload ${drop}`))),
  );
  await stagesAfter('open', { paths: [1, 3].map((number) => join(first, `frame-${number}.png`)) });
  await finish();
  expect(await call('commandText', EXPORT)).toMatchObject({
    text: expect.stringContaining('reconstruct frame-1.png frame-3.png '),
    note: expect.stringContaining('in the folder that they came from'),
  });
  await stagesAfter('addFrames', { paths: [2, 3].map((number) => join(second, `frame-${number}.png`)) });
  await stagesAfter('includeFrame', { number: 2, included: false });
  const { alignment, run } = await finish(2);
  const { text, note } = await call('commandText', EXPORT);
  expect([note, run.report.commandNote]).toEqual(Array(2).fill(expect.stringContaining('Upload 1 and Upload 2')));
  const again = await repeat(text.replace(/--out .*/, '--out repeated'), uploadFolder);
  expect(again.report.frames.map(({ used }) => used)).toEqual(alignment.frames.map(({ used }) => used));
  expect(again.report.inputs.map(({ sha256 }) => sha256)).toEqual(run.report.inputs.map(({ sha256 }) => sha256));
});

test('a project names a missing frame, opens with the rest, and is among the recent ones', async () => {
  const { seen, call, until, openStack } = launch();
  const frames = await openStack();
  const path = join(seen.folder, 'study.resolvent');
  await call('saveProject', { path: join(seen.folder, 'study'), replace: false });
  expect(readdirSync(seen.folder)).toEqual(['study.resolvent']);
  rmSync(join(frames, 'frame-3.png'));
  await call('open', { paths: [path] });
  const { stack } = await until({
    preparing: null,
    recent: [path],
    notice: { text: expect.stringMatching(/missing: .*frame-3\.png/) },
  });
  expect([stack.name, stack.frames.length]).toEqual(['waves', 3]);
});

test('settings are remembered, but for those of one capture, and a damaged entry costs only itself', async () => {
  const folder = newFolder();
  const first = launch({ preferencesFolder: folder });
  await first.call('changeSettings', { changes: { scale: 4, preset: 'fast', roi: '0,0,9,9', deblur: 0.4 } });
  await first.call('setTheme', { theme: 'dark' });
  const { settings, theme } = await launch({ preferencesFolder: folder }).call('state');
  expect([settings.scale, settings.preset, settings.roi, settings.deblur, theme]).toEqual([
    4,
    'fast',
    undefined,
    1,
    'dark',
  ]);

  writeFileSync(
    join(folder, 'preferences.json'),
    '{"format":1,"theme":3,"settings":{"scale":3,"preset":"x","later":1}}',
  );
  expect(await launch({ preferencesFolder: folder }).call('state')).toMatchObject({
    theme: 'system',
    settings: { scale: 3, preset: 'balanced' },
  });
});
