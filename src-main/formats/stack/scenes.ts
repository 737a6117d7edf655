// Sorts a recording's frames into scenes as they stream past. It sees every frame, so it looks only at small sketches.

import { periodOf } from '../../../src-core/image/stack.ts';
import { correlationPeaks, spectrumOf } from '../../../src-core/register/phase-correlation.ts';
import type { Raster } from '../raster.ts';
import type { ReadableEntry } from './catalogue.ts';

/** Fewer frames than this are a flash or a dropout. */
export const LEAST_SCENE = 6;
/** A scene that is shorter than this share of the longest is a lead-in. */
const LEAD_IN = 0.1;
const [MOST_CELLS, VISITS] = [64, 4];
/** Two frames are of one scene if they share this much of what stands out of the noise in the clearer. */
const ALIKE = 0.5;
/** Frames that are both less clear than this cannot be told apart. */
const CLEAR = 0.6;
const LEAST_OVERLAP = 0.4;
/** A frame that is unlike the last is tried against the ends of so many earlier scenes. */
const REMEMBERED = 6;
/** Every move of up to five cells is tried, since phase correlation can miss one in so small a sketch. */
const SHAKES = Array.from({ length: 121 }, (_, at) => [(at % 11) - 5, Math.floor(at / 11) - 5]);

/** The mean light in each of a grid of cells. */
interface Cells {
  readonly columns: number;
  readonly rows: number;
  readonly means: Float32Array;
}

interface Sketch extends Cells {
  /** Across and down, of the smoothed means. */
  readonly slopes: Float32Array;
}

interface Look extends Sketch {
  /** The likeness of two halves of its pixels: 1 without noise, and 0 for noise alone or a blank. */
  readonly clarity: number;
}

function sketchOf({ columns, rows, means }: Cells): Sketch {
  const slopes = new Float32Array(2 * means.length);
  const slopeAt = (at: number, along: number, aside: number): number =>
    means[at + along - aside] +
      2 * means[at + along] +
      means[at + along + aside] -
      (means[at - along - aside] + 2 * means[at - along] + means[at - along + aside]) || 0;
  // The root keeps one strong edge, such as a caption's or a black bar's, from outweighing the scene.
  const tamed = (slope: number): number => Math.sign(slope) * Math.sqrt(Math.abs(slope));
  for (let y = 1; y < rows - 1; y++) {
    for (let at = y * columns + 1; at < (y + 1) * columns - 1; at++) {
      slopes[2 * at] = tamed(slopeAt(at, 1, columns));
      slopes[2 * at + 1] = tamed(slopeAt(at, columns, 1));
    }
  }
  return { columns, rows, means, slopes };
}

/** The correlation of their slopes, when `second` shows the scene moved by whole cells. */
function likenessAt(first: Sketch, second: Sketch, dx: number = 0, dy: number = 0): number {
  const { columns, rows } = first;
  if ((1 - Math.abs(dx) / columns) * (1 - Math.abs(dy) / rows) < LEAST_OVERLAP) return 0;
  const [left, right] = [Math.max(0, -dx), Math.min(columns, columns - dx)];
  const shift = 2 * (dy * columns + dx);
  let [product, own, other] = [0, 0, 0];
  for (let y = Math.max(0, -dy); y < Math.min(rows, rows - dy); y++) {
    for (let at = 2 * (y * columns + left); at < 2 * (y * columns + right); at++) {
      product += first.slopes[at] * second.slopes[at + shift];
      own += first.slopes[at] ** 2;
      other += second.slopes[at + shift] ** 2;
    }
  }
  return product / Math.sqrt(own * other) || 0;
}

function lookAt({ width, height, channels, samples, mosaic }: Raster): Look {
  // Of a mosaic, only the pixels of one colour are visited.
  const period = periodOf(mosaic);
  const side = Math.max(2, Math.ceil(Math.max(width, height) / period / MOST_CELLS));
  const [columns, rows] = [width, height].map((length) => Math.floor(length / period / side));
  const visits = Math.min(side & ~1, VISITS);
  const offsets = Array.from({ length: visits }, (_, visit) => Math.floor((visit * side) / visits));
  const halves = [0, 1].map(() => new Float32Array(columns * rows));
  for (let y = 0; y < rows * visits; y++) {
    const row = Math.floor(y / visits);
    const start = (row * side + offsets[y % visits]) * period * width;
    for (let x = 0; x < columns * visits; x++) {
      const column = Math.floor(x / visits);
      const pixel = start + (column * side + offsets[x % visits]) * period;
      halves[(x + y) & 1][row * columns + column] += samples[pixel * channels + (channels >> 1)];
    }
  }
  const [even, odd] = halves.map((means) => sketchOf({ columns, rows, means }));
  const means = even.means.map((sum, cell) => sum + odd.means[cell]);
  return { ...sketchOf({ columns, rows, means }), clarity: likenessAt(even, odd) };
}

function areAlike(first: Look, second: Look): boolean {
  const clarity = Math.max(first.clarity, second.clarity);
  if (clarity < CLEAR || likenessAt(first, second) >= ALIKE * clarity) return true;
  const [own, other] = [first, second].map(({ means, columns, rows }) => spectrumOf(means, columns, rows));
  const leaps = correlationPeaks(own, other, 3).map(({ dx, dy }) => [Math.round(dx), Math.round(dy)]);
  return [...leaps, ...SHAKES].some(([dx, dy]) => likenessAt(first, second, dx, dy) >= ALIKE * clarity);
}

interface Scene {
  readonly members: ReadableEntry[];
  last: Look;
  /** How many of its frames show more than noise or a blank. */
  clear: number;
}

export class Scenes {
  private readonly all: Scene[] = [];
  /** The latest first. */
  private recent: Scene[] = [];

  /** Takes the frames in order, and gives the number of each one's scene, from 0. */
  place(entry: ReadableEntry, raster: Raster): number {
    const look = lookAt(raster);
    const [latest] = this.recent;
    // Two recordings of one scene may be turned or far apart, which is for registration to find.
    const isNextFile = latest && latest.members[latest.members.length - 1].source !== entry.source;
    const known = isNextFile
      ? latest
      : [...new Set([...this.recent, ...this.all.slice(0, 1)])].find(({ last }) => areAlike(last, look));
    const scene = known ?? { members: [], last: look, clear: 0 };
    if (!known) this.all.push(scene);
    scene.members.push(entry);
    scene.last = look;
    if (look.clarity >= CLEAR) scene.clear++;
    this.recent = [scene, ...this.recent.filter((other) => other !== scene)].slice(0, REMEMBERED);
    return this.all.lastIndexOf(scene);
  }

  /** The reference's scene, or else the first that is no lead-in. */
  choose(reference?: ReadableEntry): { members: ReadableEntry[]; others: ReadableEntry[]; isFirst: boolean } {
    const { all } = this;
    const longest = all.reduce((most, { clear }) => Math.max(most, clear), 0);
    const chosen =
      all.find(({ members }) => reference && members.includes(reference)) ??
      all.find(({ clear }) => clear >= Math.max(LEAST_SCENE, LEAD_IN * longest));
    const framesOf = (scenes: readonly Scene[]): ReadableEntry[] =>
      scenes.flatMap(({ members }) => members).sort((first, second) => first.number - second.number);
    // Where no frame is like the next, these sketches tell nothing, and registration must decide.
    if (!chosen || chosen.members.length < LEAST_SCENE)
      return { members: framesOf(all), others: [], isFirst: all.length <= 1 };
    return {
      members: chosen.members,
      others: framesOf(all.filter((scene) => scene !== chosen)),
      isFirst: chosen === all[0],
    };
  }
}
