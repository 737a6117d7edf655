import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stubOf } from '../../../src-core/image/stored-frames.ts';
import { FrameStore } from '../../../src-main/formats/frame-store.ts';
import { leaves, reconstruct, simulate } from '../../core/pipeline/harness.ts';
import { open, python, scratchFolders, valuesOf } from './support.ts';

const newFolder = scratchFolders();
const FEW = { frames: 3, bytes: 0 };
const isStored = (frame) => stubOf(frame) !== frame;

function saveVideo(folder, count, channels, type) {
  const { frames } = simulate({ frames: count, turbulence: 0.5, noiseStd: 3 }, leaves(80, 72, channels)).stack;
  const shape = [count, frames[0].height, frames[0].width, ...(channels > 1 ? [channels] : [])];
  writeFileSync(join(folder, 'values'), Float32Array.from(frames.flatMap(valuesOf)));
  python(
    folder,
    `import numpy, tifffile
values = numpy.fromfile('values', 'f4').reshape(${shape}).clip(0, 255).astype('${type}')
tifffile.imwrite('video.tif', values, imagej=True, metadata=dict(axes='${channels > 1 ? 'TYXS' : 'TYX'}'))`,
  );
  return join(folder, 'video.tif');
}

test.each([
  [70, 1, 'u2', { view: 'average' }],
  [70, 3, 'u1', { view: 'average', reference: 40 }],
  [8, 1, 'f4', {}],
])(
  '%i frames of %i channels (%s) give the same result from a store as from memory',
  async (count, channels, type, given) => {
    const [folder, temporary] = [await newFolder(), await newFolder()];
    const path = saveVideo(folder, count, channels, type);
    const settings = { keep: '100%', preset: 'fast', ...given };
    const store = new FrameStore(temporary, FEW);
    const [plain, stored] = [await open(path, settings), await open(path, settings, { store })];
    expect(stored.frames.filter(isStored)).toHaveLength(count - FEW.frames);
    expect(readdirSync(temporary)).toEqual([]);
    const [wanted, found] = [await reconstruct(plain, settings), await reconstruct(stored, settings)];
    store.close();
    expect([found.mean.data, found.std.data]).toEqual([wanted.mean.data, wanted.std.data]);
  },
);

test('frames stay in memory where the store cannot be written', async () => {
  const folder = await newFolder();
  const path = saveVideo(folder, 8, 1, 'u1');
  const { frames } = await open(path, {}, { store: new FrameStore(join(folder, 'absent'), FEW) });
  expect(frames.some(isStored)).toBe(false);
  expect(frames.map(valuesOf)).toEqual((await open(path)).frames.map(valuesOf));
});
