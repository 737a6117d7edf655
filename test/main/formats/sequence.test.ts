import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { openStack } from '../../../src-main/formats/open-stack.ts';
import { INPUT, OUTPUT, OUTPUT_FILE, runFfmpeg } from '../../../src-main/formats/readers/video/ffmpeg.ts';
import { SeriesTiff } from '../../../src-main/formats/sequence/series-tiff.ts';
import { timingOf } from '../../../src-main/formats/sequence/timing.ts';
import { VideoDraft } from '../../../src-main/formats/sequence/video-draft.ts';
import { scratchFolders } from '../../support/built.ts';

const scratch = scratchFolders();
const pictureOf = (width, height, value) => ({
  ...{ width, height, channels: 3 },
  data: Float32Array.from({ length: 3 * width * height }, (_, at) => value(at % 3, Math.floor(at / 3))),
});
const timed = (times) => times.map((time, index) => ({ number: index + 1, time }));

async function ffmpeg(words, run) {
  const pieces = [];
  const command = `-y -v quiet ${words}`.split(' ');
  for await (const piece of runFfmpeg({ program: 'exec', arguments: command, pieceBytes: 2 ** 16, ...run }))
    pieces.push(piece);
  return Buffer.concat(pieces);
}

test.each([
  ['lists every page', undefined, true],
  ['past its limit lists only the first, as ImageJ does', 2000, false],
])('a time series %s, and grows after it was sealed', async (_, largest, isListed) => {
  const path = join(scratch(), 'mean.tif');
  const series = new SeriesTiff(
    path,
    { width: 9, height: 7, channels: 3, interval: 2.5, pixelSize: [0.2, 0.25] },
    largest,
  );
  for (let frame = 0; frame < 4; frame++) {
    await series.write(frame, [pictureOf(9, 7, (colour, pixel) => 1000 * frame + 100 * colour + pixel + 0.5)]);
    if (frame % 2 === 1) await series.seal(frame + 1);
  }
  const { frames, metadata } = await openStack([path], resolveSettings({ channel: 2 }));
  expect(frames.map(({ time, samples }) => [time, samples[62]])).toEqual(
    [0, 1, 2, 3].map((at) => [2.5 * at, 1000 * at + 162.5]),
  );
  expect(metadata.pixelSize).toEqual([expect.closeTo(0.2), expect.closeTo(0.25)]);
  const bytes = readFileSync(path);
  expect(bytes.readUInt16LE(2)).toBe(42);
  expect(bytes.readUInt32LE(10 + 12 * bytes.readUInt16LE(8)) > 0).toBe(isListed);
});

test('a video keeps its pace, and a time-lapse or frames with no times get one fit to watch', () => {
  const film = timed([0, 1, 2, 3].map((frame) => Math.round((1e6 * 1001 * frame) / 24000) / 1e6));
  expect(timingOf(film.slice(1, 3), film, true)).toEqual({
    timescale: 120000,
    ticks: [0, 5005, 10010],
    fps: null,
    start: film[1].time,
  });
  for (const frames of [timed([0, 300, 600]), timed([undefined, undefined]), timed([0, 0, 0.3])])
    expect(timingOf(frames, frames, false).fps).toBe(10);
  expect(timingOf(film, film, true, 2.5)).toMatchObject({ timescale: 2500, ticks: [0, 1000, 2000, 3000, 4000] });
});

test('a video of several stretches has each frame at its own time, in its colours, with the sound of that part', async () => {
  const folder = scratch();
  const [recording, path] = [join(folder, 'source.mkv'), join(folder, 'video.mp4')];
  writeFileSync(recording, '');
  // The sound starts late, and beeps at 1.5 s.
  const beep = 'aevalsrc=sin(6000*t)*between(t\\,1.2\\,1.3):d=4:s=8000';
  await ffmpeg(
    `-f lavfi -i color=s=16x16:d=4:r=1 -itsoffset 0.3 -f lavfi -i ${beep} -c:v ffv1 -c:a flac -f matroska ${OUTPUT_FILE}`,
    { path: recording, outputPath: recording },
  );

  const all = timed(Array.from({ length: 53 }, (_, frame) => 1 + 0.02 * frame + (frame > 30 ? 0.137 : 0)));
  const frames = all.slice(0, 52);
  const layout = {
    width: 15,
    height: 11,
    look: { low: 0, high: 510, gamma: 1 },
    timing: timingOf(frames, all, true),
    recording,
  };
  const colourOf = (frame) => [40 + 3 * frame, 200 - 2 * frame, 90];
  for (let frame = 0; frame < frames.length; frame++) {
    // Each frame may be another run's.
    const draft = new VideoDraft(folder, layout);
    expect(await draft.framesKept(frames.length)).toBe(frame);
    await draft.write(
      frame,
      pictureOf(15, 11, (colour) => 2 * colourOf(frame)[colour]),
    );
    await draft.encodeFull(frame + 1);
  }
  expect(await new VideoDraft(folder, layout).finish(path)).toBe('kept');

  const { frames: shown } = await openStack([path], resolveSettings());
  expect(shown.map(({ time }) => time)).toEqual(frames.map(({ time }) => expect.closeTo(time - 1, 5)));
  shown.forEach(({ samples, width, height }, frame) => {
    expect([width, height]).toEqual([16, 12]);
    for (const [colour, value] of samples.subarray(-3).entries())
      expect(Math.abs(value - colourOf(frame)[colour])).toBeLessThan(4);
  });
  const sound = new Int8Array(await ffmpeg(`-i ${INPUT} -f s8 ${OUTPUT}`, { path }));
  expect(sound.findIndex((value) => Math.abs(value) > 60) / 8000).toBeCloseTo(0.5, 2);
  const bytes = readFileSync(path);
  expect(bytes.indexOf('moov')).toBeLessThan(bytes.indexOf('mdat'));
});
