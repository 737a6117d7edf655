// Takes a frame's stars and its own glow out of its pixels, which leaves what the smooth model can explain.

import { mapPoint } from '../image/homography.ts';
import { grow, mapRegion } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import { colourAt, PixelFlag } from '../image/stack.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Reading } from '../model/colours.ts';
import type { Exposure } from '../model/exposure.ts';
import { LONGEST_REACH, ProfileTable } from '../model/stars/profile.ts';
import type { FrameSky } from '../model/stars/sky.ts';
import { glowTerms } from '../model/stars/sky.ts';
import type { Canvas } from '../model/stars/starlight.ts';
import { addStarlight, canvasOf } from '../model/stars/starlight.ts';
import { sumOf } from '../numeric/statistics.ts';

export interface SkyTargets {
  readonly values: readonly Pointer[];
  readonly usable: Pointer;
  /** Each pixel's precision, as a share of what it would be with no star on it. */
  readonly clearness: Pointer;
}

/** Charge spills this many pixels from a saturated one. */
const BLEEDING = 2;
/** Wings hold under 0.4% of a star's peak. With less than this, times their slack, their error is lost in the noise. */
const LEAST_FOR_WINGS = 60;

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

/** The stars' light in some colours, and the error of their wings, on new planes. */
function lightOn(
  planes: Planes,
  canvas: Canvas,
  sky: FrameSky,
  colours: readonly number[],
): Record<'lights' | 'errors', Pointer[]> {
  const [lights, errors] = [0, 1].map(() => colours.map(() => planes.create()));
  const [right, bottom] = [canvas.x + canvas.width * canvas.step, canvas.y + canvas.height * canvas.step];
  for (const { area, stars, toFrame, transparency, profile } of sky.zones) {
    const box = mapRegion(toFrame, grow(area, LONGEST_REACH));
    if (box.right < canvas.x || box.left > right || box.bottom < canvas.y || box.top > bottom) continue;
    let table: ProfileTable | undefined;
    let wings: ProfileTable | undefined;
    for (const star of stars) {
      const place = mapPoint(toFrame, star.x, star.y);
      const outside = Math.max(canvas.x - place[0], place[0] - right, canvas.y - place[1], place[1] - bottom);
      if (outside > LONGEST_REACH) continue;
      table ??= new ProfileTable(planes.space, profile);
      for (let part = 0; part < colours.length; part++) {
        const flux = transparency * star.flux[colours[part]];
        addStarlight(lights[part], canvas, table, place, flux, sky.noise);
        if (sky.wingSlack * flux * table.peak < LEAST_FOR_WINGS * sky.noise) continue;
        wings ??= ProfileTable.ofWings(planes.space, profile);
        addStarlight(errors[part], canvas, wings, place, flux, sky.noise);
      }
    }
  }
  return { lights, errors };
}

/** The places on the canvas where one of a frame's channels is saturated. */
function findCores(
  { samples, flags, channels, width }: Frame,
  channel: number,
  canvas: Canvas,
  ceiling: number,
): number[] {
  const cores: number[] = [];
  for (let row = 0; row < canvas.height; row++) {
    let pixel = (canvas.y + row * canvas.step) * width + canvas.x;
    for (let at = row * canvas.stride, end = at + canvas.width; at < end; at++, pixel += canvas.step)
      if (samples[pixel * channels + channel] >= ceiling || flags?.[pixel] === PixelFlag.clippedHigh) cores.push(at);
  }
  return cores;
}

function addGlow(
  light: Float32Array,
  { x, y, step, width, height, stride }: Canvas,
  frame: Frame,
  glow: readonly number[],
): void {
  const glowAt = (column: number, row: number): number =>
    sumOf(glowTerms(x + column * step, y + row * step, frame), (term, index) => term * glow[index]);
  for (let row = 0; row < height; row++) {
    const first = glowAt(0, row);
    const rise = glowAt(1, row) - first;
    const curve = (glowAt(2, row) - first) / 2 - rise;
    for (let column = 0; column < width; column++)
      light[row * stride + column] += first + column * (rise - curve + column * curve);
  }
}

/** `targets` hold the pixels as `readPixels` left them. It allocates in the caller's scope of the heap. */
export function clearSky(
  { frame, gain }: Exposure,
  sky: FrameSky,
  patch: Patch,
  mixes: Reading['mixes'],
  { values, usable: ofUsable, clearness }: SkyTargets,
): void {
  const { planes } = patch;
  const canvas = canvasOf(patch);
  const { x, y, step, width, height, stride } = canvas;
  const { photon, slack } = sky.starNoise;
  const colours = frame.mosaic ? [colourAt(frame.mosaic, x, y)] : mixes[0].map((_, colour) => colour);
  const { lights, errors } = lightOn(planes, canvas, sky, colours);
  const square = planes.create();
  const usable = planes.view(ofUsable);
  dropDefects(usable, canvas, sky.defects, frame.width);
  planes.fill(clearness, 1);
  colours.forEach((colour, part) => {
    const weight = (mixes[0][part] / sky.noise) ** 2;
    planes.clamp(square, lights[part], 0, Number.MAX_VALUE);
    planes.combine(clearness, 1, clearness, weight * photon, square);
    planes.combine(square, slack, square, sky.wingSlack, errors[part]);
    planes.multiply(square, square, square);
    planes.combine(clearness, 1, clearness, weight, square);
    addGlow(planes.view(lights[part]), canvas, frame, sky.glow[colour]);
    for (const [channel, plane] of values.entries())
      planes.combine(plane, 1, plane, -mixes[channel][part] / gain, lights[part]);
  });
  const reach = Math.floor(BLEEDING / step);
  for (const at of colours.flatMap((_, part) => findCores(frame, part, canvas, sky.ceiling))) {
    const [column, row] = [at % stride, Math.floor(at / stride)];
    for (let near = Math.max(0, row - reach); near <= Math.min(height - 1, row + reach); near++) {
      usable.fill(0, near * stride + Math.max(0, column - reach), near * stride + Math.min(width, column + reach + 1));
    }
  }
  planes.divide(clearness, ofUsable, clearness);
  for (const plane of values) planes.multiply(plane, plane, ofUsable);
}
