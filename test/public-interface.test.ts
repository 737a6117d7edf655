// Programs rely on these names. A list here may grow, and nothing may leave it.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { resolveSettings } from '../src-core/settings/settings.ts';
import { createProgram } from '../src-main/cli/program.ts';
import { DIST, resolvent, scratchFolders } from './support/built.ts';
import { smallFrames, writeSmallStack } from './support/small-stack.ts';

const scratch = scratchFolders();
const words = (text) => text.trim().split(/\s+/).sort();
const keys = (object) => Object.keys(object).sort();

const OUTPUT = '-o --out -f --force -q --quiet --json';
const READING = '--frames --keep --roi --channel --plane --masks --dark --flat --bias --bayer --shifts';
const PROBLEM = `${READING} --scale --preset --psf --prior --boundary --outliers --motion --reference --samples --burn-in
  --chains --gamma-n-shape --gamma-n-rate --gamma-x-shape --gamma-x-rate --seed --threads --max-seconds --target-error
  --view --stars --deblur --numerical-aperture --wavelength --pixel-size`;
const FLAGS = {
  reconstruct: `${OUTPUT} ${PROBLEM} --batch --exclude --frame-motion --sampler --directions --perturbation --perturb-every`,
  sequence: `${OUTPUT} ${PROBLEM} --sampler --directions --perturbation --perturb-every --exclude --window --stabilise
    --fps --no-data`,
  demo: `${OUTPUT} --preset --seed --threads`,
  simulate: `${OUTPUT} --scale --frames --blur --noise --motion --drift --rotation --flicker --hot-pixels
    --parallax --rolling-shutter --turbulence --foreground --moving-object --bits --grey --paper --sky --seed`,
  inspect: `${READING} --reference --json`,
  picture:
    '--balance --before --black --force --gamma --linear --midtone --out --saturation --scale-bar --stretch --white -f -o --sharpen --sharpen-scales --tone-map --no-tone-map --tone-map-amount',
  compare: `${OUTPUT} ${PROBLEM} --samplers --noise`,
  ui: '--port --no-open',
};
const WITH_FFMPEG = ['reconstruct', 'sequence', 'inspect', 'compare', 'ui'];

test('the commands and their flags', async () => {
  const flagsOf = (command) => command.options.flatMap((option) => [option.short ?? [], option.long].flat()).sort();
  const found = (await createProgram()).commands.map((command) => [command.name(), flagsOf(command)]);
  const pinned = (name) => words(`${FLAGS[name]} ${WITH_FFMPEG.includes(name) ? '--ffmpeg' : ''}`);
  expect(found).toEqual(Object.keys(FLAGS).map((name) => [name, pinned(name)]));
});

test('the manual names every flag of reconstruct', () => {
  const named = new Set(readFileSync('docs/command-line.md', 'utf8').match(/--[a-z-]+/g));
  expect(words(FLAGS.reconstruct).filter((flag) => flag.startsWith('--') && !named.has(flag))).toEqual([]);
});

test("the settings' defaults and values", () => {
  const values = {
    scale: [2, 1, 8],
    preset: ['balanced', 'fast', 'thorough'],
    psf: ['auto', 'gaussian:0.3', 'box:5', 'blur.tif', 'disc:1.5', 'oval:0.8,0.3,30', 'airy:2'],
    deblur: [1, 0, 0.5, 2],
    view: ['auto', 'reference', 'average'],
    prior: ['adaptive', 'gradient', 'laplacian'],
    boundary: ['mirror', 'periodic'],
    outliers: ['on', 'off'],
    motion: ['auto', 'translation', 'rigid', 'affine', 'homography', 'local'],
    sampler: ['gsgs', 'gsgs-truncated', 'gsgs-printed', 'rjpo', 'po', 'cds', 'fourier'],
    directions: ['auto', 10],
    perturbation: ['precision', 'white'],
    perturbEvery: [1, 5, 'once', 'never'],
    seed: [1, 0],
  };
  for (const [name, accepted] of Object.entries(values)) {
    expect(resolveSettings()[name]).toBe(accepted[0]);
    for (const value of accepted) expect(resolveSettings({ [name]: value })[name]).toBe(value);
  }
});

test('the library', async () => {
  const library = await import(pathToFileURL(join(DIST, 'library.js')).href);
  expect(keys(library)).toEqual(
    words('InputError reconstruct reconstructSequence samplePosterior startReconstruction'),
  );
  const run = library.startReconstruction(smallFrames(), { preset: 'fast', threads: 1 });
  expect(keys(run)).toEqual(words('result pause resume stop continue abort close'));
  const result = await run.result.finally(run.close);
  expect(keys(result)).toEqual(words('mean std chains report save'));
  expect(result.report).toMatchObject({ command: null, commandNote: expect.stringContaining('in memory') });
  expect(result.report.inputs[0]).toEqual({
    role: 'array',
    name: 'frame 1',
    size: 40 * 32,
    sha256: createHash('sha256').update(smallFrames()[0].data).digest('hex'),
  });
  expect(keys(result.mean)).toEqual(words('width height channels data'));
  expect(keys(result.chains[0])).toEqual(words('chain channel sweep seconds gammaN gammaX directions accepted'));
});

test('the result files and the reports', async () => {
  const cwd = scratch();
  await writeSmallStack(join(cwd, 'frames'));
  await resolvent(['reconstruct', 'frames', '--out', 'out', '--preset', 'fast'], { cwd });
  expect(readdirSync(join(cwd, 'out')).sort()).toEqual(
    words('mean.tif std.tif mean.png std.png chains.csv report.json report.html'),
  );
  const [heading] = readFileSync(join(cwd, 'out/chains.csv'), 'utf8').split(/\r?\n/);
  expect(heading).toBe('chain,channel,sweep,seconds,gamma_n,gamma_x,directions,accepted');

  const report = JSON.parse(readFileSync(join(cwd, 'out/report.json'), 'utf8'));
  expect(report.format).toBe(1);
  expect(keys(report)).toEqual(
    words(`format width height channels reference motion frames noiseStd blurSigma gammaN gammaX sampler warnings
      previews settings versions seconds localMotion view blur stars deblur resolution resolutionReason ringCorrelation
      widening blurBasis inputs command`),
  );
  expect(keys(report.inputs[0])).toEqual(words('role name size sha256'));
  expect(keys(report.resolution)).toEqual(words('period micrometres'));
  expect(keys(report.ringCorrelation)).toEqual(words('frequencies correlations threshold limitedBy'));
  expect(keys(report.frames[0])).toEqual(
    words('name used reason toReference gain offset noiseStd sharpness departure blurSigma'),
  );
  for (const name of ['gammaN', 'gammaX']) expect(keys(report[name])).toEqual(words('mean std effectiveSamples rHat'));
  expect(keys(report.sampler)).toEqual(
    words('name exact acceptance meanDirections secondsPerSweep samples leastSweeps burnIn chains stdRelativeError'),
  );
  expect([keys(report.previews.mean), keys(report.previews.std)]).toEqual([
    words('offset unitsPerLevel'),
    words('low high'),
  ]);

  const inspected = JSON.parse((await resolvent(['inspect', 'frames', '--json'], { cwd })).stdout);
  expect(keys(inspected)).toEqual(words('frames leftOut pixelSize warnings'));
  expect(keys(inspected.frames[0])).toEqual(
    words('name number width height channels bits mosaic min max mean missing'),
  );
});

test("the report's notes, and a batch's record", async () => {
  const cwd = scratch();
  const frames = join(cwd, 'stacks/one');
  await writeSmallStack(frames);
  writeFileSync(join(frames, 'clip.THM'), readFileSync(join(frames, readdirSync(frames)[0])));
  await resolvent(['reconstruct', '--batch', 'stacks', '--out', 'out', '--preset', 'fast'], { cwd });
  const report = JSON.parse(readFileSync(join(cwd, 'out/one/report.json'), 'utf8'));
  expect(report.notes).toEqual([expect.stringContaining('clip.THM')]);
  expect(report.batch).toBeDefined();
});
