import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { enlargeBicubic } from '../../../src-core/image/resample.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { rmsError } from '../../../src-core/simulation/measures.ts';
import { openStack } from '../../../src-main/formats/open-stack.ts';
import { SeriesTiff } from '../../../src-main/formats/sequence/series-tiff.ts';
import { DIST, resolvent, scratchFolders } from '../../support/built.ts';
import { clipFrames, errorFrom, otherScene, repeated, scene, shiftOf } from '../../support/small-clip.ts';

const { reconstructSequence, InputError } = await import(pathToFileURL(join(DIST, 'library.js')).href);
const scratch = scratchFolders();
const QUICK = { preset: 'fast', threads: 1, window: 5 };
const bicubic = ({ data, ...size }) => enlargeBicubic({ ...size, channels: 1, samples: data }, 2);

async function collect(sequence, most = Number.POSITIVE_INFINITY) {
  const frames = [];
  for await (const frame of sequence) if (frames.push(frame) === most) break;
  return frames;
}

test('each chosen frame is made from the neighbours in its own shot, and beats bicubic', async () => {
  const scenes = [...repeated(6), ...repeated(5, otherScene)];
  const input = clipFrames(scenes, { noise: 3 });
  const progress = [];
  const sequence = reconstructSequence(input, { ...QUICK, frames: '4-7', onProgress: (step) => progress.push(step) });
  const frames = await collect(sequence);
  expect(frames.map(({ index, report }) => [index, report.number, report.shot, report.sources.join()])).toEqual([
    [0, 4, 1, '2,3,4,5,6'],
    [1, 5, 1, '2,3,4,5,6'],
    [2, 6, 1, '2,3,4,5,6'],
    [3, 7, 2, '7,8,9,10,11'],
  ]);
  for (const { mean, report } of frames) {
    const at = report.number - 1;
    const errorOf = (picture) => errorFrom(picture, scenes[at], shiftOf(at));
    expect(errorOf(mean)).toBeLessThan(0.8 * errorOf(bicubic(input[at])));
  }
  expect(frames[2].shot).toEqual(frames[0].shot);
  expect(sequence.report).toMatchObject({
    shots: [frames[0].shot, frames[3].shot],
    command: null,
    inputs: { length: 11 },
  });
  const fractions = progress.flatMap(({ fraction }) => fraction ?? []);
  expect(fractions).toEqual(fractions.toSorted((first, second) => first - second));
  expect(progress.at(-1)).toMatchObject({ fraction: 1, secondsLeft: 0 });
});

test('a held view shows a drifting time-lapse in one place, and a faint channel follows the clear one', async () => {
  const faint = (x, y) => 100 + 0.03 * otherScene(x, y);
  const channels = [faint, scene].map((of) => clipFrames(repeated(5, of), { noise: 3 }));
  const [path, out] = [join(scratch(), 'cells.tif'), scratch()];
  const series = new SeriesTiff(path, { width: 40, height: 32, channels: 2, interval: 30, pixelSize: [0.4, 0.4] });
  for (let at = 0; at < 5; at++)
    await series.write(
      at,
      channels.map((frames) => ({ ...frames[at], channels: 1 })),
    );
  await series.seal(5);
  const sequence = reconstructSequence(path, { ...QUICK, out, channel: 'all', stabilise: true, frames: '0s-90s' });
  const frames = await collect(sequence);
  expect(sequence.report).toMatchObject({ allChannels: { count: 2, guide: 2 }, interval: 30, pixelSize: [0.2, 0.2] });
  for (const [channel, of] of [faint, scene].entries()) {
    const errorOf = (picture) => errorFrom(picture, of, shiftOf(0));
    for (const { allChannels } of frames)
      expect(errorOf(allChannels[channel].mean)).toBeLessThan(0.8 * errorOf(bicubic(channels[channel][0])));
  }
  expect(frames[3].mean.data[32 * 80]).toBeNaN();
  const written = await openStack([join(out, 'std.tif')], resolveSettings({ channel: 1 }));
  expect([...written.frames[3].samples]).toEqual([...frames[3].allChannels[0].std.data]);
});

test('a still scene changes far less from frame to frame than its noise does', async () => {
  const input = clipFrames(repeated(7), { noise: 4, shift: () => [0, 0] });
  const frames = await collect(reconstructSequence(input, { ...QUICK, frames: '3-5' }));
  const ofNoise = rmsError(bicubic(input[2]), bicubic(input[3]));
  for (const at of [1, 2]) expect(rmsError(frames[at].mean, frames[at - 1].mean)).toBeLessThan(0.5 * ofNoise);
});

test('the command goes on from an interrupted run to the same files, but not from one of other frames or settings', async () => {
  const cwd = scratch();
  const [folder, out] = [join(cwd, 'frames'), join(cwd, 'out')];
  const save = ({ data, ...size }, number) =>
    sharp(data, { raw: { ...size, channels: 1 } })
      .toColourspace('b-w')
      .toFile(join(folder, `${number}.png`));
  const input = clipFrames(repeated(5));
  mkdirSync(folder);
  for (const [index, frame] of input.slice(0, 4).entries()) await save(frame, index + 1);
  const options = { ...QUICK, pixelSize: 0.5 };
  const whole = await collect(reconstructSequence(folder, options));

  for await (const { index } of reconstructSequence(folder, { ...options, out })) {
    if (index === 1) break;
    await expect(collect(reconstructSequence(folder, { ...options, out }))).rejects.toThrow('Another run');
  }
  const valuesIn = async (path) =>
    (await openStack([join(out, path)], resolveSettings())).frames.map(({ samples }) => [...samples]);
  expect(await valuesIn('unfinished-sequence/mean.tif')).toHaveLength(2);
  await expect(collect(reconstructSequence(folder, { ...options, out, deblur: 0.5 }))).rejects.toThrow(
    'other settings',
  );
  await save(input[4], 4);
  await expect(collect(reconstructSequence(folder, { ...options, out }))).rejects.toThrow('another input');
  await save(input[3], 4);
  // As a power cut would leave it.
  appendFileSync(join(out, 'unfinished-sequence/journal.jsonl'), '{"frame":{"na');

  const words = 'sequence frames --out out --preset fast --window 5 --pixel-size 0.5 --threads 2 --json'.split(' ');
  const { stdout, stderr } = await resolvent(words, { cwd });
  expect(stderr).toContain('finished 2 of the 4 frames');
  expect(readdirSync(out).sort()).toEqual(['mean.tif', 'report.json', 'std.tif', 'video.mp4']);
  for (const kind of ['mean', 'std'])
    expect(await valuesIn(`${kind}.tif`)).toEqual(whole.map((frame) => [...frame[kind].data]));
  const report = JSON.parse(readFileSync(join(out, 'report.json'), 'utf8'));
  expect(JSON.parse(stdout)).toEqual(report);
  expect(report).toMatchObject({
    resumedFrames: 2,
    pixelSize: [0.25, 0.25],
    shots: [whole[0].shot],
    video: { fps: 10 },
  });
  expect(report.command).toMatch(/^resolvent sequence .*frames.* --window 5 --out repeated$/);
  expect(Object.keys(report).join(' ')).toBe(
    'format kind width height channels interval pixelSize video resumedFrames shots frames leftOut notes warnings settings versions seconds inputs command',
  );
  expect(Object.keys(report.frames[0]).join(' ')).toBe(
    'name number shot sources noiseStd localMotion warnings seconds',
  );

  await expect(collect(reconstructSequence(folder, { ...options, out }))).rejects.toThrow('--force');
  await collect(reconstructSequence(folder, { ...options, out, force: true, data: false, frames: 2 }));
  expect(readdirSync(out).sort()).toEqual(['report.json', 'video.mp4']);
});

test("wrong settings throw at once, an abort leaves nothing, and a user's own files are never cleared", async () => {
  expect(() => reconstructSequence([], { window: 0 })).toThrow(InputError);
  const [controller, out] = [new AbortController(), scratch()];
  const onProgress = ({ stage }) => stage === 'learning' && controller.abort(new Error('enough'));
  const sequence = reconstructSequence(clipFrames(repeated(3)), {
    ...QUICK,
    out,
    signal: controller.signal,
    onProgress,
  });
  await expect(collect(sequence)).rejects.toThrow('enough');
  expect(existsSync(join(out, 'unfinished-sequence'))).toBe(false);

  mkdirSync(join(out, 'unfinished-sequence/mine'), { recursive: true });
  const forced = reconstructSequence(clipFrames(repeated(1)), { ...QUICK, out, force: true });
  await expect(collect(forced)).rejects.toThrow('holds other files');
  expect(readdirSync(join(out, 'unfinished-sequence'))).toEqual(['mine']);
});
