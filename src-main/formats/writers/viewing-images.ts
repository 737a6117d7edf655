// Pictures whose levels follow a curve, to be looked at and not measured.

import type { Picture } from '../../../src-core/image/picture.ts';
import { automaticStretch, stretched } from '../../../src-core/image/stretch.ts';
import { clamp } from '../../../src-core/numeric/statistics.ts';
import type { Levels, OutputImage } from './output-image.ts';

/** `curve` gives a share of white, from 0 to 1. */
function curvedImage(picture: Picture, bits: 8 | 16, curve: (value: number, channel: number) => number): OutputImage {
  const { width, height, channels, data } = picture;
  const top = 2 ** bits - 1;
  const rows = (first: number, count: number): Levels => {
    const values = data.subarray(first * width * channels, (first + count) * width * channels);
    const levels = bits === 8 ? new Uint8Array(values.length) : new Uint16Array(values.length);
    for (let at = 0; at < values.length; at++) levels[at] = top * curve(values[at], at % channels) + 0.5;
    return levels;
  };
  return { width, height, channels, bits, rows };
}

/** Linear light, with white at 1, through sRGB's curve. */
export function photographImage(picture: Picture, bits: 8 | 16): OutputImage {
  return curvedImage(picture, bits, (value) => {
    const light = clamp(value, 0, 1);
    return light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
  });
}

/** The faint sky shows. Each colour has its own stretch, which makes the sky grey whatever the lights of the town. */
export function stretchedImage(picture: Picture): OutputImage {
  const stretches = Array.from({ length: picture.channels }, (_, channel) => automaticStretch(picture, channel));
  return curvedImage(picture, 8, (value, channel) => stretched(value, stretches[channel]));
}
