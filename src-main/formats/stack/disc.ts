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
/** Shares of the way from the sky to the brightest cell: what steers the window, and what must lie within it. */
const [BODY, GLOW] = [0.25, 0.04];
const NOISE_DEVIATIONS = 8;
/** The sky is black if it is below this share of the disc. A camera's offset is allowed for. */
const BRIGHTEST_SKY = 0.3;
const LEAST_DISC_CELLS = 9;
/** A disc, with rings or as a crescent, fills this much of the box around it. Scattered stars do not. */
const LEAST_FILL = 0.2;
const LEAST_MARGIN = 24;
const GREATEST_SHARE_OF_FRAME = 0.5;
/** A window's corner is a multiple of this, which keeps the pattern of a Bayer or X-Trans mosaic. */
const CORNER_STEP = 6;

interface Sighting {
  readonly centre: readonly [number, number];
  readonly isDisc: boolean;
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

function survey(cells: Float32Array, columns: number, level: number): Box & { count: number; x: number; y: number } {
  const found = { left: columns, top: cells.length, right: 0, bottom: 0, count: 0, x: 0, y: 0 };
  for (let at = 0; at < cells.length; at++) {
    if (cells[at] <= level) continue;
    const [x, y] = [at % columns, Math.floor(at / columns)];
    [found.left, found.right] = [Math.min(found.left, x), Math.max(found.right, x + 1)];
    [found.top, found.bottom] = [Math.min(found.top, y), Math.max(found.bottom, y + 1)];
    [found.x, found.y, found.count] = [found.x + x + 0.5, found.y + y + 0.5, found.count + 1];
  }
  return { ...found, x: found.x / found.count, y: found.y / found.count };
}

/** Undefined where nothing stands out from a black sky. */
function sight(raster: Raster): Sighting | undefined {
  const { columns, cells } = cellsOf(raster);
  const stride = Math.ceil(cells.length / 2000) | 1;
  const sample = cells.filter((_, at) => at % stride === 0);
  const sky = median(sample);
  const noise = NOISE_DEVIATIONS * (sky - quantile(sample, 0.16));
  const peak = cells.reduce((most, cell) => Math.max(most, cell), sky);
  if (!(BODY * (peak - sky) > noise) || sky > BRIGHTEST_SKY * peak) return undefined;
  const body = survey(cells, columns, sky + BODY * (peak - sky));
  const glow = survey(cells, columns, sky + Math.max(noise, GLOW * (peak - sky)));
  const diameter = 2 * Math.sqrt(body.count / Math.PI);
  // A moon widens the box but hardly moves the centre, so the fill is judged about the centre.
  const core = cells.filter(
    (cell, at) =>
      cell > sky + BODY * (peak - sky) &&
      Math.hypot((at % columns) + 0.5 - body.x, Math.floor(at / columns) + 0.5 - body.y) <
        diameter / 2 / Math.sqrt(LEAST_FILL),
  );
  return {
    centre: [CELL * body.x, CELL * body.y],
    isDisc: body.count >= LEAST_DISC_CELLS && core.length > 0.9 * body.count,
    reach: [
      CELL * Math.max(body.x - glow.left, glow.right - body.x),
      CELL * Math.max(body.y - glow.top, glow.bottom - body.y),
    ],
    diameter: CELL * diameter,
  };
}

/** The size of a window that holds the disc, if the first frames all show a small one. */
export async function findDisc(entries: readonly ReadableEntry[], signal?: AbortSignal): Promise<Size | undefined> {
  const sightings: (Sighting | undefined)[] = [];
  await readEntries(entries.slice(0, PROBED_FRAMES), signal, (_, raster) => {
    if (!(raster instanceof Unreadable)) sightings.push(sight(raster));
  });
  const discs = sightings.flatMap((sighting) => (sighting?.isDisc ? [sighting] : []));
  if (discs.length === 0 || discs.length < sightings.length) return undefined;
  const { source } = entries[0];
  const margin = CORNER_STEP + Math.max(LEAST_MARGIN, median(discs.map(({ diameter }) => diameter)) / 5);
  const [width, height] = [source.width, source.height].map((side, axis) =>
    Math.min(side, 2 * Math.ceil(median(discs.map(({ reach }) => reach[axis])) + margin)),
  );
  return width * height <= GREATEST_SHARE_OF_FRAME * source.width * source.height ? { width, height } : undefined;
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
    const centre = sight(raster)?.centre;
    if (!centre) return new Unreadable('the disc is not in it');
    const { x, y } = regionAround(centre, size, raster);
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
