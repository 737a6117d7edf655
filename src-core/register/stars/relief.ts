import type { KnotField } from '../../image/mesh.ts';
import { interpolateAt, knotsOver } from '../../image/mesh.ts';
import type { Picture } from '../../image/picture.ts';
import { wholeOf } from '../../image/regions.ts';
import type { Frame } from '../../image/stack.ts';
import { PixelFlag } from '../../image/stack.ts';
import { clamp, median } from '../../numeric/statistics.ts';

/** How far a frame stands above its local sky, in one channel. Missing pixels are level with it. */
export interface Relief {
  readonly raw: Picture;
  /** Under [1 2 1] / 4 on both axes, which also hides a Bayer pattern. */
  readonly smooth: Picture;
}

const SURVEYED_PIXELS = 20_000;
/** The smoothed noise is independent at this many pixels, and a nebula still hardly differs. */
export const NOISE_GAP = 3;
const SKY_SPACING = 32;
const PROBES_PER_SIDE = 9;
const PROBE_GAP = 3;
/** Every kind of mosaic repeats after this many pixels. */
const MOSAIC_PERIOD = 6;

function greyOf({ width, height, channels, samples, flags }: Frame): Float32Array {
  const grey = channels === 1 ? new Float32Array(samples) : new Float32Array(width * height);
  for (let at = 0; channels === 3 && at < grey.length; at++)
    grey[at] = (samples[3 * at] + samples[3 * at + 1] + samples[3 * at + 2]) / 3;
  for (let at = 0; flags && at < grey.length; at++) if (flags[at] === PixelFlag.missing) grey[at] = Number.NaN;
  return grey;
}

/** Gives each of a mosaic's colours the same sky. */
function levelMosaic(grey: Float32Array, width: number, height: number): void {
  const gap = MOSAIC_PERIOD * Math.ceil(Math.sqrt(grey.length) / 240);
  for (let cell = 0; cell < MOSAIC_PERIOD ** 2; cell++) {
    const [left, top] = [cell % MOSAIC_PERIOD, Math.floor(cell / MOSAIC_PERIOD)];
    const probes: number[] = [];
    for (let y = top; y < height; y += gap) for (let x = left; x < width; x += gap) probes.push(grey[y * width + x]);
    const level = median(probes.filter(Number.isFinite));
    for (let y = top; y < height; y += MOSAIC_PERIOD) {
      for (let x = left; x < width; x += MOSAIC_PERIOD) grey[y * width + x] -= level;
    }
  }
}

function findSky(grey: Float32Array, frame: Frame): KnotField {
  const { width, height } = frame;
  const knots = knotsOver(wholeOf(frame), SKY_SPACING);
  const reach = ((PROBES_PER_SIDE - 1) / 2) * PROBE_GAP;
  const probes = new Float32Array(PROBES_PER_SIDE ** 2);
  const values = new Float32Array(knots.columns * knots.rows).map((_, knot) => {
    const left = clamp((knot % knots.columns) * SKY_SPACING - reach, 0, width - 1 - 2 * reach);
    const top = clamp(Math.floor(knot / knots.columns) * SKY_SPACING - reach, 0, height - 1 - 2 * reach);
    let count = 0;
    for (let v = top; v <= top + 2 * reach && v < height; v += PROBE_GAP) {
      for (let u = left; u <= left + 2 * reach && u < width; u += PROBE_GAP) {
        if (Number.isFinite(grey[v * width + u])) probes[count++] = grey[v * width + u];
      }
    }
    return count > 0 ? median(probes.subarray(0, count)) : Number.NaN;
  });
  return { x: knots.x, y: knots.y, spacing: knots.spacing, columns: knots.columns, rows: knots.rows, values };
}

function smoothRow(smooth: Float32Array, raw: Float32Array, start: number, width: number): void {
  let before = 0;
  let here = 0;
  for (let at = start; at < start + width; at++) {
    const after = raw[at - width] + 2 * raw[at] + raw[at + width];
    if (at > start + 1) smooth[at - 1] = (before + 2 * here + after) / 16;
    before = here;
    here = after;
  }
}

/** What is then unknown becomes zero. */
function subtractLine(data: Float32Array, start: number, count: number, first: number, slope: number): void {
  for (let x = 0; x < count; x++) {
    const above = data[start + x] - first - slope * x;
    data[start + x] = Number.isFinite(above) ? above : 0;
  }
}

function subtractSky(data: Float32Array, sky: KnotField, y: number, width: number): void {
  let first = interpolateAt(sky, sky.values, 0, y);
  for (let left = 0; left < width; left += SKY_SPACING) {
    const next = interpolateAt(sky, sky.values, left + SKY_SPACING, y);
    subtractLine(data, y * width + left, Math.min(SKY_SPACING, width - left), first, (next - first) / SKY_SPACING);
    first = next;
  }
}

export function reliefOf(frame: Frame): Relief {
  const { width, height } = frame;
  const data = greyOf(frame);
  if (frame.mosaic) levelMosaic(data, width, height);
  const sky = findSky(data, frame);
  for (let y = 0; y < height; y++) subtractSky(data, sky, y, width);
  const smooth = new Float32Array(data.length);
  for (let y = 1; y < height - 1; y++) smoothRow(smooth, data, y * width, width);
  return { raw: { width, height, channels: 1, data }, smooth: { width, height, channels: 1, data: smooth } };
}

/** The deviation of a relief's smoothed noise. */
export function noiseOf(smooth: Picture, { bits }: Frame): number {
  const count = Math.min(SURVEYED_PIXELS, smooth.data.length);
  const probes = new Float32Array(count);
  for (let index = 0; index < count; index++) {
    const turns = index * 0.6180339887;
    const at = Math.floor((turns - Math.floor(turns)) * (smooth.data.length - NOISE_GAP));
    probes[index] = Math.abs(smooth.data[at + NOISE_GAP] - smooth.data[at]);
  }
  // A sky that was clipped to black has no noise left to measure.
  return Math.max(1.05 * median(probes), bits <= 16 ? 0.15 : 0);
}
