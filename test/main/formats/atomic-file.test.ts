import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as promises from 'node:fs/promises';
import { basename, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { writeAtomically } from '../../../src-main/formats/atomic-file.ts';
import { hiddenPath } from '../../../src-main/formats/leftovers.ts';
import { writeResultFolder } from '../../../src-main/formats/output-folder.ts';
import { scratchFolders } from '../../support/built.ts';

vi.mock('node:fs', { spy: true });
vi.mock('node:fs/promises', { spy: true });
const { renameSync } = await vi.importActual('node:fs');
const scratch = scratchFolders();
const { platform } = process;
afterEach(() => {
  vi.resetAllMocks();
  Object.defineProperty(process, 'platform', { value: platform });
});

const NAMES = ['mean.tif', 'std.png', 'report.json'];
const textOf = (run) => JSON.stringify({ format: 1, frames: [], run });
const whole = (run, names = NAMES) => Object.fromEntries(names.map((name) => [name, textOf(run)]));
const contents = (folder) =>
  Object.fromEntries(fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), 'utf8')]));
const write = (folder, run, force = false, names = NAMES) =>
  writeResultFolder(folder, { force }, (add) => Promise.all(names.map((name) => add(name, textOf(run)))));
const refusal = (code) => Object.assign(new Error(code), { code, syscall: 'rename' });

function failRenames(fails, code = 'EIO') {
  let count = 0;
  fs.renameSync.mockImplementation((from, to) => {
    if (fails(count++)) throw refusal(code);
    renameSync(from, to);
  });
}

test('of several runs into one new folder, one wins whole and the rest are refused', async () => {
  const folder = join(scratch(), 'new');
  const outcomes = await Promise.allSettled([0, 1, 2, 3].map((run) => write(folder, run)));
  const refused = outcomes.flatMap(({ reason }) => reason?.message ?? []);
  expect(refused).toEqual(Array(3).fill(expect.stringContaining('already holds')));
  expect(contents(folder)).toEqual(whole(outcomes.findIndex(({ status }) => status === 'fulfilled')));
});

test('forced runs at once leave one whole result, without the files of another', async () => {
  const folder = scratch();
  const lists = [['stars.csv', ...NAMES], NAMES, ['mean.fits', ...NAMES]];
  await Promise.all(lists.map((names, run) => write(folder, run, true, names)));
  const { run } = JSON.parse(contents(folder)['report.json']);
  expect(contents(folder)).toEqual(whole(run, lists[run]));
});

test.each([0, 1, 2, 3, 4, 5, 6])('if rename %i fails, the earlier result is as it was', async (failing) => {
  const [folder, names] = [scratch(), ['stars.csv', ...NAMES]];
  await write(folder, 'old', false, names);
  failRenames((count) => count === failing);
  await expect(write(folder, 'new', true)).rejects.toThrow(/^Cannot write to .*: the disk reported a fault\.$/);
  expect(contents(folder)).toEqual(whole('old', names));
});

test('if going back fails too, no report is left, and the message says where each earlier file is', async () => {
  const folder = scratch();
  await write(folder, 'old');
  failRenames((count) => count >= 4);
  const { message } = await write(folder, 'new', true).catch((error) => error);
  const left = contents(folder);
  expect(left['report.json']).toBeUndefined();
  const kept = Object.keys(left).filter((name) => left[name] === textOf('old'));
  expect(kept.map((name) => message.includes(name))).toEqual([true, true, true]);
});

test("on Windows a file that is held for a moment is waited for, and a drive's root need not be made", async () => {
  const folder = scratch();
  await write(folder, 'old');
  Object.defineProperty(process, 'platform', { value: 'win32' });
  failRenames((count) => count % 3 < 2, 'EPERM');
  promises.mkdir.mockRejectedValue(refusal('EPERM'));
  await write(folder, 'new', true);
  expect(contents(folder)).toEqual(whole('new'));
  await expect(writeAtomically(join(folder, 'more', 'a.txt'), '')).rejects.toThrow('permission is denied');
});

test("a killed run's drafts and claim are cleared, and a live one's are not", async () => {
  const folder = scratch();
  const { pid } = spawnSync(process.execPath, ['-v']);
  const dead = ['part', 'lock'].map((kind) =>
    basename(hiddenPath(folder, kind)).replace(`-${process.pid}-`, `-${pid}-`),
  );
  const live = [basename(hiddenPath(folder, 'part')), `.resolvent-00000000-${pid}-0123456789ab.part`, 'own.part'];
  const ancient = '.resolvent-0123456789ab.part';
  for (const name of [...dead, ...live, ancient]) fs.writeFileSync(join(folder, name), '');
  fs.utimesSync(join(folder, ancient), 0, 0);
  await write(folder, 'new');
  expect(fs.readdirSync(folder).sort()).toEqual([...NAMES, ...live].sort());
});

test('files that an earlier run set aside go once a new result is in place, and not before', async () => {
  const folder = scratch();
  const { pid } = spawnSync(process.execPath, ['-v']);
  const kept = basename(hiddenPath(folder, 'old')).replace(`-${process.pid}-`, `-${pid}-`);
  fs.writeFileSync(join(folder, kept), '');
  failRenames((count) => count === 0);
  await expect(write(folder, 'failed')).rejects.toThrow('fault');
  expect(fs.readdirSync(folder)).toEqual([kept]);
  // As on Windows, in a folder whose name is not ASCII.
  fs.rmSync.mockImplementation(() => undefined);
  await write(folder, 'first');
  await write(folder, 'second', true);
  expect(contents(folder)).toEqual(whole('second'));
});
