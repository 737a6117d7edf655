// Takes a frame's stars and its own glow out of its pixels, which leaves what the smooth model can explain.

import { mapPoint } from '../image/homography.ts';
import { grow, mapRegion } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import { colourAt, PixelFlag } from '../image/stack.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { Profile } from '../stars/profile.ts';
import { ProfileTable } from '../stars/profile.ts';
import type { FrameSky } from '../stars/sky.ts';
import { glowTerms } from '../stars/sky.ts';
import type { Canvas } from '../stars/starlight.ts';
import { addStarlight, FAINTEST_LIGHT } from '../stars/starlight.ts';
import type { Reading } from './colours.ts';
import type { Exposure } from './exposure.ts';

export interface SkyTargets {
  readonly values: readonly Float32Array[];
  readonly usable: Float32Array;
  /** Each pixel's precision, as a share of what it would be with no star on it. */
  readonly clearness: Float32Array;
}

/** No star shines further than this, in pixels. */
const STARS_REACH = 96;
/** Charge spills this many pixels from a saturated one. */
const BLEEDING = 2;
const MOST_KEPT_TABLES = 256;

const tables = new Map<Profile, ProfileTable>();

function tableOf(profile: Profile): ProfileTable {
  const table = tables.get(profile) ?? new ProfileTable(profile);
  if (tables.size >= MOST_KEPT_TABLES) tables.clear();
  tables.set(profile, table);
  return table;
}

export function dropDefects(
  usable: Float32Array,
  { x, y, step, width, height, stride }: Canvas,
  defects: Uint8Array,
  frameWidth: number,
): void {
  for (let row = 0; row < height; row++) {
    let pixel = (y + row * step) * frameWidth + x;
    for (let at = row * stride, end = at + width; at < end; at++, pixel += step) if (defects[pixel]) usable[at] = 0;
  }
}

function lightOn(canvas: Canvas, sky: FrameSky, colour: number): Float32Array {
  const light = new Float32Array(canvas.height * canvas.stride);
  const [right, bottom] = [canvas.x + canvas.width * canvas.step, canvas.y + canvas.height * canvas.step];
  for (const { area, stars, toFrame, transparency, profile } of sky.zones) {
    const box = mapRegion(toFrame, grow(area, STARS_REACH));
    if (box.right < canvas.x || box.left > right || box.bottom < canvas.y || box.top > bottom) continue;
    const table = tableOf(profile);
    for (const star of stars) {
      const place = mapPoint(toFrame, star.x, star.y);
      const outside = Math.max(canvas.x - place[0], place[0] - right, canvas.y - place[1], place[1] - bottom);
      if (outside > STARS_REACH) continue;
      const flux = transparency * star.flux[colour];
      const reach = table.reachOf(flux, FAINTEST_LIGHT * sky.noise);
      if (outside < reach) addStarlight(light, canvas, table, place, flux, reach);
    }
  }
  return light;
}

function isSaturated({ samples, flags, channels }: Frame, { ceiling }: FrameSky, sample: number): boolean {
  return samples[sample] >= ceiling || flags?.[Math.floor(sample / channels)] === PixelFlag.clippedHigh;
}

/** `targets` hold the pixels as `readPixels` left them. */
export function clearSky(
  { frame, gain }: Exposure,
  sky: FrameSky,
  canvas: Canvas,
  mixes: Reading['mixes'],
  { values, usable, clearness }: SkyTargets,
): void {
  const { x, y, step, width, height, stride } = canvas;
  const { photon, slack } = sky.starNoise;
  const colours = frame.mosaic ? [colourAt(frame.mosaic, x, y)] : mixes[0].map((_, colour) => colour);
  dropDefects(usable, canvas, sky.defects, frame.width);
  clearness.fill(0);
  const cores: number[] = [];
  colours.forEach((colour, part) => {
    const light = lightOn(canvas, sky, colour);
    const shares = mixes.map((mix) => mix[part] / gain);
    const weight = (mixes[0][part] / sky.noise) ** 2;
    for (let row = 0; row < height; row++) {
      const glowAt = (column: number): number =>
        sumOf(glowTerms(x + column * step, y + row * step, frame), (term, index) => term * sky.glow[colour][index]);
      const [first, curve] = [glowAt(0), (glowAt(2) - 2 * glowAt(1) + glowAt(0)) / 2];
      const slope = glowAt(1) - first - curve;
      let sample = ((y + row * step) * frame.width + x) * frame.channels + part;
      for (let column = 0, at = row * stride; column < width; column++, at++, sample += step * frame.channels) {
        const removed = light[at] + first + column * (slope + column * curve);
        for (let channel = 0; channel < shares.length; channel++) values[channel][at] -= shares[channel] * removed;
        clearness[at] += weight * (photon * Math.abs(light[at]) + (slack * light[at]) ** 2);
        if (isSaturated(frame, sky, sample)) cores.push(at);
      }
    }
  });
  const reach = Math.floor(BLEEDING / step);
  for (const at of cores) {
    const [column, row] = [at % stride, Math.floor(at / stride)];
    for (let near = Math.max(0, row - reach); near <= Math.min(height - 1, row + reach); near++) {
      usable.fill(0, near * stride + Math.max(0, column - reach), near * stride + Math.min(width, column + reach + 1));
    }
  }
  for (let at = 0; at < usable.length; at++) {
    clearness[at] = usable[at] / (1 + clearness[at]);
    for (const plane of values) plane[at] *= usable[at];
  }
}
