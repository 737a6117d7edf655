import type { Rectangle } from '../../image/picture.ts';
import type { Frame } from '../../image/stack.ts';
import type { Reading } from '../../model/colours.ts';
import type { Units } from '../../model/units.ts';
import { quantile, sumOf } from '../../numeric/statistics.ts';

const WINDOWS = 600;
/** In a lattice's pixels: a window's side, and the side of what its filters read. */
const SIDE = 5;
const READ = SIDE + 2;
/** The share of windows that are taken to hold nothing but noise, and its deviation over the root of their power. */
const QUIET_SHARE = 0.15;
const DEVIATION_PER_QUIET = 1.3;

/** The power of the finest checkerboard at each known pixel of a window. Its mean is the variance of white noise. */
function finePowers(values: Float32Array): number[] {
  const curve = (at: number): number => values[at - 1] - 2 * values[at] + values[at + 1];
  const powers = [];
  for (let y = 1; y <= SIDE; y++) {
    for (let at = y * READ + 1; at <= y * READ + SIDE; at++) {
      const fine = (curve(at - READ) - 2 * curve(at) + curve(at + READ)) / 6;
      if (!Number.isNaN(fine)) powers.push(fine ** 2);
    }
  }
  return powers;
}

/**
 * The deviation of the first channel's noise, in the engine's units, from the quietest places of one frame. Motion
 * cannot raise it. Texture that is everywhere does, and a codec's smoothing lowers it. It is zero if nothing is known.
 */
export function measureOwnNoise(
  { samples, width, channels, flags }: Frame,
  { lattices: [lattice], mixes: [mix] }: Reading,
  region: Rectangle,
  { clip, unit }: Units,
): number {
  const { step } = lattice;
  const [left, top] = [Math.ceil((region.x - lattice.x) / step), Math.ceil((region.y - lattice.y) / step)];
  const [columns, rows] = [region.width, region.height].map((length) => Math.floor(length / step) - READ + 1);
  if (columns < 1 || rows < 1) return 0;
  const valueAt = (x: number, y: number): number => {
    const pixel = (lattice.y + step * y) * width + lattice.x + step * x;
    let [sum, isClipped] = [0, true];
    for (let colour = 0; colour < channels; colour++) {
      const sample = samples[pixel * channels + colour];
      sum += mix[colour] * sample;
      isClipped &&= sample <= clip.low || sample >= clip.high;
    }
    return isClipped || flags?.[pixel] ? Number.NaN : sum / unit;
  };
  const values = new Float32Array(READ * READ);
  const powers: number[] = [];
  const pooled: number[] = [];
  for (let visit = 0; visit < WINDOWS; visit++) {
    const [x, y] = [left + Math.floor(((visit * 0.618034) % 1) * columns), top + Math.floor((visit * rows) / WINDOWS)];
    for (let at = 0; at < values.length; at++) values[at] = valueAt(x + (at % READ), y + Math.floor(at / READ));
    // A window with holes is quiet by chance, so it is pooled with the next.
    if (pooled.push(...finePowers(values)) < SIDE ** 2) continue;
    const power = sumOf(pooled, Number) / pooled.splice(0).length;
    if (power > 0) powers.push(power);
  }
  return powers.length > 0 ? DEVIATION_PER_QUIET * Math.sqrt(quantile(powers, QUIET_SHARE)) : 0;
}
