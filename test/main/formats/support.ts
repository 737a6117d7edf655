// Test files are made by other programs, from a pattern that both sides can compute.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { createPicture } from '../../../src-core/image/picture.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { openStack } from '../../../src-main/formats/open-stack.ts';
import { writePicture } from '../../../src-main/formats/write-picture.ts';

export { scratchFolders } from '../../support/built.ts';

/** Odd, and unequal, so that padding and transposition show. */
export const [WIDTH, HEIGHT] = [37, 23];

/** From 0 to 250. */
export const level = (x, y, channel, time) => (7 * x + 13 * y + 50 * channel + 3 * time) % 251;

export function pattern({ channels = 1, time = 0, gain = 1, offset = 0, width = WIDTH, height = HEIGHT } = {}) {
  return Array.from({ length: width * height * channels }, (_, at) => {
    const pixel = Math.floor(at / channels);
    return Math.fround(level(pixel % width, Math.floor(pixel / width), at % channels, time) * gain + offset);
  });
}

export function pictureOf(values, width = WIDTH, height = HEIGHT) {
  const picture = createPicture(width, height, (values.length / (width * height)) as 1 | 3);
  picture.data.set(values);
  return picture;
}

export async function savePattern(path, options = {}) {
  const { bits = 8, format = 'png', width, height } = options;
  await writePicture(path, pictureOf(pattern(options), width, height), { format, bits });
  return path;
}

export const run = (folder, command, ...words) =>
  execFileSync(command, words, { cwd: folder, stdio: 'pipe', maxBuffer: 2 ** 28 });

const PRELUDE = `
import json, numpy as np
def pattern(channels=1, time=0):
    y, x, c = np.mgrid[:${HEIGHT}, :${WIDTH}, :channels]
    values = (7 * x + 13 * y + 50 * c + 3 * time) % 251
    return values[..., 0] if channels == 1 else values
def series(count, channels=1):
    return np.stack([pattern(channels, time) for time in range(count)])
`;

/** Debian's Python, which has tifffile and astropy. */
export const python = (folder, script) => String(run(folder, '/usr/bin/python3', '-c', PRELUDE + script));

export const open = (path, settings = {}, options = {}) => openStack([path].flat(), resolveSettings(settings), options);

export const valuesOf = (frame) => Array.from(frame.samples);

export const firstFrame = async (folder, name, settings = {}) => (await open(join(folder, name), settings)).frames[0];

export const largestError = (values, wanted) =>
  values.length === wanted.length
    ? Array.from(values).reduce((most, value, at) => Math.max(most, Math.abs(value - wanted[at])), 0)
    : Number.POSITIVE_INFINITY;

/** Which frame of the pattern each frame of a stack is, from its first value. */
export const timesOf = (stack) => stack.frames.map(({ samples }) => samples[0] / 3);

export const refusal = (message) => ({ name: 'InputError', message: expect.stringMatching(message) });

/** A SER file. `frames` are arrays of samples. */
export function serFile(frames, { colour = 0, depth = 8, flag = 0, bigEndian = false, ...stated } = {}) {
  const { width = WIDTH, height = HEIGHT, count = frames.length } = stated;
  const header = Buffer.alloc(178);
  header.write('LUCAM-RECORDER');
  for (const [index, value] of [colour, flag, width, height, depth, count].entries()) {
    header.writeInt32LE(value, 18 + 4 * index);
  }
  const pixels = Buffer.concat(
    frames.map((frame) => Buffer.from((depth > 8 ? Uint16Array : Uint8Array).from(frame).buffer)),
  );
  return Buffer.concat([header, bigEndian ? pixels.swap16() : pixels]);
}
