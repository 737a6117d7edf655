import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { DIST, resolvent, scratchFolders, start } from '../../support/built.ts';
import { BICUBIC_ERROR, errorFromScene, smallFrames, TRUE_MODEL, writeSmallStack } from '../../support/small-stack.ts';

const LIBRARY = pathToFileURL(join(DIST, 'library.js')).href;
const { InputError, reconstruct, startReconstruction } = await import(LIBRARY);
const scratch = scratchFolders();
const ENDLESS = { ...TRUE_MODEL, samples: 1e6, threads: 1 };

test("arrays, files and the command line give the same images, and they are the scene's", async () => {
  const cwd = scratch();
  const frames = await writeSmallStack(join(cwd, 'frames'));
  const stages = new Set();
  const fromArrays = await reconstruct(smallFrames(), {
    ...TRUE_MODEL,
    seed: 3,
    onProgress: ({ stage }) => stages.add(stage),
  });
  expect(errorFromScene(fromArrays.mean)).toBeLessThan(BICUBIC_ERROR);
  expect([...stages]).toEqual(expect.arrayContaining(['reading', 'registering', 'sampling']));

  const fromFiles = await reconstruct(frames, { ...TRUE_MODEL, seed: 3 });
  expect(fromFiles.std).toEqual(fromArrays.std);
  await fromFiles.save(join(cwd, 'library'));
  await expect(fromFiles.save(join(cwd, 'library'))).rejects.toThrow(InputError);
  await resolvent(
    ['reconstruct', 'frames', '--out', 'command', '--psf', TRUE_MODEL.psf, '--prior', TRUE_MODEL.prior, '--seed', '3'],
    { cwd },
  );
  const [saved, written] = ['library', 'command'].map((name) => readFileSync(join(cwd, name, 'mean.tif')));
  expect(saved.equals(written)).toBe(true);
});

test('masks and settings apply to arrays', async () => {
  const frames = smallFrames().map((frame) => ({ ...frame, data: Array.from(frame.data) }));
  frames[1].mask = frames[1].data.map((_, index) => (index < 600 ? 1 : 0));
  frames[1].data.fill(0, 600);
  const { mean, report } = await reconstruct(frames, {
    frames: '1-3',
    ...TRUE_MODEL,
    outliers: 'off',
    threads: 1,
  });
  expect(report.frames.map((frame) => frame.used)).toEqual([true, true, true, false]);
  expect(errorFromScene(mean)).toBeLessThan(BICUBIC_ERROR);
});

test('continuing adds samples, and leaves the earlier result as it was', async () => {
  const run = startReconstruction(smallFrames(), { samples: 4, threads: 1 });
  const first = await run.result;
  const kept = first.std.data.slice();
  const second = await run.continue(6);
  await run.close();
  expect([first, second].map(({ report }) => report.sampler.samples)).toEqual([4, 10]);
  expect(first.std.data).toEqual(kept);
  expect(second.std.data).not.toEqual(kept);
  await expect(run.continue(1)).rejects.toMatchObject({ name: 'AbortError' });
});

test('a stop or a pause in the same tick as continue is kept, and one from before it is not', async () => {
  let sweeps = 0;
  const run = startReconstruction(smallFrames(), { ...ENDLESS, samples: 4, onSweep: () => sweeps++ });
  await run.result;
  const stopped = [run.continue(1e6), run.continue(1e6)];
  run.stop();
  const later = run.continue(2);
  const counts = (await Promise.all([...stopped, later])).map(({ report }) => report.sampler.samples);
  expect(counts).toEqual([4, 4, 6]);

  const [before, paused] = [sweeps, run.continue(2)];
  run.pause();
  await sleep(200);
  expect(sweeps).toBe(before);
  run.resume();
  const { save, report } = await paused;
  expect(report.sampler.samples).toBe(8);
  await run.close();

  const folder = join(scratch(), 'new');
  const saves = await Promise.allSettled([save(folder), save(folder)]);
  expect(saves.map(({ reason }) => reason?.name).sort()).toEqual(['InputError', undefined]);
});

test('a run pauses, resumes, and stops with what there is', async () => {
  let [sweeps, estimate] = [0, undefined];
  const onEstimate = ({ mean }) => {
    estimate = mean;
  };
  const run = startReconstruction(smallFrames(), { ...ENDLESS, onSweep: () => sweeps++, onEstimate });
  run.pause();
  await sleep(1000);
  expect(sweeps).toBe(0);
  run.resume();
  await expect.poll(() => sweeps, { timeout: 60_000 }).toBeGreaterThan(20);
  expect(errorFromScene(estimate)).toBeLessThan(BICUBIC_ERROR);
  run.stop();
  expect((await run.result).report.sampler.samples).toBeLessThan(1e6);
  await run.close();
});

test.each(['before', 'reading', 'registering', 'sampling'])('an abort rejects with its reason: %s', async (when) => {
  const [controller, reason] = [new AbortController(), new Error('Enough')];
  const onProgress = ({ stage }) => stage === when && controller.abort(reason);
  onProgress({ stage: 'before' });
  await expect(reconstruct(smallFrames(), { ...ENDLESS, signal: controller.signal, onProgress })).rejects.toBe(reason);
});

test('a script ends by itself, even if it never closes its run, and an abort needs no catch', async () => {
  const frames = JSON.stringify(await writeSmallStack(scratch()));
  const script = `import { startReconstruction } from ${JSON.stringify(LIBRARY)};
    startReconstruction(${frames}).abort();
    console.log((await startReconstruction(${frames}, { preset: 'fast' }).result).mean.width);`;
  const { finished } = start(process.execPath, ['--input-type=module', '-e', script], { timeout: 60_000 });
  expect(await finished).toEqual({ status: 0, stdout: '80\n', stderr: '' });
});

test('a script goes on after closing a run whose threads were still at work', async () => {
  const frames = JSON.stringify(await writeSmallStack(scratch()));
  const script = `import { startReconstruction } from ${JSON.stringify(LIBRARY)};
    let closed;
    // The wait lets a thread's reply arrive unread.
    const close = () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
      closed(run.close());
    };
    const onProgress = ({ stage }) => stage === 'learning' && setImmediate(close);
    const run = startReconstruction(${frames}, { threads: 1, onProgress });
    await new Promise((resolve) => (closed = resolve));
    console.log('closed');`;
  const { finished } = start(process.execPath, ['--input-type=module', '-e', script], { timeout: 60_000 });
  expect(await finished).toEqual({ status: 0, stdout: 'closed\n', stderr: '' });
});

test.each([
  [[], {}, 'No input'],
  [[{ width: 4, height: 4, data: [1, 2] }], {}, 'frame 1: it has 2 values'],
  [[null], {}, 'needs a width and a height'],
  [['a.png', { width: 1, height: 1, data: [1] }], {}, 'all paths or all frames'],
  ['frames', { scael: 2 }, 'scael does not exist'],
])('bad input is an InputError (%#)', async (input, options, reason) => {
  const error = await reconstruct(input, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(reason);
});
