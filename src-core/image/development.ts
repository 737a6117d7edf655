// From a camera's own colours to linear sRGB: white balance, neutral highlights, and then the colour matrix.
// HDR video has its curve in place of the first two.

import { sumOf } from '../numeric/statistics.ts';
import { type HdrCurve, lightToSignal, signalToLight } from './hdr-curves.ts';
import type { Picture } from './picture.ts';

export interface Development {
  /** The sample at which the sensor saturates. It becomes 1. Under a curve, the sample whose signal is 1. */
  readonly white: number;
  /** What each colour is multiplied by to make grey neutral. The least is 1. */
  readonly balance: readonly number[];
  /** For each of sRGB's colours, each balanced colour's share in it. A row sums to 1. */
  readonly toSrgb: readonly (readonly number[])[];
  /** Of camera RAW: sample = scale · (the sensor's count − black). Each colour has its black. */
  readonly counts?: { readonly black: readonly number[]; readonly scale: number };
  /** Of HDR video, whose samples are a signal and not light. */
  readonly curve?: HdrCurve;
}

export function isCameraRaw({ development }: { readonly development?: Development }): boolean {
  return development !== undefined && !development.curve;
}

function mixColours(data: Float32Array, toSrgb: Development['toSrgb']): void {
  for (let at = 0; at < data.length; at += 3) {
    const red = data[at];
    const green = data[at + 1];
    const blue = data[at + 2];
    for (let colour = 0; colour < 3; colour++) {
      const shares = toSrgb[colour];
      data[at + colour] = shares[0] * red + shares[1] * green + shares[2] * blue;
    }
  }
}

/** From this share of saturation on, a highlight fades to neutral. */
const NEARLY_BLOWN = 0.9;
const BLOWN = 0.98;

/**
 * Develops balanced colours in place. `headroom` is how far past the sensor's white the darkest exposure sees. Beyond
 * that, each colour was cut off at a level of its own, which would show as magenta.
 */
export function develop(
  { channels, data }: Picture,
  { white, balance, toSrgb, curve }: Development,
  headroom: number = 1,
): void {
  if (curve) {
    signalToLight(data, channels, curve, white);
    if (channels === 3) mixColours(data, toSrgb);
    return;
  }
  if (channels === 1) {
    for (let at = 0; at < data.length; at++) data[at] /= white;
    return;
  }
  const [byRed, byGreen, byBlue] = balance.map((factor) => 1 / (factor * headroom));
  for (let at = 0; at < data.length; at += 3) {
    let red = data[at] / white;
    let green = data[at + 1] / white;
    let blue = data[at + 2] / white;
    const fullness = Math.max(red * byRed, green * byGreen, blue * byBlue);
    if (fullness > NEARLY_BLOWN) {
      const fading = Math.min(1, (fullness - NEARLY_BLOWN) / (BLOWN - NEARLY_BLOWN));
      red -= fading * Math.max(0, red - headroom);
      green -= fading * Math.max(0, green - headroom);
      blue -= fading * Math.max(0, blue - headroom);
    }
    for (let colour = 0; colour < 3; colour++) {
      const shares = toSrgb[colour];
      data[at + colour] = shares[0] * red + shares[1] * green + shares[2] * blue;
    }
  }
}

/** The inverse of `develop`, but for blown highlights. */
export function undevelop({ channels, data }: Picture, { white, toSrgb, curve }: Development): void {
  // A 3 × 3 inverse's columns are cross products of the rows.
  const cross = (a: readonly number[], b: readonly number[]): number[] =>
    [0, 1, 2].map((at) => a[(at + 1) % 3] * b[(at + 2) % 3] - a[(at + 2) % 3] * b[(at + 1) % 3]);
  const columns = channels === 1 ? [[1]] : toSrgb.map((_, row) => cross(toSrgb[(row + 1) % 3], toSrgb[(row + 2) % 3]));
  const determinant = channels === 1 ? 1 : sumOf(toSrgb[0], (share, colour) => share * columns[0][colour]);
  const scale = (curve ? 1 : white) / determinant;
  const pixel = new Float32Array(channels);
  for (let at = 0; at < data.length; at += channels) {
    pixel.fill(0);
    for (let from = 0; from < channels; from++) {
      for (let to = 0; to < channels; to++) pixel[to] += scale * columns[from][to] * data[at + from];
    }
    data.set(pixel, at);
  }
  if (curve) lightToSignal(data, channels, curve, white);
}
