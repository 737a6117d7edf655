// Takes a frame's stars and its own glow out of its pixels, which leaves what the smooth model can explain.

import { grow, mapRegion } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import { colourAt } from '../image/stack.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Reading } from '../model/colours.ts';
import type { Exposure } from '../model/exposure.ts';
import { tablesOf } from '../model/stars/known-tables.ts';
import { placesOn } from '../model/stars/marked-pixels.ts';
import { LONGEST_REACH } from '../model/stars/profile.ts';
import type { FrameSky } from '../model/stars/sky.ts';
import { glowTerms } from '../model/stars/sky.ts';
import type { Canvas } from '../model/stars/starlight.ts';
import { canvasOf } from '../model/stars/starlight.ts';
import { allocateViews, describeView, storeStars } from '../model/stars/views.ts';
import { dot } from '../numeric/statistics.ts';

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

/** The stars' light in some colours, and the error of their wings, on new planes. */
function lightOn(
  planes: Planes,
  canvas: Canvas,
  sky: FrameSky,
  colours: readonly number[],
): Record<'lights' | 'errors', Pointer[]> {
  const [lights, errors] = [0, 1].map(() => colours.map(() => planes.create()));
  const [right, bottom] = [canvas.x + canvas.width * canvas.step, canvas.y + canvas.height * canvas.step];
  const { heap, kernels, space } = planes;
  for (const zone of sky.zones) {
    const { area, stars, toFrame, profile } = zone;
    const box = mapRegion(toFrame, grow(area, LONGEST_REACH));
    if (box.right < canvas.x || box.left > right || box.bottom < canvas.y || box.top > bottom) continue;
    heap.scoped(() => {
      const [view, stored] = [allocateViews(heap, 1), storeStars(heap, stars)];
      const { whole, wings } = tablesOf(space, profile);
      const leastForWings = (LEAST_FOR_WINGS * sky.noise) / (sky.wingSlack * whole.peak);
      colours.forEach((colour, part) => {
        const viewed = { view, canvas, colour, noise: sky.noise };
        describeView(heap, viewed, zone, whole);
        kernels.addStars(lights[part], view, stored, stars.length, 0);
        describeView(heap, viewed, zone, wings);
        kernels.addStars(errors[part], view, stored, stars.length, leastForWings);
      });
    });
  }
  return { lights, errors };
}

/** `glow` has a factor for each of `glowTerms`. */
function addGlow(planes: Planes, light: Pointer, { x, y, step }: Canvas, frame: Frame, glow: readonly number[]): void {
  const [, ofU, ofV, ofUU, ofUV, ofVV] = glow;
  const terms = glowTerms(x, y, frame);
  const [, u, v] = terms;
  const [across, down] = [(2 * step) / frame.width, (2 * step) / frame.height];
  planes.kernels.addGlow(
    light,
    ...planes.shape,
    dot(terms, glow),
    across * (ofU + 2 * ofUU * u + ofUV * v),
    down * (ofV + 2 * ofVV * v + ofUV * u),
    across * across * ofUU,
    across * down * ofUV,
    down * down * ofVV,
  );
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
  for (const at of placesOn(canvas, sky.defects, frame.width)) usable[at] = 0;
  planes.fill(clearness, 1);
  colours.forEach((colour, part) => {
    const weight = (mixes[0][part] / sky.noise) ** 2;
    planes.clamp(square, lights[part], 0, Number.MAX_VALUE);
    planes.combine(clearness, 1, clearness, weight * photon, square);
    planes.combine(square, slack, square, sky.wingSlack, errors[part]);
    planes.multiply(square, square, square);
    planes.combine(clearness, 1, clearness, weight, square);
    addGlow(planes, lights[part], canvas, frame, sky.glow[colour]);
    for (const [channel, plane] of values.entries())
      planes.combine(plane, 1, plane, -mixes[channel][part] / gain, lights[part]);
  });
  const reach = Math.floor(BLEEDING / step);
  for (const at of placesOn(canvas, sky.cores, frame.width)) {
    const [column, row] = [at % stride, Math.floor(at / stride)];
    for (let near = Math.max(0, row - reach); near <= Math.min(height - 1, row + reach); near++) {
      usable.fill(0, near * stride + Math.max(0, column - reach), near * stride + Math.min(width, column + reach + 1));
    }
  }
  planes.divide(clearness, ofUsable, clearness);
  for (const plane of values) planes.multiply(plane, plane, ofUsable);
}
