// Finds a planet on a black sky, and follows it through a long recording, so that only its surroundings are kept.

import type { Rectangle } from '../../../src-core/image/picture.ts';
import { type Box, regionAround, type Size } from '../../../src-core/image/regions.ts';
import { median, quantile } from '../../../src-core/numeric/statistics.ts';
import { Unreadable } from '../file-errors.ts';
import { crop, type Raster } from '../raster.ts';
import type { FrameSource } from '../readers/frame-source.ts';
import { type ReadableEntry, readEntries } from './catalogue.ts';
import { sizeOf } from './read-frames.ts';

/** Even, so that each cell holds all of a mosaic's colours. */
const CELL = 4;
const PROBED_FRAMES = 5;
const SKY_SAMPLES = 499;
/** Shares of the way from the sky to the brightest cell: what steers the window, and what must lie within it. */
const [BODY, GLOW] = [0.25, 0.04];
const NOISE_DEVIATIONS = 8;
/** The sky is black if it is below this share of the disc. A camera's offset is allowed for. */
const BRIGHTEST_SKY = 0.3;
const LEAST_DISC_CELLS = 9;
/** A disc, with rings or as a crescent, fills this much of a circle around it. Scattered stars do not. */
const LEAST_FILL = 0.2;
const LEAST_MARGIN = 24;
const GREATEST_SHARE_OF_FRAME = 0.5;
/** A window's corner is a multiple of this, which keeps the pattern of a Bayer or X-Trans mosaic. */
const CORNER_STEP = 6;

/** A frame in cells, and the levels above which one is part of the disc, or at least not sky. */
interface Lit {
  readonly columns: number;
  readonly cells: Float32Array;
  readonly body: number;
  readonly glow: number;
}

interface Disc {
  /** How far anything brighter than the sky reaches from the centre, moons included. */
  readonly reach: readonly [number, number];
  readonly diameter: number;
}

function cellsOf({ width, height, channels, samples }: Raster): { columns: number; cells: Float32Array } {
  const [columns, rows] = [Math.floor(width / CELL), Math.floor(height / CELL)];
  const cells = new Float32Array(columns * rows);
  for (let y = 0; y < rows * CELL; y++) {
    for (let column = 0, at = y * width * channels; column < columns; column++) {
      let sum = 0;
      for (const end = at + CELL * channels; at < end; at++) sum += samples[at] || 0;
      cells[Math.floor(y / CELL) * columns + column] += sum;
    }
  }
  return { columns, cells };
}

/** The box around the cells above a level, their number and their centre. */
function survey({ cells, columns }: Lit, level: number): Box & { count: number; x: number; y: number } {
  let [left, top, right, bottom, count, sumX, sumY] = [columns, cells.length, 0, 0, 0, 0, 0];
  for (let at = 0; at < cells.length; at++) {
    if (cells[at] <= level) continue;
    const x = at % columns;
    const y = (at - x) / columns;
    left = Math.min(left, x);
    right = Math.max(right, x + 1);
    top = Math.min(top, y);
    bottom = y + 1;
    sumX += x + 0.5;
    sumY += y + 0.5;
    count++;
  }
  return { left, top, right, bottom, count, x: sumX / count, y: sumY / count };
}

/** Undefined where nothing stands out from a black sky. */
function litCells(raster: Raster): Lit | undefined {
  const { columns, cells } = cellsOf(raster);
  const sample = Array.from(
    { length: SKY_SAMPLES },
    (_, visit) => cells[Math.floor(((visit * 0.6180339887) % 1) * cells.length)],
  );
  const sky = median(sample);
  const noise = NOISE_DEVIATIONS * (sky - quantile(sample, 0.16));
  let peak = sky;
  for (let at = 0; at < cells.length; at++) if (cells[at] > peak) peak = cells[at];
  if (!(BODY * (peak - sky) > noise) || sky > BRIGHTEST_SKY * peak) return undefined;
  return { columns, cells, body: sky + BODY * (peak - sky), glow: sky + Math.max(noise, GLOW * (peak - sky)) };
}

function discIn(raster: Raster): Disc | undefined {
  const lit = litCells(raster);
  if (!lit) return undefined;
  const { cells, columns } = lit;
  const [{ x, y, count }, glow] = [survey(lit, lit.body), survey(lit, lit.glow)];
  const radius = Math.sqrt(count / Math.PI);
  // A moon widens the box but hardly moves the centre, so the fill is judged about the centre.
  const isNear = (at: number): boolean =>
    Math.hypot((at % columns) + 0.5 - x, Math.floor(at / columns) + 0.5 - y) < radius / Math.sqrt(LEAST_FILL);
  const near = cells.filter((cell, at) => cell > lit.body && isNear(at));
  if (count < LEAST_DISC_CELLS || near.length < 0.9 * count) return undefined;
  return {
    reach: [CELL * Math.max(x - glow.left, glow.right - x), CELL * Math.max(y - glow.top, glow.bottom - y)],
    diameter: 2 * CELL * radius,
  };
}

/** The size of a window that holds the disc, if the first frames all show one. */
export async function findDisc(entries: readonly ReadableEntry[], signal?: AbortSignal): Promise<Size | undefined> {
  const sightings: (Disc | undefined)[] = [];
  await readEntries(entries.slice(0, PROBED_FRAMES), signal, (_, raster) => {
    if (!(raster instanceof Unreadable)) sightings.push(discIn(raster));
  });
  const discs = sightings.filter((disc) => disc !== undefined);
  if (discs.length === 0 || discs.length < sightings.length) return undefined;
  const { source } = entries[0];
  const margin = CORNER_STEP + Math.max(LEAST_MARGIN, median(discs.map(({ diameter }) => diameter)) / 5);
  const [width, height] = [source.width, source.height].map((side, axis) =>
    Math.min(side, 2 * Math.ceil(median(discs.map(({ reach }) => reach[axis])) + margin)),
  );
  return { width, height };
}

export function isWorthFollowing(window: Size, frame: Size): boolean {
  return window.width * window.height <= GREATEST_SHARE_OF_FRAME * frame.width * frame.height;
}

export interface FollowedDisc {
  /** Their frames come cropped. */
  readonly entries: readonly ReadableEntry[];
  /** By frame number, once the frame has been read. */
  readonly windows: ReadonlyMap<number, Rectangle>;
}

export function followDisc(entries: readonly ReadableEntry[], size: Size): FollowedDisc {
  const windows = new Map<number, Rectangle>();
  const cut = (raster: Raster, number: number): Raster | Unreadable => {
    const lit = litCells(raster);
    if (!lit) return new Unreadable('the disc is not in it');
    const centre = survey(lit, lit.body);
    const { x, y } = regionAround([CELL * centre.x, CELL * centre.y], size, raster);
    const window = { ...size, x: x - (x % CORNER_STEP), y: y - (y % CORNER_STEP) };
    windows.set(number, window);
    return crop(raster, window);
  };
  const cropped = new Map<FrameSource, FrameSource>();
  const following = ({ source, number, index }: ReadableEntry): FrameSource => ({
    ...source,
    ...size,
    async *read(indices: readonly number[], signal?: AbortSignal): AsyncGenerator<Raster | Unreadable> {
      let next = 0;
      for await (const raster of source.read(indices, signal)) {
        const own = number - index + indices[next++];
        yield raster instanceof Unreadable || sizeOf(raster) !== sizeOf(source) ? raster : cut(raster, own);
      }
    },
  });
  return {
    entries: entries.map((entry) => {
      const source = cropped.get(entry.source) ?? following(entry);
      cropped.set(entry.source, source);
      return { ...entry, source };
    }),
    windows,
  };
}
