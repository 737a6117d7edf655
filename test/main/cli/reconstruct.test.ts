import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { readPicture } from '../../../src-main/formats/read-picture.ts';
import { CLI, resolvent, scratchFolders, start } from '../../support/built.ts';
import { BICUBIC_ERROR, errorFromScene, TRUE_MODEL, writeSmallStack } from '../../support/small-stack.ts';

const MODEL = `--psf ${TRUE_MODEL.psf} --prior ${TRUE_MODEL.prior}`;
const scratch = scratchFolders();
const cwd = scratch();
const run = (words) => resolvent(['reconstruct', ...words.split(' ')], { cwd });

beforeAll(async () => {
  await writeSmallStack(join(cwd, 'frames'));
  mkdirSync(join(cwd, 'empty'));
  writeFileSync(join(cwd, 'broken.png'), 'not a picture');
});

test('writes the scene, reports each stage, and replaces results only when forced', async () => {
  const first = await run(`frames --out out ${MODEL} --threads 2`);
  expect(first).toMatchObject({ status: 0, stdout: expect.stringContaining('80×64 pixels from 4 frames') });
  expect(first.stderr).toContain('Registering');
  const files = ['chains.csv', 'mean.png', 'mean.tif', 'report.html', 'report.json', 'std.png', 'std.tif'];
  expect(readdirSync(join(cwd, 'out')).sort()).toEqual(files);
  expect(errorFromScene(await readPicture(join(cwd, 'out/mean.tif')))).toBeLessThan(BICUBIC_ERROR);
  const report = JSON.parse(readFileSync(join(cwd, 'out/report.json'), 'utf8'));
  for (const stage of ['reading', 'registering', 'writing']) expect(report.seconds[stage]).toBeGreaterThan(0);
  expect(report.versions.node).toBe(process.versions.node);

  const images = () =>
    ['mean.tif', 'std.tif'].map((name) =>
      createHash('sha256')
        .update(readFileSync(join(cwd, 'out', name)))
        .digest('hex'),
    );
  const before = images();
  expect(await run('frames --out out --seed 2')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
  const forced = await run(`frames --out out ${MODEL} --threads 1 --force --quiet --json`);
  expect(JSON.parse(forced.stdout).settings.threads).toBe(1);
  expect(forced.stderr).not.toContain('Registering');
  expect(images()).toEqual(before);
});

test.concurrent.each([
  ['nowhere --out bad', 'nowhere'],
  ['empty --out bad', 'empty'],
  ['broken.png --out bad', 'broken.png'],
  ['gone.resolvent --out bad', 'gone.resolvent'],
  ['frames --out broken.png/results', 'broken.png'],
  ['frames --out bad --scale 9', '--scale'],
  ['frames --out bad --scal 2', 'did you mean --scale?'],
  ['frames', '--out'],
])('%s gets status 2 and one sentence', async (words, named) => {
  const { status, stdout, stderr } = await run(`${words} --quiet`);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(/^resolvent: [^\n]+\.\n$/);
  expect(stderr).toContain(named);
  expect(existsSync(join(cwd, 'bad'))).toBe(false);
});

test.skipIf(process.platform === 'win32')('Ctrl-C ends a run with status 130, and writes nothing', async () => {
  const words = [CLI, 'reconstruct', 'frames', '--out', 'interrupted', '--samples', '1000000'];
  const { child, printed, finished } = start(process.execPath, words, { cwd });
  await printed(/Sampling/);
  child.kill('SIGINT');
  expect(await finished).toMatchObject({ status: 130, stderr: expect.stringMatching(/Interrupted\.\n$/) });
  expect(existsSync(join(cwd, 'interrupted'))).toBe(false);
});

test('a batch goes on past a bad stack, and a second one does only what is left', async () => {
  const stacks = join(cwd, 'stacks');
  for (const name of ['night 9', 'night 11']) await writeSmallStack(join(stacks, name));
  mkdirSync(join(stacks, 'night 10'));
  writeFileSync(join(stacks, 'notes.txt'), 'Clear until two.');
  const words = '--batch stacks --out stacks/results --preset fast';

  const first = await run(words);
  expect(first.status).toBe(2);
  expect(first.stderr).toMatch(/^night 10: failed\. .*night 10/m);
  expect(first.stdout).toMatch(/3 stacks: 2 done, 0 skipped, 1 failed \(night 10\)\.\n$/);

  await writeSmallStack(join(stacks, 'night 10'));
  const second = await run(`${words} --json`);
  expect(second.status).toBe(0);
  expect(JSON.parse(second.stdout)).toMatchObject({
    format: 1,
    done: 1,
    skipped: 2,
    failed: 0,
    stacks: [
      { name: 'night 9', status: 'skipped', error: null },
      {
        name: 'night 10',
        status: 'done',
        input: join('stacks', 'night 10'),
        out: join('stacks', 'results', 'night 10'),
      },
      { name: 'night 11', status: 'skipped', seconds: expect.any(Number) },
    ],
  });
  const mean = (name) => readFileSync(join(stacks, 'results', name, 'mean.tif'));
  expect(mean('night 11').equals(mean('night 10'))).toBe(true);
});
