import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { motionError, rmsError } from '../../../src-core/simulation/measures.ts';
import { drawScene } from '../../../src-core/simulation/scene/draw-scene.ts';
import { openStack } from '../../../src-main/formats/open-stack.ts';
import { readPicture } from '../../../src-main/formats/read-picture.ts';
import { writePicture } from '../../../src-main/formats/write-picture.ts';
import { align } from '../../core/register/scenes.ts';
import { resolvent, scratchFolders } from '../../support/built.ts';

const newFolder = scratchFolders();
const image = join(newFolder(), 'scene.png');
const simulate = (out, ...words) => resolvent(['simulate', image, '--out', out, ...words]);

beforeAll(() => writePicture(image, drawScene(192, 120, 3), { format: 'png', bits: 8 }));

it('writes frames that move as truth.json says, and the true image', async () => {
  const out = newFolder();
  const { status, stdout } = await simulate(out, '--frames', '4', '--motion', 'rigid');
  expect([status, stdout]).toEqual([0, expect.stringContaining('4 frames of 96×60')]);
  const truth = JSON.parse(readFileSync(join(out, 'truth.json'), 'utf8'));
  expect(truth).toMatchObject({ scale: 2, peak: 255, noiseStd: 2, opticalBlurSigma: 0.35 });
  const stack = await openStack([join(out, 'frames')], resolveSettings());
  const found = (await align(stack)).frames.map(({ toReference }) => toReference);
  expect(
    motionError(
      found,
      truth.frameToReference.map((rows) => rows.flat()),
      stack.frames[0],
    ),
  ).toBeLessThan(0.05);
  const stored = await readPicture(join(out, 'truth.png'));
  expect(rmsError({ ...stored, data: stored.data.map((value) => value / 257) }, await readPicture(image), 0)).toBe(0);
});

it('replaces an earlier simulation only with --force, and then wholly', async () => {
  const out = newFolder();
  await simulate(out, '--paper');
  expect(readFileSync(join(out, 'shifts.csv'), 'utf8')).toMatch(/^dx,dy\s+-0.25,-0.25\s+0.25,-0.25\s+-0.25,0.25\s/);
  expect((await simulate(out)).status).toBe(2);
  expect(readdirSync(join(out, 'frames'))).toEqual([0, 1, 2, 3, 4].map((index) => `frame-0${index}.tif`));
  expect((await simulate(out, '--frames', '2', '--force')).status).toBe(0);
  expect(readdirSync(join(out, 'frames'))).toEqual(['frame-00.png', 'frame-01.png']);
  expect(readdirSync(out)).toEqual(['frames', 'truth.json', 'truth.png']);
});

it("never replaces a user's own frames", async () => {
  const out = newFolder();
  mkdirSync(join(out, 'frames'));
  writeFileSync(join(out, 'frames', 'frame-00.png'), 'precious');
  expect(await simulate(out, '--force')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no simulation wrote'),
  });
  expect(readFileSync(join(out, 'frames', 'frame-00.png'), 'utf8')).toBe('precious');
});

it.each([
  [['--scale', '2.5'], /--scale must be a whole number from 1 to 8/],
  [['--paper', '--blur', '1'], /--paper.*cannot be used with.*--blur/],
])('refuses %j', async (words, message) => {
  const out = newFolder();
  expect(await simulate(out, ...words)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readdirSync(out)).toEqual([]);
});

it.each(['--parallax', '--rolling-shutter', '--turbulence', '--foreground'])(
  '%s bends the later frames',
  async (flag) => {
    const [plain, bent] = [newFolder(), newFolder()];
    await Promise.all([simulate(plain, '--frames', '2'), simulate(bent, '--frames', '2', flag, '2')]);
    const [before, after] = await Promise.all(
      [plain, bent].map((out) => readPicture(join(out, 'frames/frame-01.png'))),
    );
    expect(rmsError(before, after)).toBeGreaterThan(2);
  },
);

it('--sky makes a night whose stars are then listed', async () => {
  const cwd = newFolder();
  expect((await resolvent(['simulate', '--sky', '--frames', '4', '--out', 'sky'], { cwd })).status).toBe(0);
  const { stdout } = await resolvent(['reconstruct', 'sky/frames', '--preset', 'fast', '--out', 'out'], { cwd });
  expect(stdout).toMatch(/are a star field/);
  const [x, y, flux] = JSON.parse(readFileSync(join(cwd, 'sky/truth.json'), 'utf8')).stars[0];
  const [headings, first] = readFileSync(join(cwd, 'out/stars.csv'), 'utf8').split('\n');
  expect(headings).toBe('x,y,x_std,y_std,flux,flux_std,saturated');
  const cells = first.split(',').map(Number);
  expect(Math.hypot(cells[0] - 2 * x - 0.5, cells[1] - 2 * y - 0.5, cells[4] / flux - 1)).toBeLessThan(0.15);
  const curves = readFileSync(join(cwd, 'out/light-curves.csv'), 'utf8').trim().split('\n').slice(1);
  const ofFirst = curves.map((line) => line.split(',')).filter(([star]) => star === '1');
  expect(ofFirst.map((row) => row.slice(1, 4).map(Number))).toEqual(
    [1, 2, 3, 4].map((frame) => [cells[0], cells[1], frame]),
  );
  // A ray hits it in the first frame.
  for (const row of ofFirst.slice(1)) expect(Math.abs(row[7] / flux - 1)).toBeLessThan(0.05);
  expect((await resolvent(['simulate', '--out', 'none'], { cwd })).status).toBe(2);
});
