import { chmodSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { resolveSettings } from '../../../../src-core/settings/settings.ts';
import { detectFormat } from '../../../../src-main/formats/readers/detect.ts';
import { openClip } from '../../../../src-main/formats/sequence/clip.ts';
import { open, refusal, scratchFolders } from '../support.ts';
import { videoMaker } from './video-maker.ts';

const folder = scratchFolders()();
const [width, height] = [48, 32];
const { encode, save } = await videoMaker(folder, width, height);
const TIMES = [0, 1, 2, 3];
const FRAMES = TIMES.map((time) => new Array(width * height).fill(60 + 40 * time));
const shownIn = (frames) => frames.map(({ samples }) => Math.round((samples[0] - 60) / 40) + 0);
const bytesOf = (name, options, frames = FRAMES) => readFileSync(encode(name, 'gray', frames, options));
const H264 = '-c:v libx264 -preset ultrafast -pix_fmt yuv420p';
const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const still = bytesOf('still.jpg', '-pix_fmt yuvj420p', [FRAMES[3]]);

/** Dahua's recorders put a header and a trailer around each frame. */
function dahua(stream) {
  const units = stream.toString('latin1').split('\0\0\0\x01\x09').slice(1);
  return units.flatMap((unit, index) => {
    const head = joined('DHAV', index ? '\xfc' : '\xfd', '\0'.repeat(17), '\x08\0\x80\0\x06\x04\x81\0\x08\x19');
    const tail = joined('dhav\0\0\0\0');
    head.writeUInt32LE(index, 8);
    head.writeUInt32LE(unit.length + 45, 12);
    head.writeUInt32LE(0x60420000, 16);
    head.writeUInt16LE(40 * index, 20);
    tail.writeUInt32LE(unit.length + 45, 4);
    return [head, `\0\0\0\x01\x09${unit}`, tail];
  });
}

test.each([
  ['bare.bin', () => bytesOf('a.h264', H264)],
  ['stream.jpg', () => bytesOf('a.mjpeg', '-pix_fmt yuvj420p')],
  ['web.flv', () => bytesOf('a.flv', H264)],
  ['camera.mxf', () => bytesOf('a.mxf', '-c:v mpeg2video')],
  ['recorder.dav', () => joined('a header', ...dahua(bytesOf('b.h264', `${H264} -x264-params aud=1`)))],
  ['recorder.mp4', () => joined('IMKH', '\0'.repeat(36), bytesOf('a.vob', H264))],
  ['mid-stream.264', () => bytesOf('c.h264', `${H264} -g 4`, [...FRAMES, ...FRAMES]).subarray(40)],
])('%s gives each of its frames', async (name, make) => {
  const { frames, leftOut, warnings } = await open(save(name, make()));
  expect([shownIn(frames), leftOut, warnings]).toEqual([TIMES, [], []]);
});

test.each([
  ['H.265', joined('\0\0\0\x01\x40\x01\x0c\x01\xff\xff', '\x01'.repeat(16), '\0\0\0\x01\x42\x01'), 'video'],
  ["a network camera's stream", joined('--frame\r\nContent-Type: image/jpeg\r\n\r\n', still), 'video'],
  ['a photograph with a smaller one after it', joined(still, bytesOf('small.jpg', '-s 16x16', [FRAMES[0]])), 'common'],
  ['a stereo pair', joined('\xff\xd8\xff\xe2\0\x06MPF\0', still.subarray(2), still), 'common'],
])('%s is known by its content', (_, bytes, format) => {
  expect(detectFormat(save('unnamed', bytes))).toBe(format);
});

test('a playlist is never followed', async () => {
  const path = save('list.h264', 'ffconcat version 1.0\nfile video\n');
  await expect(open(path)).rejects.toMatchObject(refusal(/list\.h264: it has no video in it/));
});

test('a Motion Photo is its clip when alone, also in a sequence, and a still among others', async () => {
  const bytes = joined(still, 'MotionPhoto_Data', bytesOf('clip.mp4', H264), 'SEFH');
  const paths = ['one.jpg', 'two.jpg'].map((name) => save(name, bytes));
  const clip = await openClip({ paths: [paths[0]] }, resolveSettings(), { margin: 0 });
  const frames = [];
  for await (const frame of clip.read(clip.entries)) frames.push(frame);
  expect([shownIn(frames), [...clip.warnings]]).toEqual([TIMES, [expect.stringContaining('Motion Photo')]]);
  expect(shownIn((await open(paths)).frames)).toEqual([3, 3]);
});

describe('a codec that the bundled decoder lacks', () => {
  const foreign = bytesOf('a.avi', '-c:v mjpeg -pix_fmt yuvj420p').toString('latin1').replaceAll('MJPG', 'NEW1');
  const path = save('-f $(x) %d.avi', joined(foreign));
  afterEach(() => vi.unstubAllEnvs());

  test('says how to get ffmpeg', async () => {
    vi.stubEnv('RESOLVENT_FFMPEG', join(folder, 'absent'));
    await expect(open(path)).rejects.toMatchObject(refusal(/\(NEW1\) needs ffmpeg, and .*absent.* is not a program/));
    // macOS has usual places that are searched whatever the PATH.
    const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('linux');
    vi.stubEnv('RESOLVENT_FFMPEG', '').stubEnv('PATH', '.');
    await expect(open(path).finally(() => platform.mockRestore())).rejects.toMatchObject(
      refusal(/\(NEW1\) needs the program ffmpeg.*install it/),
    );
  });

  // Windows starts no script without a shell.
  test.skipIf(process.platform === 'win32')('is decoded by the ffmpeg on the PATH, from that file alone', async () => {
    mkdirSync(join(folder, 'bin'));
    const standIn = `#!${process.execPath}
      const words = process.argv.slice(2);
      require('fs').writeFileSync(__dirname + '/words', JSON.stringify(words));
      if (words.includes('showinfo')) console.error('libavformat 58. 76.100\\n[Parsed_showinfo_0 @ 1] n: 0 fmt:gray sar:1/1 s:48x32');
      else for (const time of [0, 1, 2, 3]) process.stdout.write(Buffer.alloc(48 * 32, 60 + 40 * time));`;
    chmodSync(save('bin/ffmpeg', standIn), 0o755);
    vi.stubEnv('RESOLVENT_FFMPEG', '').stubEnv('PATH', join(folder, 'bin'));
    expect(shownIn((await open(path)).frames)).toEqual(TIMES);
    const words = JSON.parse(readFileSync(join(folder, 'bin/words'), 'utf8'));
    const after = (option) => words[words.indexOf(option) + 1];
    expect(['-i', '-protocol_whitelist', '-vsync'].map(after)).toEqual([`file:${path}`, 'file', 'passthrough']);
    expect(after('-format_whitelist')).not.toMatch(/concat|hls|image2/);
  });
});
