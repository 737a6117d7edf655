import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { drawScene } from '../../../src-core/simulation/scene/draw-scene.ts';
import { PAPER_PROBLEM, simulateStack } from '../../../src-core/simulation/simulate-stack.ts';
import { writePicture } from '../../../src-main/formats/write-picture.ts';
import { resolvent, scratchFolders } from '../../support/built.ts';

const cwd = scratchFolders()();
const FRAMES = "R&D's_frames";
const PAPER_MODEL = '--psf box:5 --prior laplacian --boundary periodic --outliers off --shifts shifts.csv';
const compare = (words) => resolvent(['compare', ...words.split(' ')], { cwd });
const read = (path) => readFileSync(join(cwd, path), 'utf8');
const rowsOf = (path) => {
  const [headings, ...lines] = read(path)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return lines.map((cells) => Object.fromEntries(cells.map((cell, index) => [headings[index], cell])));
};

beforeAll(async () => {
  const { stack, toReference } = simulateStack(drawScene(64, 48, 1), PAPER_PROBLEM);
  mkdirSync(join(cwd, FRAMES));
  for (const { name, samples, ...shape } of stack.frames) {
    await writePicture(join(cwd, FRAMES, `${name}.tif`), { ...shape, data: samples }, { format: 'tiff', bits: 32 });
  }
  writeFileSync(join(cwd, 'shifts.csv'), ['dx,dy', ...toReference.map((map) => `${map[2]},${map[5]}`)].join('\n'));
});

test('the exact samplers agree on the paper’s model, and the approximate ones show their patterns', async () => {
  const samplers = 'fourier,gsgs,rjpo,po,gsgs-truncated:2,gsgs-printed:10';
  const { status, stdout } = await compare(
    `${FRAMES} -o study ${PAPER_MODEL} --samplers ${samplers} --burn-in 50 --json`,
  );
  expect(status).toBe(0);
  const rows = JSON.parse(stdout).samplers;
  const [fourier, gsgs, rjpo, po, truncated, printed] = rows;
  expect(rows.map((row) => row.exact)).toEqual([true, true, true, true, false, false]);
  expect(Math.abs(fourier.gamma_n - 1)).toBeLessThan(3 * fourier.gamma_n_std);
  for (const row of [gsgs, rjpo, po]) {
    expect(Math.abs(row.gamma_n / fourier.gamma_n - 1)).toBeLessThan(0.02);
    expect(Math.abs(row.gamma_x / fourier.gamma_x - 1)).toBeLessThan(0.06);
    expect(Math.abs(row.mean_psd / fourier.mean_psd - 1)).toBeLessThan(0.03);
  }
  expect(rjpo.directions).toBeGreaterThan(30 * gsgs.directions);
  expect(truncated.mean_psd).toBeLessThan(0.6 * fourier.mean_psd);
  expect(printed.gamma_x).toBeGreaterThan(1.5 * fourier.gamma_x);
  expect(printed.warnings.join()).toContain('not exact');

  expect(rowsOf('study/compare.csv').map((row) => Number(row.gamma_x))).toEqual(rows.map((row) => row.gamma_x));
  const kept = rowsOf('study/compare-chains.csv').filter((row) => row.sampler === 'rjpo' && row.sweep > 50);
  expect(kept).toHaveLength(150);
  expect(kept.reduce((sum, row) => sum + Number(row.gamma_n), 0) / 150).toBeCloseTo(rjpo.gamma_n, 5);

  const page = read('study/compare.html');
  expect(page).toContain('<h1>Samplers compared on R&#38;D&#39;s_frames</h1>');
  expect(page.match(/<img[^>]+src="data:image\/png/g)).toHaveLength(3 * 6 + 1);
  expect(page.match(/<polyline/g)).toHaveLength(4 * 6);
  expect(page.replace(/src="data:[^"]+"/g, '')).not.toMatch(/NaN|undefined|<script|src=|href=/);
});

test('with no input it simulates the paper’s problem, and keeps earlier results', async () => {
  const words = '-o simulated --noise 10 --samplers fourier --burn-in 10 --samples 30';
  expect(await compare(words)).toMatchObject({ status: 0, stdout: expect.stringContaining('compare.html') });
  expect(readdirSync(join(cwd, 'simulated')).sort()).toEqual(['compare-chains.csv', 'compare.csv', 'compare.html']);
  const [row] = rowsOf('simulated/compare.csv');
  expect(Math.abs(row.gamma_n / 0.01 - 1)).toBeLessThan(0.06);
  expect(Number(row.rmse)).toBeGreaterThan(0);
  expect(await compare(words)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
});

test('a default column that cannot work is left out, with the reason', async () => {
  const { status, stderr } = await compare(`${FRAMES} -o mirrored --psf box:5 --burn-in 0 --samples 1 --quiet`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringMatching(/fourier is left out\..*periodic/) });
  expect(rowsOf('mirrored/compare.csv')).toHaveLength(5);
  expect(read('mirrored/compare.html')).not.toMatch(/="[^"]*\b(NaN|Infinity)\b[, ]/);
});

test.each([
  [`${FRAMES} --samplers gsgs,fourier`, 'fourier'],
  ['--samplers gibbs', 'In --samplers, the name must be'],
  ['--samplers gsgs:0', 'the number of directions'],
  ['--noise loud', '--noise must be a number'],
  [`${FRAMES} --noise 10`, 'give it no input'],
  ['--scale 3', 'has scale 2'],
  ['--masks clouds', '--masks needs frames'],
])('%s gets status 2 and one sentence', async (words, named) => {
  const { status, stderr } = await compare(`${words} -o bad --quiet`);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/^resolvent: [^\n]+\.\n$/) });
  expect(stderr).toContain(named);
  expect(existsSync(join(cwd, 'bad'))).toBe(false);
});
