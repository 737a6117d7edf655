// A few robust figures of a frame, from a sample of its values.

import type { Rectangle } from '../../../src-core/image/picture.ts';
import { divide, wholeOf } from '../../../src-core/image/regions.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { median, sumOf } from '../../../src-core/numeric/statistics.ts';

const BLOCKS_ACROSS = 8;
/** A flat field that varies by less than this across the frame cannot make it uneven. */
const HARMLESS_UNEVENNESS = 0.01;
const CLEARLY_LESS = 0.75;

/** The median of means of 2×2 pixels, which hold all of a mosaic's colours. */
export function levelOf(frame: Frame, region: Rectangle = wholeOf(frame), side: number = 64): number {
  const { samples, width, height, channels } = frame;
  const at = (x: number, y: number): number =>
    samples[(Math.min(y, height - 1) * width + Math.min(x, width - 1)) * channels + (channels >> 1)];
  const values: number[] = [];
  for (let y = region.y; y < region.y + region.height; y += Math.ceil(region.height / side)) {
    for (let x = region.x; x < region.x + region.width; x += Math.ceil(region.width / side))
      values.push((at(x, y) + at(x + 1, y) + at(x, y + 1) + at(x + 1, y + 1)) / 4);
  }
  return median(values.filter(Number.isFinite));
}

function unevenness(levels: readonly number[]): number {
  const mean = sumOf(levels, Number) / levels.length;
  return Math.sqrt(sumOf(levels, (level) => (level / mean - 1) ** 2) / levels.length);
}

/** Whether dividing by the flat field leaves the light's background clearly more even, or can do it no harm. */
export function evensOut(flat: Frame, light: Frame, [left, top]: readonly number[]): boolean {
  const blocks = divide(wholeOf(light), Math.min(BLOCKS_ACROSS, light.width), Math.min(BLOCKS_ACROSS, light.height));
  const sky = blocks.map((block) => levelOf(light, block, 16));
  const response = blocks.map((block) => levelOf(flat, { ...block, x: block.x + left, y: block.y + top }, 16));
  const divided = sky.map((level, index) => level / response[index]);
  return unevenness(response) < HARMLESS_UNEVENNESS || unevenness(divided) < CLEARLY_LESS * unevenness(sky);
}

const MOST_ROWS = 256;
/** In deviations of what chance gives. */
const CLEARLY_ALIKE = 8;

/** Whether the dark's pattern is plainly in the light once its rows are reversed, and not as they are. */
export function isUpsideDown(dark: Frame, light: Frame, [left, top]: readonly number[]): boolean {
  const { width, height, channels } = light;
  // Two pixels apart, a Bayer mosaic has the same colour. Signs alone count, so that stars do not.
  const rise = ({ samples }: Frame, pixel: number): number =>
    Math.sign(samples[(pixel + 2) * channels] - samples[pixel * channels]) || 0;
  let [asGiven, reversed, count] = [0, 0, 0];
  for (let y = 0; y < height; y += Math.ceil(height / MOST_ROWS)) {
    for (let x = 0; x < width - 2; x++, count++) {
      const own = rise(light, y * width + x);
      asGiven += own * rise(dark, (top + y) * dark.width + left + x);
      reversed += own * rise(dark, (dark.height - 1 - top - y) * dark.width + left + x);
    }
  }
  return reversed - Math.abs(asGiven) > CLEARLY_ALIKE * Math.sqrt(count);
}
