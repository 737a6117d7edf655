import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { psnr } from '../../../src-core/simulation/measures.ts';
import { drawScene } from '../../../src-core/simulation/scene/draw-scene.ts';
import { readPicture } from '../../../src-main/formats/read-picture.ts';
import { resolvent, scratchFolders } from '../../support/built.ts';

const newFolder = scratchFolders();

it('beats bicubic by the gain that it prints, and keeps its results from a second run', async () => {
  const cwd = newFolder();
  const out = join(cwd, 'out', 'demo');
  const { status, stdout } = await resolvent(['demo', '--preset', 'fast', '--json'], { cwd });
  expect(status).toBe(0);
  const printed = JSON.parse(stdout);
  expect(printed.gain).toBeGreaterThan(5);
  expect(printed.coverage).toBeGreaterThan(0.88);
  expect(printed.psnr).toBeCloseTo(psnr(await readPicture(join(out, 'mean.tif')), drawScene(768, 480, 3)), 3);
  expect(readdirSync(out)).toEqual(expect.arrayContaining(['comparison.png', 'frames', 'std.png', 'truth.png']));
  expect(readdirSync(join(out, 'frames'))).toContain(
    JSON.parse(readFileSync(join(out, 'report.json'), 'utf8')).reference,
  );
  expect(await resolvent(['demo', '--out', out])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
});
