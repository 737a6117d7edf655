import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { DIST, resolvent, scratchFolders } from '../../support/built.ts';
import { BICUBIC_ERROR, errorFromScene, smallFrames, TRUE_MODEL } from '../../support/small-stack.ts';
import { python } from '../formats/support.ts';

const newFolder = scratchFolders();

/** The first channel is too faint to be registered alone, and the third is the second's negative. */
function save(folder, write) {
  writeFileSync(join(folder, 'frames.json'), JSON.stringify(smallFrames().map(({ data }) => [...data])));
  python(
    folder,
    `import tifffile
frames = np.array(json.load(open('frames.json')), float).reshape(4, 32, 40)
noise = np.random.default_rng(1).normal(size=frames.shape)
stack = np.stack([50 + frames / 100 + 5 * noise, frames, 300 - frames + 2 * noise], 1).astype('float32')
${write}`,
  );
}

test('a hyperstack gives a hyperstack, each channel on the motion of the clearest', async () => {
  const cwd = newFolder();
  save(cwd, "tifffile.imwrite('in.tif', stack, imagej=True, metadata={'axes': 'TCYX'})");
  const model = ['--psf', TRUE_MODEL.psf, '--prior', TRUE_MODEL.prior, '--preset', 'fast', '--threads', '1'];
  await resolvent(['reconstruct', 'in.tif', '--channel', 'all', '--out', 'out', ...model], { cwd });
  const { axes, pages, planes } = JSON.parse(
    python(
      cwd,
      `import tifffile
file = tifffile.TiffFile('out/mean.tif')
print(json.dumps({'axes': file.series[0].axes, 'pages': len(file.pages), 'planes': [page.asarray().ravel().tolist() for page in file.pages]}))`,
    ),
  );
  expect([axes, pages]).toEqual(['CYX', 3]);
  const errorOf = (data) => errorFromScene({ width: 80, height: 64, data });
  expect(errorOf(planes[1])).toBeLessThan(0.7 * BICUBIC_ERROR);
  expect(errorOf(planes[2].map((value) => 300 - value))).toBeLessThan(BICUBIC_ERROR);
  expect(Math.abs(planes[0].reduce((sum, value) => sum + value) / (80 * 64) - 51.3)).toBeLessThan(0.5);
  const report = JSON.parse(readFileSync(join(cwd, 'out/report.json'), 'utf8'));
  expect(report.allChannels).toMatchObject({ guide: 2, channels: { length: 3 } });
});

test("the library gives each band's pictures, and saves them as bands", async () => {
  const folder = newFolder();
  save(
    folder,
    "for time in range(4): tifffile.imwrite(f'{time}.tif', stack[time, 1:], photometric='minisblack', planarconfig='separate')",
  );
  const { reconstruct } = await import(pathToFileURL(join(DIST, 'library.js')).href);
  const result = await reconstruct(folder, { ...TRUE_MODEL, channel: 'all', preset: 'fast', threads: 1 });
  await result.save(join(folder, 'out'));
  const bands = JSON.parse(
    python(
      folder,
      `import tifffile
print(json.dumps(tifffile.TiffFile('out/std.tif').pages[0].asarray().reshape(2, -1).tolist()))`,
    ),
  );
  expect(bands).toEqual(result.allChannels.map(({ std }) => [...std.data]));
});
