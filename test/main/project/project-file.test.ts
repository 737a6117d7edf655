import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, win32 } from 'node:path';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { USUAL_PRESENTATION } from '../../../src-main/project/presentation.ts';
import { loadProject, saveProject } from '../../../src-main/project/project-file.ts';
import { toStoredPath } from '../../../src-main/project/stored-paths.ts';
import { readStoredResult } from '../../../src-main/project/stored-result.ts';
import { resolvent, scratchFolders } from '../../support/built.ts';
import { BICUBIC_ERROR, errorFromScene, TRUE_MODEL, writeSmallStack } from '../../support/small-stack.ts';

const scratch = scratchFolders();
const FORMAT_1 = readFileSync(new URL('./format-1.resolvent', import.meta.url), 'utf8');
const choices = {
  excluded: [{ name: 'frame-3.png', number: 3 }],
  motion: [{ name: 'frame-2.png', number: 2, toReference: [1, 0, 0.5, 0, 1, 0.125, 0, 0, 1] }],
};
const picture = (...values) => ({ width: 2, height: 1, channels: 1, data: Float32Array.from(values) });
const result = {
  mean: picture(-3.25, 70000.5),
  std: picture(0.001, Number.NaN),
  chains: [{ chain: 1, sweep: 1, gammaN: 0.25 }],
  report: { format: 1, width: 2, height: 1 },
};

const withMotion = (...toReference) =>
  JSON.stringify({ ...JSON.parse(FORMAT_1), motion: [{ name: 'frame-2.png', number: 2, toReference }] });

async function projectIn(folder) {
  const inputs = [await writeSmallStack(join(folder, 'frames'))];
  writeFileSync(join(folder, 'shifts.csv'), 'dx,dy\n');
  const settings = resolveSettings({ seed: 7, shifts: join(folder, 'shifts.csv') });
  return { name: 'Moon', inputs, choices, settings, presentation: USUAL_PRESENTATION };
}

const runOf = ({ inputs, settings, choices }, id = 1) => ({
  id,
  result,
  made: { job: { inputs, settings, choices }, stoppedEarly: id > 1, extended: false },
});

test('a project reopens whole after its folder has moved', async () => {
  const [before, after] = [scratch(), join(scratch(), 'moved')];
  const project = await projectIn(before);
  const other = { inputs: [join(before, 'frames', 'frame-1.png')], settings: resolveSettings({ scale: 3 }), choices };
  await saveProject(join(before, 'moon.resolvent'), project, { runs: [runOf(project), runOf(other, 4)], shown: 1 });
  renameSync(before, after);
  const loaded = await loadProject(join(after, 'moon.resolvent'));
  expect(loaded.project).toEqual({
    ...project,
    inputs: [1, 2, 3, 4].map((number) => join(after, 'frames', `frame-${number}.png`)),
    settings: { ...project.settings, shifts: join(after, 'shifts.csv') },
  });
  expect(loaded.missing).toEqual([]);
  const { inputs, settings } = loaded.project;
  expect(loaded).toMatchObject({
    shown: 1,
    runs: [
      { id: 1, made: { job: { inputs, settings, choices }, stoppedEarly: false } },
      { id: 4, made: { job: { ...other, inputs: [inputs[0]] }, stoppedEarly: true } },
    ],
  });
  for (const { folder } of loaded.runs) expect(await readStoredResult(folder)).toEqual(result);
});

test("frames from a scratch folder are copied once, and another project's are copied too", async () => {
  const [uploads, home, elsewhere] = [scratch(), scratch(), scratch()];
  const [path, second] = [join(home, 'moon.resolvent'), join(elsewhere, 'copy.resolvent')];
  const project = await projectIn(uploads);
  const options = { runs: [runOf(project)], copyFrom: [uploads] };
  const { copies } = await saveProject(path, project, options);
  await saveProject(path, project, { ...options, copies });
  rmSync(uploads, { recursive: true });
  const kinds = readdirSync(`${path}-data`).map((name) => name.split('-')[0]);
  expect(kinds.sort()).toEqual(['frames', 'frames', 'result']);

  await saveProject(second, (await loadProject(path)).project);
  rmSync(home, { recursive: true });
  expect(await loadProject(second)).toMatchObject({ missing: [], project: { inputs: { length: 4 } } });
});

test('a save that fails leaves the earlier one whole, and nothing else', async () => {
  const [uploads, home] = [scratch(), scratch()];
  const path = join(home, 'moon.resolvent');
  const project = await projectIn(uploads);
  const broken = { ...project, name: 'Other', settings: { ...project.settings, dark: join(uploads, 'gone.png') } };
  const fail = () => expect(saveProject(path, broken, { copyFrom: [uploads] })).rejects.toThrow(`Cannot save ${path}`);
  await fail();
  expect(readdirSync(home)).toEqual([]);
  await saveProject(path, project, { runs: [runOf(project)] });
  const files = readdirSync(home, { recursive: true });
  await fail();
  expect(readdirSync(home, { recursive: true })).toEqual(files);
  const loaded = await loadProject(path);
  expect(loaded.project.name).toBe('Moon');
  expect(await readStoredResult(loaded.runs[0].folder)).toEqual(result);
});

test.each([
  ['as written', Buffer.from(FORMAT_1)],
  ['with a byte-order mark and CRLF', Buffer.from(`\ufeff${FORMAT_1.replaceAll('\n', '\r\n')}`)],
  ['as UTF-16', Buffer.from(`\ufeff${FORMAT_1}`, 'utf16le')],
])('format 1 opens %s', async (_, bytes) => {
  const path = join(scratch(), 'old.resolvent');
  writeFileSync(path, bytes);
  const { project } = await loadProject(path);
  expect(project).toMatchObject({
    name: 'Première lune',
    choices,
    settings: { scale: 3, psf: 'gaussian:0.2', seed: 7 },
  });
});

test.each([
  [FORMAT_1.replace('"format": 1', '"format": 3'), 'was saved by a newer Resolvent'],
  [FORMAT_1.slice(0, 90), 'is not valid JSON'],
  ['{ "format": 1 }', 'is not a Resolvent project'],
  [withMotion([1, 2, 0], [2, 4, 0], [0, 0, 1]), 'of frame-2.png has no inverse'],
  [withMotion([0, 0, 0], [0, 0, 0], [0, 0, 0]), 'of frame-2.png has no inverse'],
  [FORMAT_1.replace('"files"', '"flies"'), 'its field files is missing'],
  [FORMAT_1.replace('"scale": 3', '"scale": 30'), 'the setting scale must be'],
])('a project that cannot be used says why (%#)', async (text, reason) => {
  const path = join(scratch(), 'bad.resolvent');
  writeFileSync(path, text);
  await expect(loadProject(path)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining(reason),
  });
});

test('a project and its result, as release 0.1.0 saved them, open whole', async () => {
  const home = scratch();
  cpSync(new URL('./released', import.meta.url), home, { recursive: true });
  const { project, missing, runs } = await loadProject(join(home, 'moon.resolvent'));
  expect(missing).toEqual([]);
  expect(project).toMatchObject({ choices: { excluded: choices.excluded }, settings: { ...TRUE_MODEL, seed: 7 } });
  expect(project.choices.motion).toEqual([{ ...choices.motion[0], toReference: [1, 0, 0.5, 0, 1, 0.1, 0, 0, 1] }]);

  const [folder] = readdirSync(join(home, 'moon.resolvent-data'));
  const stored = JSON.parse(readFileSync(join(home, 'moon.resolvent-data', folder, 'run.json'), 'utf8'));
  const { mean, std, report, chains } = await readStoredResult(runs[0].folder);
  expect({ report, chains }).toMatchObject({ report: stored.report, chains: stored.chains });
  expect(report).toMatchObject({ localMotion: false, view: 'reference', stars: null, blur: TRUE_MODEL.psf });
  expect(report).toMatchObject({ resolution: null, ringCorrelation: null, widening: null, deblur: 1 });
  expect([report.resolutionReason, report.sampler.leastSweeps]).toEqual([
    expect.stringMatching(/earlier release/),
    null,
  ]);
  expect(report.frames.map(({ departure }) => departure)).toEqual([0, 0, null, 0]);
  expect(errorFromScene(mean)).toBeLessThan(BICUBIC_ERROR);
  expect(std.data.every((value) => value > 0)).toBe(true);
});

test('Windows paths are stored with forward slashes, and relative where they can be', () => {
  expect(toStoredPath('C:\\Mes données\\a', 'C:\\Mes données\\b\\1.png', win32)).toBe('../b/1.png');
  expect(toStoredPath('C:\\a', 'D:\\b\\1.png', win32)).toBe('D:/b/1.png');
});

test('the command line runs a project with its choices, and names a missing frame', async () => {
  const cwd = scratch();
  mkdirSync(join(cwd, 'work'));
  await writeSmallStack(join(cwd, 'work/frames'));
  writeFileSync(join(cwd, 'work/old.resolvent'), FORMAT_1);
  const { stdout } = await resolvent(['reconstruct', 'work/old.resolvent', '--out', 'a', '--scale', '2', '--json'], {
    cwd,
  });
  const { settings, frames } = JSON.parse(stdout);
  expect(settings).toMatchObject({ scale: 2, seed: 7 });
  expect(frames.map((frame) => frame.used)).toEqual([true, true, false, true]);
  expect(frames[1].toReference.flat()).toEqual(choices.motion[0].toReference);

  rmSync(join(cwd, 'work/frames/frame-4.png'));
  const refused = await resolvent(['reconstruct', 'work/old.resolvent', '--out', 'b'], { cwd });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('frame-4.png') });
  expect(existsSync(join(cwd, 'b'))).toBe(false);
});
