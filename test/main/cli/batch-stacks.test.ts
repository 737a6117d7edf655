import { mkdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { listBatchStacks } from '../../../src-main/cli/batch-stacks.ts';
import { scratchFolders } from '../../support/built.ts';

const root = scratchFolders()();
for (const name of ['a/frames', 'b/frames', 'b/a/frames', 'darks', 'out', '.cache', 'c.resolvent-data']) {
  mkdirSync(join(root, name), { recursive: true });
}
for (const name of ['moon.AVI', 'moon.ser', 'c.resolvent', 'notes.txt']) writeFileSync(join(root, name), '');

async function list(inputs, notStacks = []) {
  const inRoot = (names) => names.map((name) => join(root, name));
  const stacks = await listBatchStacks(inRoot(inputs), inRoot(notStacks));
  return stacks.map(({ name, input }) => `${name} < ${relative(root, input).replaceAll('\\', '/')}`);
}

test('results, calibration frames and clutter are not stacks', async () => {
  expect(await list(['.'], ['out/tonight', 'darks'])).toEqual([
    'a < a/frames',
    'b < b/frames',
    'c.resolvent < c.resolvent',
    'moon.AVI < moon.AVI',
    'moon.ser < moon.ser',
  ]);
});

test('inputs of one name are told apart by their folders, or refused', async () => {
  expect(await list(['a/frames', 'b/frames'])).toEqual(['a-frames < a/frames', 'b-frames < b/frames']);
  await expect(list(['a/frames', 'b/a/frames'])).rejects.toThrow('one name');
});

test('a folder with no stacks is refused', async () => {
  await expect(list(['out'])).rejects.toThrow('holds no stacks');
});
