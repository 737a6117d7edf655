// Sharpening for the eye: the layers of an à trous wavelet transform (the starlet) of the brightness, each with a gain.
//
//   lift = Σ limited(gain · layer · strength⁴ / (strength⁴ + noise⁴))
//
// `strength` is the layer's local rms, and `noise` is what the deviation would put into that layer. The limit keeps
// a slope between the values around it, so that an edge steepens and has no ring. Only a ridge or a valley may go further.

import { shrunkBlock } from './blocks.ts';
import type { Look } from './look.ts';
import { perceptionOf } from './perceived.ts';
import { intersect, type Picture, type Rectangle } from './picture.ts';
import { grow } from './regions.ts';
import { dilated, eroded, type Plane, partOf, splineSmoothed } from './spaced-filters.ts';

/** At an amount of 1, from the finest scale. Chosen by eye, on videos of Saturn and the Moon. */
const GAINS: readonly number[] = [2, 4, 2.5, 0.5];
/**
 * The noise at each scale, as a share of the deviation: detail this strong gets half of its gain. At the frames' own size
 * it is 1.5 times what white noise puts there. An enlarged result's is about as far above what was measured on a simulated sky.
 */
const NOISE_SHARES = { sameSize: [1.3, 0.3, 0.13, 0.06], enlarged: [0.2, 0.3, 0.35, 0.2] } as const;
/** A star field is stretched until its noise shows, so there detail must be this much stronger. */
const SKY_CAUTION = 2;

export interface Sharpenable {
  readonly mean: Picture;
  /** Where it is not a number, as before a run has reached there, nothing is lifted. */
  readonly std: Picture;
  /** The result's pixels across one of a frame. */
  readonly scale: number;
  /** What lies between stars is no valley, and is never deepened. */
  readonly isSky?: boolean;
}

/** One scale of detail, and how far it may move each pixel. None of it depends on the amount. */
interface Layer {
  readonly scale: number;
  readonly detail: Float32Array;
  readonly roomAbove: Float32Array;
  readonly roomBelow: Float32Array;
  /** How far the pixel stands above what lies on both sides of it, or below if negative. */
  readonly relief: Float32Array;
}

export interface LayeredBlock {
  readonly picture: Picture;
  readonly layers: readonly Layer[];
}

/** Of the balanced colours, which are what a look's levels apply to. */
function brightnessOf(
  { width, height, channels, data }: Picture,
  [red, green, blue]: readonly number[] = [1, 1, 1],
): Plane {
  if (channels === 1) return { width, height, data };
  const grey = new Float32Array(width * height);
  for (let at = 0; at < grey.length; at++)
    grey[at] = (red * data[3 * at] + 2 * green * data[3 * at + 1] + blue * data[3 * at + 2]) / 4;
  return { width, height, data: grey };
}

function difference(one: Plane, other: Plane): Plane {
  const data = new Float32Array(one.data.length);
  for (let at = 0; at < data.length; at++) data[at] = one.data[at] - other.data[at];
  return { ...one, data };
}

function aboveNoise(layer: Plane, level: number, deviation: Plane, noiseShare: number): Plane {
  const squares = new Float32Array(layer.data.length);
  for (let at = 0; at < squares.length; at++) squares[at] = layer.data[at] * layer.data[at];
  const { data } = splineSmoothed({ ...layer, data: squares }, 2 ** level);
  for (let at = 0; at < data.length; at++) {
    const ratio = data[at] / (noiseShare * deviation.data[at]) ** 2;
    data[at] = layer.data[at] * (1 - 1 / (1 + ratio * ratio)) || 0;
  }
  return { ...layer, data };
}

/** Ridges and valleys, by the morphological top-hats. `most` and `least` are the extremes within this level's reach. */
function reliefOf(grey: Plane, most: Plane, least: Plane, level: number, isSky: boolean): Plane {
  let [closed, opened] = [most, least];
  for (let back = 0; back <= level; back++) [closed, opened] = [eroded(closed, 2 ** back), dilated(opened, 2 ** back)];
  // One step more, since a square does not fit into a disc's limb, which would pass for a ridge.
  const [above, below] = [eroded(closed, 2 ** level).data, dilated(opened, 2 ** level).data];
  const data = new Float32Array(grey.data.length);
  for (let at = 0; at < data.length; at++) {
    data[at] = Math.max(0, grey.data[at] - below[at]) - (isSky ? 0 : Math.max(0, above[at] - grey.data[at]));
  }
  // The square would show, if it were not smoothed away.
  let relief: Plane = { ...grey, data };
  for (let back = 0; back < level; back++) relief = splineSmoothed(relief, 2 ** back);
  return relief;
}

/** A block of the result after it has been shrunk `step` times, a power of two. Scales finer than its pixels are left out. */
export function layeredBlock(
  { mean, std, scale, isSky = false }: Sharpenable,
  look: Look,
  step: number,
  block: Rectangle,
): LayeredBlock {
  const [finest, skipped] = [Math.max(0, Math.round(Math.log2(scale)) - 1), Math.round(Math.log2(step))];
  const levels = Math.max(0, finest + GAINS.length - skipped);
  const whole = { x: 0, y: 0, width: Math.ceil(mean.width / step), height: Math.ceil(mean.height / step) };
  // All that the filters reach, so that blocks meet without a seam.
  const reach = grow(block, Math.ceil(3.5 * 2 ** levels));
  const known = intersect(reach, whole);
  // Past the picture's border too, or the sky between a planet and that border would count as a valley.
  const around = intersect(reach, grow(whole, 2 ** levels));
  const within = (part: Rectangle, { x, y }: Rectangle): Rectangle => ({ ...part, x: part.x - x, y: part.y - y });
  const inner = (plane: Plane): Float32Array => partOf(plane, within(block, around)).data;
  const [grey, deviation] = [mean, std].map((picture) =>
    partOf(brightnessOf(shrunkBlock(picture, step, known), look.balance), within(around, known)),
  );
  const { fromValue } = perceptionOf(look);
  for (let at = 0; at < grey.data.length; at++) {
    const value = grey.data[at];
    deviation.data[at] = (fromValue(value + deviation.data[at]) - fromValue(value - deviation.data[at])) / 2;
    grey.data[at] = fromValue(value);
  }
  const layers: Layer[] = [];
  let [smooth, most, least] = [grey, grey, grey];
  for (let level = 0; level < levels; level++) {
    const finer = smooth;
    smooth = splineSmoothed(finer, 2 ** level);
    [most, least] = [dilated(most, 2 ** level), eroded(least, 2 ** level)];
    if (level + skipped < finest) continue;
    const noiseShare =
      (isSky ? SKY_CAUTION : 1) * NOISE_SHARES[scale > 1 ? 'enlarged' : 'sameSize'][level + skipped - finest];
    layers.push({
      scale: level + skipped - finest,
      detail: inner(aboveNoise(difference(finer, smooth), level, deviation, noiseShare)),
      roomAbove: inner(difference(most, grey)),
      roomBelow: inner(difference(grey, least)),
      relief: inner(reliefOf(grey, most, least, level, isSky)),
    });
  }
  return { picture: shrunkBlock(mean, step, block), layers };
}

/** Nearly `wanted` while that is small, and never past `room`. */
function limited(wanted: number, room: number): number {
  return room > 0 ? (wanted * room) / Math.sqrt(wanted * wanted + room * room) : 0;
}

/** The same with a tighter bend, which takes less contrast from what is near the end. */
function stopped(wanted: number, room: number): number {
  const square = (wanted * wanted) / (room * room);
  return room > 0 ? wanted / Math.sqrt(Math.sqrt(1 + square * square)) : 0;
}

/** Nothing is pushed past the look's black or white, and colours keep their hue. */
export function sharpened({ picture, layers }: LayeredBlock, look: Look): Picture {
  const { sharpen = 0, sharpenScales, balance = [1, 1, 1] } = look;
  const grey = brightnessOf(picture, balance).data;
  const lift = new Float32Array(grey.length);
  let total = 0;
  for (const { scale, detail, roomAbove, roomBelow, relief } of layers) {
    const gain = sharpen * GAINS[scale] * (sharpenScales?.[scale] ?? 1);
    total += gain;
    for (let at = 0; at < lift.length; at++) {
      const wanted = gain * detail[at];
      if (wanted > 0) lift[at] += limited(wanted, roomAbove[at] + total * Math.max(0, relief[at]) - lift[at]);
      else if (wanted < 0) lift[at] += limited(wanted, roomBelow[at] + total * Math.max(0, -relief[at]) + lift[at]);
    }
  }
  const { fromValue, toValue } = perceptionOf(look);
  const [floor, white] = [look.low, look.high].map(fromValue).sort((one, other) => one - other);
  const ceiling = look.toneMap ? Number.MAX_SAFE_INTEGER : white;
  // A sky that was clipped in the frames lies below zero in the result.
  const dark = Math.min(0, look.low);
  const data = picture.data.slice();
  for (let at = 0; at < lift.length; at++) {
    const seen = fromValue(grey[at]);
    const change = toValue(seen + stopped(lift[at], lift[at] > 0 ? ceiling - seen : seen - floor)) - toValue(seen);
    if (picture.channels === 1) {
      data[at] += change;
      continue;
    }
    const red = Math.max(0, data[3 * at] - dark);
    const green = Math.max(0, data[3 * at + 1] - dark);
    const blue = Math.max(0, data[3 * at + 2] - dark);
    const share = (4 * change) / (balance[0] * red + 2 * balance[1] * green + balance[2] * blue);
    if (!Number.isFinite(share)) continue;
    data[3 * at] += share * red;
    data[3 * at + 1] += share * green;
    data[3 * at + 2] += share * blue;
  }
  return { ...picture, data };
}
