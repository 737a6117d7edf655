// How values become the colours of a screen. The window, its exports and the command line share this one rule.

import { clamp } from '../numeric/statistics.ts';
import type { Picture } from './picture.ts';
import { midtonesTransfer } from './stretch.ts';

const CURVE_STEPS = 4095;
/** In linear light, a pink highlight is wholly neutral once it is this far above white. */
const BLOWN_BY = 0.25;
/** How many scales of detail can be sharpened apart, and the most that all or one of them can be. */
export const SHARPENING = { scales: 4, most: 3 } as const;
/** Sharpening brightens what is bright already. At an amount of 1, white is put this share of the range higher for it. */
const ROOM_TO_SHARPEN = 0.45;

export interface Look {
  /** The values shown as black and as white. */
  readonly low: number;
  readonly high: number;
  readonly gamma: number;
  /** As in `Stretch`. */
  readonly midtone?: number;
  /** Gains for red, green and blue, which come before all else. */
  readonly balance?: readonly number[];
  /** From 0 for grey; 1 changes nothing. */
  readonly saturation?: number;
  /** The values are linear light with white at 1, and go through sRGB's curve. */
  readonly linear?: boolean;
  /** From 0 to 1: how far the highlights above `high` are brought into view. It and sharpening are `Finishing`'s. */
  readonly toneMap?: number;
  /** From 0 for none; 1 suits a planet. */
  readonly sharpen?: number;
  /** What `sharpen` is multiplied by at each scale, from the finest. */
  readonly sharpenScales?: readonly number[];
}

/** For levels that end at a picture's brightest values. */
export function whiteForSharpening({ low, high }: Pick<Look, 'low' | 'high'>, sharpen: number): number {
  return high + ROOM_TO_SHARPEN * Math.min(1, sharpen) * (high - low);
}

export function luminanceAt({ channels, data }: Picture, pixel: number): number {
  if (channels === 1) return data[pixel];
  return 0.2126 * data[3 * pixel] + 0.7152 * data[3 * pixel + 1] + 0.0722 * data[3 * pixel + 2];
}

function srgbCurve(light: number): number {
  return light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
}

/** From a value to a level from 0 to 255. */
export function toneCurve({ low, high, gamma, midtone = 0.5, linear }: Look): (value: number) => number {
  const levels = Uint8Array.from({ length: CURVE_STEPS + 1 }, (_, step) => {
    const share = step / CURVE_STEPS;
    return Math.round(255 * (linear ? srgbCurve(share) : share) ** (1 / gamma));
  });
  const slope = 1 / (high - low);
  return (value) => levels[(CURVE_STEPS * midtonesTransfer(clamp((value - low) * slope, 0, 1), midtone) + 0.5) | 0];
}

/** RGBA bytes. A pixel whose value is not a number stays transparent. */
export function showPixels({ data, channels }: Picture, look: Look): Uint8Array {
  const { balance = [1, 1, 1], saturation = 1, linear, toneMap } = look;
  const level = toneCurve(look);
  const bytes = new Uint8ClampedArray((data.length / channels) * 4);
  for (let from = 0, to = 0; from < data.length; from += channels, to += 4) {
    if (Number.isNaN(data[from])) continue;
    bytes[to + 3] = 255;
    if (channels === 1) {
      bytes[to] = bytes[to + 1] = bytes[to + 2] = level(data[from]);
      continue;
    }
    // Where a sensor's colours clip in turn, white would come out pink.
    const peak = linear && !toneMap ? Math.max(data[from], data[from + 1], data[from + 2]) : 0;
    const pinkness = Math.min(data[from], data[from + 2]) - data[from + 1];
    const blown = clamp(Math.min(peak - 1, pinkness) / BLOWN_BY, 0, 1);
    for (let colour = 0; colour < 3; colour++) {
      const value = data[from + colour] * balance[colour];
      bytes[to + colour] = level(value + blown * (peak - value));
    }
    if (saturation === 1) continue;
    const grey = 0.2126 * bytes[to] + 0.7152 * bytes[to + 1] + 0.0722 * bytes[to + 2];
    for (let at = to; at < to + 3; at++) bytes[at] = grey + saturation * (bytes[at] - grey);
  }
  return new Uint8Array(bytes.buffer);
}
