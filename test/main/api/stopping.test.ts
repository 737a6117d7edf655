// What is shown and said of a run that was stopped.

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writePicture } from '../../../src-main/formats/write-picture.ts';
import { scratchFolders } from '../../support/built.ts';
import { smallFrames } from '../../support/small-stack.ts';
import { EXPORT, launcher } from './launch.ts';

const newFolder = scratchFolders();
const launch = launcher(newFolder);
const [WIDTH, HEIGHT, SCALE] = [490, 8, 4];
const tone = { low: 0, high: 255, gamma: 1 };

test('one sweep is one sweep, and what a stopped run did not reach is marked and never measured', async () => {
  const { application, call, until, change, stagesAfter } = launch();
  const frames = newFolder();
  for (const [index, { data }] of smallFrames(WIDTH, HEIGHT).slice(0, 2).entries()) {
    const picture = { width: WIDTH, height: HEIGHT, channels: 1, data: Float32Array.from(data) };
    await writePicture(join(frames, `${index}.png`), picture, { format: 'png', bits: 8 });
  }
  await stagesAfter('open', { paths: [frames] });
  await change({ scale: SCALE, psf: 'gaussian:0.3', outliers: 'off' });
  const control = async (action, status) => {
    await call('control', { action });
    return until({ run: { status } });
  };
  const holdAtOnce = async (name) => {
    await call(name);
    await until({ run: { status: 'running' } });
    await control('pause', 'paused');
  };

  await holdAtOnce('start');
  expect((await control('step', 'paused')).chains[1]).toHaveLength(1);
  while (application.state.progress.stage !== 'tiles') await control('step', 'paused');
  const { run } = await control('stop', 'finished');
  expect(run).toMatchObject({ stoppedEarly: true, unreached: expect.toSatisfy((share) => share > 0.3 && share < 0.9) });

  const across = await Promise.all(
    Array.from({ length: WIDTH / 10 }, (_, at) =>
      call('pixel', { source: { kind: 'mean', run: 1 }, x: 40 * at + 20, y: 16 }),
    ),
  );
  const [missed, reached] = [true, undefined].map(
    (is) => 40 * across.findIndex(({ unreached }) => unreached === is) + 20,
  );
  const patch = (x) => ({ x, y: 12, width: 4, height: 4 });
  await expect(call('measure', patch(missed))).rejects.toThrow(/stopped before it reached/);
  const { id } = await call('draw', { region: patch(missed), count: 1 });
  const valuesAt = async (source, x, y = 0) => (await call('pixel', { source, x, y })).values;
  expect(await valuesAt({ kind: 'draw', set: id, draw: 0 }, 0)).toBeNull();
  for (const source of [
    { kind: 'support', run: 1 },
    { kind: 'residual', frame: 1 },
  ]) {
    expect(await valuesAt(source, missed / SCALE, 4)).toBeNull();
    expect(await valuesAt(source, reached / SCALE, 4)).toEqual([expect.any(Number)]);
  }
  // A frame's pixel on the edge of what was reached has no support yet, and must not claim to have none.
  for (let x = 0; x < WIDTH; x++) expect(await valuesAt({ kind: 'support', run: 1 }, x, 4)).not.toEqual([0]);
  const row = await call('tile', {
    source: { kind: 'mean', run: 1 },
    tone,
    step: 1,
    block: { ...patch(missed), width: 12, height: 1 },
  });
  expect(row.filter((level) => level === 170)).toHaveLength(6);
  await expect(call('commandText', EXPORT)).rejects.toThrow(/stopped part of the way/);
});

test('a whole run stays whole when its further samples are stopped, and each result has a folder of its own', async () => {
  const { call, until, change, openStack, finish } = launch();
  await openStack();
  await change({ psf: 'gaussian:0.3', samples: 150 });
  await finish();
  const outOf = async () => (await call('commandText', EXPORT)).text.split('--out ')[1];
  const first = await outOf();
  await call('addSamples');
  await until({ run: { status: 'running' }, chains: { 1: expect.toSatisfy((rows) => rows.length > 151) } });
  await call('control', { action: 'stop' });
  const { run } = await until({ run: { status: 'finished', revision: 2 } });
  expect([run.stoppedEarly, run.report.warnings.filter((text) => /stopped/.test(text))]).toEqual([false, []]);
  expect((await call('commandText', EXPORT)).text).toContain(`--samples ${run.report.sampler.samples} --burn-in 1`);
  expect(await outOf()).not.toBe(first);
});
