// What the last release stored, and the requests that its window sent.

import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPicture } from '../../../src-main/formats/read-picture.ts';
import { scratchFolders } from '../../support/built.ts';
import { EXPORT, launcher } from './launch.ts';

const newFolder = scratchFolders();
const launch = launcher(newFolder);
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

test('its preferences, and its project with a region, a reference and a typed shift, open whole and save whole', async () => {
  const home = newFolder();
  cpSync(new URL('../project/released', import.meta.url), home, { recursive: true });
  const { seen, call, until, stagesAfter } = launch({ preferencesFolder: home });
  const { theme, recent, settings } = readJson(home, 'preferences.json');
  // The share of the blur to undo now belongs to one capture.
  expect(await call('state')).toMatchObject({ theme, recent, settings: { ...settings, deblur: 1 } });

  const path = join(home, 'crater.resolvent');
  const stored = readJson(path);
  const { report, chains } = readJson(home, stored.result, 'run.json');
  const pictures = (folder, stem) =>
    Promise.all(['mean', 'std'].map((kind) => readPicture(join(folder, `${stem}${kind}.tif`))));
  const expected = await pictures(join(home, stored.result), '');
  for (const name of ['as released', 'saved again']) {
    await stagesAfter('open', { paths: [path] });
    const { alignment } = await until({
      ...{
        settings: stored.settings,
        chains: { 1: chains },
        run: { id: 1, area: { x: 8, y: 6, width: 16, height: 12 } },
      },
      ...{ keptRuns: { 1: 'project' }, outdated: null, unsaved: false, notice: null },
    });
    expect(alignment).toMatchObject({ reference: 1, frames: [true, true, false, true].map((used) => ({ used })) });
    expect(alignment.frames[3]).toMatchObject({ given: true, shift: [expect.closeTo(0), expect.closeTo(-0.625)] });
    await call('exportResult', { request: { ...EXPORT, name, std: 'tiff-32', report: true }, replace: false });
    expect(await pictures(seen.folder, `${name}-`)).toEqual(expected);
    expect(readJson(seen.folder, `${name}-report.json`)).toMatchObject(report);
    await call('saveProject', { path, replace: true });
  }
  expect(readdirSync(`${path}-data`)).toHaveLength(1);
});

test('the requests that have since been superseded are still answered', async () => {
  const { call, openStack, finish } = launch();
  await openStack();
  expect(await call('countFrames')).toBe(4);
  await finish();
  const block = { x: 0, y: 0, width: 8, height: 8 };
  await call('draw', { region: { ...block, x: 20 }, count: 1 });
  const { id } = await call('draw', { region: block, count: 1 });
  const tile = (source) => call('tile', { source, tone: { low: 0, high: 255, gamma: 1 }, step: 1, block });
  expect(await tile({ kind: 'draw', draw: 0 })).toEqual(await tile({ kind: 'draw', set: id, draw: 0 }));
});
