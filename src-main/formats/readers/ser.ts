// SER, version 3: a header of 178 bytes, the frames with their top rows first, and perhaps a time for each.

import { basename } from 'node:path';
import { CUT_OFF, Unreadable } from '../file-errors.ts';
import { checkFrameCount, checkFrameSize } from '../limits.ts';
import type { Raster } from '../raster.ts';
import { type BinaryFile, swapBytes, viewAs, withFile } from './binary-file.ts';
import { type FrameTimes, timesOfInstants } from './clock.ts';
import { type FrameSource, frameByFrame } from './frame-source.ts';
import { MOSAICS } from './mosaic.ts';

const HEADER_BYTES = 178;
const MOST_SAMPLED_BYTES = 2 ** 23;
/** Times count tenths of a microsecond from the year 1, in UTC. */
const [TICKS_TO_1970, TICKS_IN_MILLISECOND] = [621_355_968_000_000_000n, 1e4];
const YEAR_2200 = Date.UTC(2200, 0);
const Colour = { mono: 0, firstMosaic: 8, rgb: 100, bgr: 101 } as const;

/**
 * Capture programs disagree on what the byte-order flag means. Read the wrong way, the noisy low byte becomes the
 * high one, so the right order is the one in which neighbours differ less.
 */
function looksBigEndian(frames: readonly Buffer[], depth: number, isFlagSet: boolean): boolean {
  // Six words on is the same colour in grey, mosaic and RGB frames alike.
  const neighbour = 12;
  let [little, big, firstBytes, secondBytes] = [0, 0, 0, 0];
  for (const bytes of frames) {
    for (let at = 0; at < bytes.length; at += 2) {
      firstBytes |= bytes[at];
      secondBytes |= bytes[at + 1];
      if (at < neighbour) continue;
      const [first, second] = [bytes[at] - bytes[at - neighbour], bytes[at + 1] - bytes[at + 1 - neighbour]];
      little += Math.abs(first + 256 * second);
      big += Math.abs(256 * first + second);
    }
  }
  if (firstBytes !== 0 && secondBytes !== 0) return big < little;
  // With one byte always zero, both orders give the same picture, 256 times apart. The values should fit the depth,
  // and else fill it. Small little-endian values are common, so only the flag makes them large big-endian ones.
  const fitsAsHighByte = (firstBytes | secondBytes) < 2 ** (depth - 8);
  return firstBytes === 0 ? !fitsAsHighByte : fitsAsHighByte && isFlagSet;
}

function readTimes(file: BinaryFile, start: number, count: number): FrameTimes | undefined {
  if (start + 8 * count > file.size) return undefined;
  const bytes = file.read(start, 8 * count);
  return timesOfInstants(
    Array.from({ length: count }, (_, frame) => {
      const milliseconds = Number(bytes.readBigInt64LE(8 * frame) - TICKS_TO_1970) / TICKS_IN_MILLISECOND;
      return milliseconds > 0 && milliseconds < YEAR_2200 ? { milliseconds, hasZone: true } : undefined;
    }),
  );
}

function describeSer(path: string, file: BinaryFile): FrameSource {
  const header = file.read(0, HEADER_BYTES);
  const [colour, width, height, depth, stated] = [18, 26, 30, 34, 38].map((at) => header.readInt32LE(at));
  checkFrameSize(width, height);
  if (depth < 1 || depth > 16 || stated < 0) throw new Unreadable('its SER header is damaged');
  const mosaic = MOSAICS[colour - Colour.firstMosaic];
  const channels = colour === Colour.rgb || colour === Colour.bgr ? 3 : 1;
  if (channels === 1 && colour !== Colour.mono && !mosaic) {
    throw new Unreadable(`its SER colour layout (${colour}) is not grey, RGB or a Bayer mosaic; convert it to RGB`);
  }
  const bits = depth > 8 ? 16 : 8;
  const frameBytes = (width * height * channels * bits) / 8;
  const whole = Math.floor((file.size - HEADER_BYTES) / frameBytes);
  if (whole === 0) throw new Unreadable(CUT_OFF);
  // A capture that was interrupted leaves a count of zero.
  const count = Math.min(stated || whole, whole);
  checkFrameCount(count);

  const sampled = [...new Set([0, count >> 1, count - 1])];
  const sampleBytes = Math.min(frameBytes, MOST_SAMPLED_BYTES);
  const middleOf = (frame: number): Buffer =>
    file.read(HEADER_BYTES + frame * frameBytes + 2 * Math.floor((frameBytes - sampleBytes) / 4), sampleBytes);
  const isBigEndian = bits === 16 && looksBigEndian(sampled.map(middleOf), depth, header.readInt32LE(22) !== 0);

  const decode = (index: number): Raster => {
    const bytes = withFile(path, (open) => open.read(HEADER_BYTES + index * frameBytes, frameBytes));
    if (isBigEndian) swapBytes(bytes, 2);
    const samples = bits === 16 ? viewAs(Uint16Array, bytes) : viewAs(Uint8Array, bytes);
    for (let at = 0; colour === Colour.bgr && at < samples.length; at += 3) {
      const blue = samples[at];
      samples[at] = samples[at + 2];
      samples[at + 2] = blue;
    }
    return { width, height, channels, bits, samples, mosaic };
  };
  return {
    width,
    height,
    count,
    bytesPerPixel: (channels * bits) / 8,
    isVideo: true,
    warnings: stated > whole ? [`${basename(path)} is cut off: it holds ${whole} of its ${stated} frames.`] : [],
    times: () => withFile(path, (open) => readTimes(open, HEADER_BYTES + stated * frameBytes, stated)),
    read: frameByFrame(decode),
  };
}

export function openSer(path: string): FrameSource {
  return withFile(path, (file) => describeSer(path, file));
}
