import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { listInputFiles } from '../../../src-main/formats/open-stack.ts';
import { writePicture } from '../../../src-main/formats/write-picture.ts';
import {
  largestError,
  open,
  pattern,
  pictureOf,
  refusal,
  savePattern,
  scratchFolders,
  serFile,
  timesOf,
  valuesOf,
  WIDTH,
} from './support.ts';

const newFolder = scratchFolders();
afterEach(() => vi.restoreAllMocks());

/** Frames 0.png, 1.png and so on, unless they are named. */
async function folderOf(frames) {
  const folder = newFolder();
  for (const [time, { name = `${time}.png`, ...options }] of frames.entries()) {
    await savePattern(join(folder, name), { time, ...options });
  }
  return folder;
}

async function saved(values, options = {}) {
  const { name = 'image.tif', folder = newFolder(), width, height } = options;
  await writePicture(join(folder, name), pictureOf(values, width, height), { format: 'tiff', bits: 32 });
  return join(folder, name);
}

function written(name, content) {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}

const reasonsOf = ({ leftOut }) => leftOut.map(({ number, reason }) => `${number} ${reason}`);

describe('finding frames', () => {
  test('files are in natural order, however they are given', async () => {
    const names = ['Größe.png', 'größe (2).PNG', 'Größe (9).png', 'Größe (010).png', 'größe (11).png'];
    const folder = await folderOf(names.map((name) => ({ name })));
    expect(timesOf(await open(folder))).toEqual([0, 1, 2, 3, 4]);
    const paths = names.map((name) => join(folder, name));
    expect(await listInputFiles([...paths.toSorted(), paths[0]])).toEqual(paths);
  });

  test('clutter, hidden files and subfolders are passed over', async () => {
    const folder = await folderOf([{}, {}, { name: '._0.png' }, { name: 'out/mean.png' }]);
    for (const name of ['notes.txt', 'Thumbs.db', '0.png.xmp']) writeFileSync(join(folder, name), 'BM is not a bitmap');
    expect(await open(folder)).toMatchObject({
      name: basename(folder),
      frames: { length: 2 },
      leftOut: [],
      warnings: [],
    });
  });

  test('clips beside photographs are passed over with a warning', async () => {
    const folder = await folderOf([{}, {}]);
    writeFileSync(join(folder, '0.mov'), '\0\0\0\x10ftypqt  \0\0\0\0');
    expect((await open(folder)).warnings).toEqual([expect.stringContaining('0.mov')]);
  });

  test('frames of one name in several folders are told apart', async () => {
    const folder = await folderOf([{ name: 'a/x.png' }, { name: 'b/x.png' }]);
    const { frames } = await open([join(folder, 'b'), join(folder, 'a')]);
    expect(frames.map(({ name }) => name)).toEqual([join('a', 'x.png'), join('b', 'x.png')]);
  });

  test('bad paths get one sentence that names them', async () => {
    await expect(open(join(newFolder(), 'gone'))).rejects.toMatchObject(refusal(/gone: it does not exist\.$/));
    await expect(open(newFolder())).rejects.toMatchObject(refusal(/holds no images or videos\.$/));
    await expect(open(await folderOf([{ name: 'frames/0.png' }]))).rejects.toMatchObject(
      refusal(/such as frames, name that/),
    );
    await expect(open(written('a.png', ''))).rejects.toMatchObject(refusal(/^Cannot read a\.png: it is empty\.$/));
    await expect(open(written('a.txt', 'hello'))).rejects.toMatchObject(refusal(/a\.txt: it is not an image/));
    await expect(open([])).rejects.toMatchObject(refusal(/No input/));
  });
});

describe('leaving frames out', () => {
  test('each misfit has its reason, even the first frame, and the others keep their numbers', async () => {
    const folder = await folderOf([{ width: 20, height: 20 }, {}, { bits: 16 }, {}, { channels: 3 }, {}, {}]);
    writeFileSync(join(folder, '5.png'), readFileSync(join(folder, '5.png')).subarray(0, 100));
    symlinkSync('nowhere', join(folder, '7.png'));
    const stack = await open(folder);
    expect(stack.frames.map(({ number }) => number)).toEqual([2, 4, 7]);
    expect(reasonsOf(stack)).toEqual([
      '1 It is 20 × 20 pixels, and the other frames are 37 × 23 pixels.',
      '3 It is 16-bit grey, and the other frames are 8-bit grey.',
      '5 It is 8-bit colour, and the other frames are 8-bit grey.',
      '6 It is cut off or damaged.',
      '8 It does not exist.',
    ]);
  });

  test('a black frame among colour frames stays in colour', async () => {
    const { frames } = await open(await folderOf([{ channels: 3, gain: 0 }, { channels: 3 }]));
    expect(frames.map(({ channels, samples }) => [channels, samples.buffer instanceof SharedArrayBuffer])).toEqual([
      [3, true],
      [3, true],
    ]);
  });

  test('a range of frames', async () => {
    const folder = await folderOf([{}, {}, {}, {}]);
    const stack = await open(folder, { frames: '2-3' });
    expect([timesOf(stack), stack.leftOut.map(({ name }) => name)]).toEqual([
      [1, 2],
      ['0.png', '3.png'],
    ]);
    expect(timesOf(await open(folder, { frames: '3-99' }))).toEqual([2, 3]);
    await expect(open(folder, { frames: '5-' })).rejects.toMatchObject(refusal(/past the end.*has 4/));
  });

  test('one colour can be chosen, but not a channel or plane that is not there', async () => {
    const folder = await folderOf([{ channels: 3 }]);
    expect(valuesOf((await open(folder, { channel: 2 })).frames[0])).toEqual(
      pattern({ channels: 3 }).filter((_, at) => at % 3 === 1),
    );
    await expect(open(folder, { channel: 4 })).rejects.toMatchObject(refusal(/3 channels, so there is no channel 4/));
    await expect(open(folder, { plane: 2 })).rejects.toMatchObject(refusal(/no z-planes/));
  });
});

describe('long recordings', () => {
  const size = { width: 64, height: 64 };
  /** Every third frame is blurred. */
  const recording = (count) => {
    const scene = (softness) =>
      Array.from(
        { length: 64 * 64 },
        (_, at) => 128 + 100 * Math.tanh((Math.sin((at % 64) / 3) * Math.sin(at / 64 / 4)) / softness),
      );
    const [sharp, soft] = [scene(0.1), scene(2)];
    return written(
      'long.ser',
      serFile(
        Array.from({ length: count }, (_, index) => (index % 3 === 0 ? soft : sharp)),
        size,
      ),
    );
  };

  test('by default the hundred sharpest frames are kept, and the stack says so', async () => {
    const stack = await open(recording(150));
    expect(stack.frames.map(({ number }) => number % 3)).toEqual(
      Array.from({ length: 100 }, (_, index) => (index % 2 ? 0 : 2)),
    );
    expect(stack).toMatchObject({
      keepApplied: true,
      leftOut: { length: 50 },
      warnings: [expect.stringMatching(/150 frames, the 100 sharpest/)],
    });
  });

  test('a share is of the whole recording, and the chosen reference stays', async () => {
    const stack = await open(recording(150), { keep: '2%', reference: 4 });
    expect(stack.frames.map(({ number }) => number)).toEqual([2, 3, 4]);
  });

  test('a short one is read whole, for registration to choose from', async () => {
    const stack = await open(recording(12), { keep: 3 });
    expect([stack.frames.length, stack.keepApplied]).toEqual([12, undefined]);
  });

  test('frames that would not fit in memory are refused, and both remedies work', async () => {
    vi.spyOn(process, 'constrainedMemory').mockReturnValue(2 * 700_000);
    const large = { width: 600, height: 400 };
    const path = written(
      'large.ser',
      serFile(
        [0, 1, 2, 3].map((time) => pattern({ time, ...large })),
        { ...large, colour: 8 },
      ),
    );
    await expect(open(path)).rejects.toMatchObject(
      refusal(/choose a region with --roi, or at most 2 frames with --keep or --frames/),
    );
    expect((await open(path, { keep: 2 })).frames).toHaveLength(2);
    expect((await open(path, { frames: '1-2' })).frames).toHaveLength(2);
    const { frames, origin } = await open(path, { roi: '301,201,40,30' });
    expect([frames.length, origin, frames[0].width, frames[0].mosaic]).toEqual([4, [172, 72], 297, 'RGGB']);
    expect(frames[0].samples[298]).toBe(pattern(large)[73 * 600 + 173]);
  });
});

describe('files that settings name', () => {
  const holeAt = (pixel) => pattern().map((_, at) => Number(at !== pixel));
  const holesOf = ({ frames }) => frames.map(({ flags }) => flags?.indexOf(1));

  test('masks pair with frames in name order, past a frame that is left out', async () => {
    const folder = await folderOf([{}, { width: 5, height: 5 }, {}, {}]);
    const masks = newFolder();
    for (const pixel of [8, 9, 10, 11]) await saved(holeAt(pixel), { folder: masks, name: `mask ${pixel}.tif` });
    expect(holesOf(await open(folder, { masks }))).toEqual([8, 10, 11]);
    expect(holesOf(await open(folder, { masks, frames: '3-' }))).toEqual([10, 11]);
    expect(holesOf(await open(folder, { masks: join(masks, 'mask 9.tif') }))).toEqual([9, 9, 9]);
    await expect(open(await folderOf([{}, {}]), { masks })).rejects.toMatchObject(
      refusal(/has 4 masks.*each of the 2 frames/),
    );
    await expect(open(folder, { masks: join(folder, '1.png') })).rejects.toMatchObject(
      refusal(/mask 1\.png is 5 × 5 pixels/),
    );
  });

  test('dark frames are averaged and subtracted, and the flat field divides', async () => {
    const response = pattern().map((_, at) => 1 + ((at % WIDTH) - 18) / 40);
    const frame = await saved(pattern().map((value, at) => value * response[at] + 20));
    const dark = newFolder();
    for (const level of [10, 30])
      await saved(pattern({ gain: 0, offset: level }), { folder: dark, name: `${level}.tif` });
    const { frames } = await open(frame, { dark, flat: await saved(response.map((value) => 900 * value)) });
    expect(largestError(frames[0].samples, pattern())).toBeLessThan(1e-3);
  });

  test('shifts pair by name where the file gives names, and otherwise in order', async () => {
    const folder = await folderOf([{}, {}, {}]);
    const byName = written('shifts.csv', 'file,dx,dy\n2.png,2,0\n0.png,0,0\n1.png,1,0\n');
    expect((await open(folder, { shifts: byName })).shifts).toEqual([
      [0, 0],
      [1, 0],
      [2, 0],
    ]);
    const inOrder = written('shifts.csv', '5,0\n6,0\n7,0\n');
    expect((await open(folder, { shifts: inOrder, frames: '2-' })).shifts).toEqual([
      [6, 0],
      [7, 0],
    ]);
    await expect(open(folder, { shifts: written('one.csv', '1,2') })).rejects.toMatchObject(
      refusal(/one\.csv has 1 shift, but/),
    );
    const misnamed = written('shifts.csv', 'file,dx,dy\n2.png,2,0\n0.png,0,0\nl.png,1,0\n');
    await expect(open(folder, { shifts: misnamed })).rejects.toMatchObject(refusal(/no row for 1\.png/));
  });

  test("a measured blur loses the camera's offset, and keeps a wide skirt", async () => {
    const folder = await folderOf([{}]);
    const blurOf = async (side, valueAt) => {
      const radius = (at) => Math.hypot((at % side) - (side >> 1), Math.floor(at / side) - (side >> 1));
      const values = Array.from({ length: side * side }, (_, at) => valueAt(radius(at), at));
      const { measuredBlur } = await open(folder, { psf: await saved(values, { width: side, height: side }) });
      return { centre: measuredBlur.data[(side * side) >> 1], corner: measuredBlur.data[0] };
    };
    const bead = await blurOf(41, (radius, at) => 100 + ((at * 7) % 5) + 1000 * Math.exp(-(radius ** 2) / 4.5));
    expect(bead.centre).toBeCloseTo(1 / (4.5 * Math.PI), 2);
    expect(bead.corner).toBe(0);
    const wide = await blurOf(15, (radius) => Math.exp(-(radius ** 2) / 18));
    expect(wide.corner / wide.centre).toBeCloseTo(Math.exp(-98 / 18), 5);
    expect((await blurOf(15, () => 1)).corner).toBeCloseTo(1 / 225, 6);
    await expect(blurOf(41, (_, at) => at % 41)).rejects.toMatchObject(refusal(/fills the whole picture/));
  });

  test('a measured blur sums to one', async () => {
    const folder = await folderOf([{}]);
    const { measuredBlur } = await open(folder, { psf: await saved([0, 1, 2, 5], { width: 2, height: 2 }) });
    expect(Array.from(measuredBlur.data)).toEqual([0, 0.125, 0.25, 0.625]);
    await expect(open(folder, { psf: await saved(pattern({ gain: 0 })) })).rejects.toMatchObject(refusal(/is black/));
    await expect(open(folder, { psf: 'gauss:1' })).rejects.toMatchObject(
      refusal(/gauss:1 is not auto, a shape such as/),
    );
  });
});

test('an image beside a folder named frames draws a warning', async () => {
  const folder = await folderOf([{ name: 'truth.png' }]);
  mkdirSync(join(folder, 'frames'));
  expect((await open(folder)).warnings).toEqual([expect.stringContaining(join(folder, 'frames'))]);
});

test('the largest floats stand for no data', async () => {
  const { frames } = await open(await saved([1, -3.4028235e38, 3.4e38, 2 ** 100], { width: 2, height: 2 }));
  expect(Array.from(frames[0].samples)).toEqual([1, Number.NaN, Number.NaN, 2 ** 100]);
});
