// Most frames are plainly no star field, and a glance at a few small parts says so in a fraction of the time.

import { divide, wholeOf } from '../../image/regions.ts';
import type { Frame } from '../../image/stack.ts';
import { quantile } from '../../numeric/statistics.ts';
import { noiseOf, reliefOf } from './relief.ts';

const SIDE = 96;
const PARTS_ACROSS = 3;
/** A shadow lies this many deviations of the noise below its surroundings, and this share of the brightest spot. */
const SHADOW = { noise: 12, ofPeak: 0.3 };

function partAt(frame: Frame, x: number, y: number): Frame {
  const { width, channels } = frame;
  const samples = new Float32Array(SIDE * SIDE * channels);
  const flags = frame.flags && new Uint8Array(SIDE * SIDE);
  for (let row = 0, start = y * width + x; row < SIDE; row++, start += width) {
    samples.set(frame.samples.subarray(start * channels, (start + SIDE) * channels), row * SIDE * channels);
    flags?.set(frame.flags?.subarray(start, start + SIDE) ?? [], row * SIDE);
  }
  return { ...frame, width: SIDE, height: SIDE, samples, flags };
}

function hasShadows(part: Frame): boolean {
  const { smooth } = reliefOf(part);
  const depth = -quantile(smooth.data, 0.002);
  return depth > SHADOW.noise * noiseOf(smooth, part) && depth > SHADOW.ofPeak * quantile(smooth.data, 1);
}

/** Whether most of a frame has dark detail as well as bright, as no sky has. */
export function isPlainlyNoSky(frame: Frame): boolean {
  if (Math.min(frame.width, frame.height) < PARTS_ACROSS * SIDE) return false;
  const majority = (PARTS_ACROSS ** 2 + 1) >> 1;
  let shadowed = 0;
  return divide(wholeOf(frame), PARTS_ACROSS, PARTS_ACROSS).some(
    ({ x, y, width, height }) =>
      hasShadows(partAt(frame, x + ((width - SIDE) >> 1), y + ((height - SIDE) >> 1))) && ++shadowed === majority,
  );
}
