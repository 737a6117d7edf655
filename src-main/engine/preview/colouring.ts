// From values to RGBA bytes. A pixel whose value is not a number stays transparent.

import { colourMapTable } from '../../../src-core/image/colour-map.ts';
import type { Homography } from '../../../src-core/image/homography.ts';
import { mapPoint } from '../../../src-core/image/homography.ts';
import { showPixels, toneCurve } from '../../../src-core/image/look.ts';
import type { Mesh } from '../../../src-core/image/mesh.ts';
import { interpolateAt } from '../../../src-core/image/mesh.ts';
import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import { clamp } from '../../../src-core/numeric/statistics.ts';
import type { Tone } from '../../protocol/requests.ts';

const IGNORED_COLOUR = [255, 122, 26];
const UNREACHED_BRIGHTNESS = 0.55;
const HATCHING = { period: 12, width: 2, level: 170 };
const STRONGEST_TINT = 0.7;
const COLOUR_MAP = colourMapTable();

/** For colour, the map shows the root mean square of the three deviations. */
export function deviationColours({ data, channels }: Picture, tone: Tone): Uint8Array {
  const level = toneCurve(tone);
  const bytes = new Uint8Array((data.length / channels) * 4);
  for (let from = 0, to = 0; from < data.length; from += channels, to += 4) {
    const value =
      channels === 3 ? Math.sqrt((data[from] ** 2 + data[from + 1] ** 2 + data[from + 2] ** 2) / 3) : data[from];
    if (Number.isNaN(value)) continue;
    const entry = 3 * level(value);
    for (let part = 0; part < 3; part++) bytes[to + part] = COLOUR_MAP[entry + part];
    bytes[to + 3] = 255;
  }
  return bytes;
}

/** Darkens the parts of a mean that have no deviation. Those of a `block` of a run that has ended are hatched too. */
export function markUnreached(bytes: Uint8Array, { data, width, channels }: Picture, block?: Rectangle): Uint8Array {
  for (let pixel = 0; pixel < bytes.length / 4; pixel++) {
    if (!Number.isNaN(data[pixel * channels])) continue;
    const diagonal = block && block.x + block.y + (pixel % width) + Math.floor(pixel / width);
    const isLine = diagonal !== undefined && diagonal % HATCHING.period < HATCHING.width;
    for (let at = 4 * pixel; at < 4 * pixel + 3; at++)
      bytes[at] = isLine ? HATCHING.level : bytes[at] * UNREACHED_BRIGHTNESS;
  }
  return bytes;
}

/** Greys, tinted as far as each pixel was ignored. */
export function residualColours(residual: Picture, weight: Picture, tone: Tone): Uint8Array {
  const bytes = showPixels(residual, tone);
  for (let pixel = 0; pixel < weight.data.length; pixel++) {
    const tint = 1 - weight.data[pixel];
    if (!(tint > 0)) continue;
    for (let part = 0; part < 3; part++)
      bytes[4 * pixel + part] += tint * (IGNORED_COLOUR[part] - bytes[4 * pixel + part]);
  }
  return bytes;
}

/** Dims a frame to grey, and tints it by its mesh: the hue is the direction, from red for rightwards, clockwise. */
export function paintMotion(
  bytes: Uint8Array,
  width: number,
  toFrame: Homography,
  mesh: Mesh | null,
  span: number,
): Uint8Array {
  for (let pixel = 0, at = 0; at < bytes.length; pixel++, at += 4) {
    const place = mapPoint(toFrame, pixel % width, Math.floor(pixel / width));
    const [across, down] = mesh
      ? [mesh.across, mesh.down].map((values) => interpolateAt(mesh, values, ...place))
      : [0, 0];
    const tint = STRONGEST_TINT * Math.min(1, Math.hypot(across, down) / span);
    const grey = (bytes[at] + bytes[at + 1] + bytes[at + 2]) / 4;
    const direction = Math.atan2(down, across);
    for (let part = 0; part < 3; part++) {
      const hue = 255 * clamp(0.5 + Math.cos(direction - (2 * Math.PI * part) / 3), 0, 1);
      bytes[at + part] = grey + tint * (hue - grey);
    }
  }
  return bytes;
}
