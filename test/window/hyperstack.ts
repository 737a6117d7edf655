import { writeFileSync } from 'node:fs';
import { smallFrames } from '../support/small-stack.ts';

/** A 16-bit ImageJ TIFF of the small stack, with pixels of 0.5 µm. Channel 1 is dim, and channel 2 is its negative. */
export function writeHyperstack(path) {
  const frames = smallFrames();
  const [{ width, height }] = frames;
  const pages = frames.flatMap(({ data }) => [
    Uint16Array.from(data, (value) => 100 + value),
    Uint16Array.from(data, (value) => 5000 - value),
  ]);
  const text = Buffer.from(`ImageJ=1.54f\nimages=8\nchannels=2\nframes=4\nhyperstack=true\nunit=micron\n\0`);
  const [RESOLUTION, TEXT, PIXELS, SIZE] = [8, 16, 256, 2 * width * height];
  const start = Buffer.alloc(PIXELS);
  start.write('II*\0');
  start.writeUInt32LE(PIXELS + 8 * SIZE, 4);
  start.writeUInt32LE(2, RESOLUTION);
  start.writeUInt32LE(1, RESOLUTION + 4);
  text.copy(start, TEXT);
  const directories = pages.map((_, page) => {
    const tags = [
      [256, 4, 1, width],
      [257, 4, 1, height],
      [258, 3, 1, 16],
      [262, 3, 1, 1],
      [270, 2, text.length, TEXT],
      [273, 4, 1, PIXELS + page * SIZE],
      [278, 4, 1, height],
      [279, 4, 1, SIZE],
      [282, 5, 1, RESOLUTION],
      [283, 5, 1, RESOLUTION],
      [296, 3, 1, 1],
    ];
    const bytes = Buffer.alloc(6 + 12 * tags.length);
    bytes.writeUInt16LE(tags.length);
    for (const [index, [tag, type, count, value]] of tags.entries()) {
      bytes.writeUInt32LE(tag + (type << 16), 2 + 12 * index);
      bytes.writeUInt32LE(count, 6 + 12 * index);
      bytes.writeUInt32LE(value, 10 + 12 * index);
    }
    if (page < 7) bytes.writeUInt32LE(PIXELS + 8 * SIZE + (page + 1) * bytes.length, bytes.length - 4);
    return bytes;
  });
  writeFileSync(path, Buffer.concat([start, ...pages.map(({ buffer }) => Buffer.from(buffer)), ...directories]));
  return path;
}
