import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolders } from '../support/built.ts';
import { freshCheckout, shell, startIn } from './checkout.ts';

const scratch = scratchFolders();
let checkout = '';

function blocksOf(page, language) {
  const pattern = new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm');
  return [...readFileSync(page, 'utf8').matchAll(pattern)].map(([, code]) => code);
}

beforeAll(async () => {
  checkout = await freshCheckout(scratch());
});

test("on a fresh clone, the README's first command installs, builds and runs the demo", async () => {
  const [command] = blocksOf('README.md', 'sh')[0].split('\n');
  expect(await shell(checkout, command)).toMatch(/a gain of \d/);
  expect(await shell(checkout, 'git status --porcelain')).toBe('');
});

test('the lockfile names no registry, and holds the optional packages of every platform', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  expect(Object.keys(packages).filter((path) => packages[path].resolved)).toEqual([]);
  const locked = new Set(Object.keys(packages).map((path) => path.split('node_modules/').at(-1)));
  const optional = Object.values(packages).flatMap((entry) => Object.keys(entry.optionalDependencies ?? {}));
  expect(optional).toContain('@img/sharp-win32-x64');
  expect(optional.filter((name) => !locked.has(name))).toEqual([]);
});

describe.each(['the packed file', 'a git address'])('installed from %s', (source) => {
  const home = scratch();
  const PATH = `${join(home, 'node_modules/.bin')}:${process.env.PATH}`;
  const runScript = async (code) => {
    writeFileSync(join(home, 'example.mjs'), code);
    return shell(home, 'node example.mjs');
  };

  beforeAll(async () => {
    const packed = async () => join(checkout, (await shell(checkout, 'npm pack --silent')).trim());
    const SOURCE = source === 'the packed file' ? await packed() : `git+${pathToFileURL(checkout)}`;
    await shell(home, 'npm init -y; npm install --prefer-offline --allow-git=all "$SOURCE"', { SOURCE });
    await shell(home, 'resolvent demo --preset fast', { PATH });
  });

  test('it brings no Electron and no sources', () => {
    expect(readdirSync(join(home, 'node_modules')).filter((name) => /electron|svelte|esbuild/.test(name))).toEqual([]);
    const shipped = readdirSync(join(home, 'node_modules/resolvent')).sort();
    expect(shipped).toEqual(['LICENSE', 'README.md', 'dist', 'docs', 'examples', 'package.json']);
  });

  test('resolvent reconstruct runs', async () => {
    const report = await shell(home, 'resolvent reconstruct out/demo/frames --out plain --preset fast --json', {
      PATH,
    });
    expect(JSON.parse(report)).toMatchObject({ width: 512, height: 320 });
  });

  test('resolvent ui serves its window, and its engine answers', async () => {
    const more = { PATH, RESOLVENT_PREFERENCES: scratch() };
    const { child, printed } = startIn(home, 'exec resolvent ui out/demo/frames --no-open', more);
    onTestFinished(() => void child.kill());
    const address = await printed(/http:\S+\/\n/);
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(address)).text());
    expect((await fetch(new URL(script, address))).status).toBe(200);
    const request = { method: 'POST', headers: { origin: new URL(address).origin }, body: '{"name":"state"}' };
    const state = async () => (await (await fetch(new URL('call', address), request)).json()).value;
    await expect.poll(async () => (await state()).alignment?.frames.length, { timeout: 60_000 }).toBe(20);
  });

  test("the README's library example runs", async () => {
    expect(await runScript(blocksOf('README.md', 'js')[0])).toMatch(/\d ± \d/);
  });

  if (source !== 'the packed file') return;

  test.each(
    ['docs/library.md', 'docs/sampler.md'].flatMap((page) =>
      blocksOf(page, 'js').map((code, index) => [page, index + 1, code]),
    ),
  )('%s, example %i, runs', async (_page, _index, code) => expect(await runScript(code)).toMatch(/\d/));

  test('every command in docs/command-line.md runs', async () => {
    const folder = join(home, 'commands');
    mkdirSync(folder);
    for (const block of blocksOf('docs/command-line.md', 'sh')) await shell(folder, block, { PATH });
    expect(existsSync(join(folder, 'all/right/report.json'))).toBe(true);
  });

  test('its declarations type a strict program, and catch a wrong one', async () => {
    writeFileSync(
      join(home, 'typed.mts'),
      `import { InputError, reconstruct, samplePosterior, startReconstruction } from 'resolvent';
      import type { ChainRow, FrameArray, GaussianModel, Input, Picture, Posterior, PrecisionFactor } from 'resolvent';
      import type { Progress, Random, Reconstruction, ReconstructOptions, Report, Result, SamplingOptions } from 'resolvent';
      const values: Float32Array = (await reconstruct('frames', { scale: 3, preset: 'fast' })).mean.data;
      // @ts-expect-error
      startReconstruction('frames', { preset: 'quick' });`,
    );
    const TSC = join(checkout, 'node_modules/typescript/bin/tsc');
    expect(await shell(home, 'node "$TSC" --noEmit --strict --module nodenext typed.mts', { TSC })).toBe('');
  });
});
