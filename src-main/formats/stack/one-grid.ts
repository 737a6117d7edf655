// Lays frames of unequal extent on one grid of pixels: by their coordinates if they are maps, or else by a corner.

import { mapPoint, translation } from '../../../src-core/image/homography.ts';
import { intersect, type Rectangle } from '../../../src-core/image/picture.ts';
import { centreOf, type Size, wholeOf } from '../../../src-core/image/regions.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import { betweenGrids, movedGeoTags } from '../carried/georeference.ts';
import { Unreadable } from '../file-errors.ts';
import { countsRowsFromTop } from '../fits-keywords.ts';
import { commonest } from '../majority.ts';
import { isAboutAsLarge, reframe } from '../raster.ts';
import { changedFrames, type FrameSource } from '../readers/frame-source.ts';
import { type Entry, isReadable, type ReadableEntry } from './catalogue.ts';
import { sizeOf } from './read-frames.ts';
import { counted } from './wording.ts';

const ABOUT_AS_MANY = 0.8;
/** Grids whose pixels differ by more than this in size or direction cannot be laid on each other. */
const GREATEST_STRETCH = 0.01;
/** No more files than this are asked which of them should give the grid. */
const MOST_ASKED = 200;

const areaOf = ({ width, height }: Size): number => width * height;

/** Where a file's picture lies among the pixels of another's. Undefined where nothing says. */
function extentOn(grid: FrameSource, source: FrameSource, byCoordinates: boolean): Rectangle | undefined {
  const { width, height, metadata: { geoTags, fitsCards } = {} } = source;
  const map = byCoordinates && geoTags && grid.metadata?.geoTags && betweenGrids(geoTags, grid.metadata.geoTags);
  if (map && Math.hypot(map[0] - 1, map[1], map[3], map[4] - 1) < GREATEST_STRETCH) {
    // Only whole pixels: what is left over is the very shift that registration measures.
    const centre = centreOf(wholeOf(source));
    const [x, y] = mapPoint(map, ...centre).map((place, axis) => Math.round(place - centre[axis]));
    return { x, y, width, height };
  }
  if (!isAboutAsLarge(source, grid)) return undefined;
  // A mosaic's pattern and the sky's coordinates start at FITS's own first row.
  return { x: 0, y: fitsCards && !countsRowsFromTop(fitsCards) ? grid.height - height : 0, width, height };
}

/** The first file of the usual kind that shares much with the others. Previews give way to what they are copies of. */
function chooseGrid(sources: readonly FrameSource[], byCoordinates: boolean): FrameSource {
  const step = Math.ceil(sources.length / MOST_ASKED);
  const asked = sources.filter((_, index) => index % step === 0);
  const tallies = asked.map((grid) => {
    const shared = asked.map((source) => {
      const extent = extentOn(grid, source, byCoordinates);
      return { pixels: extent ? areaOf(intersect(extent, wholeOf(grid))) : 0, count: source.count };
    });
    const frames = sumOf(shared, ({ pixels, count }) => (pixels > 0 ? count : 0));
    return { grid, frames, pixels: sumOf(shared, ({ pixels, count }) => pixels * count) };
  });
  const mostFrames = Math.max(...tallies.map(({ frames }) => frames));
  const common = tallies.filter(({ frames }) => frames >= ABOUT_AS_MANY * mostFrames);
  const mostPixels = Math.max(...common.map(({ pixels }) => pixels));
  const ample = common.filter(({ pixels }) => pixels > mostPixels / 2);
  return commonest(ample, ({ grid }) => String(grid.bytesPerPixel)).grid;
}

/** The file as frames of the size `grid`, in which its own picture lies at `extent`. */
export function placed(source: FrameSource, extent: Rectangle, { width, height }: Size): FrameSource {
  const window = { x: -extent.x, y: -extent.y, width, height };
  const geoTags = source.metadata?.geoTags && movedGeoTags(source.metadata.geoTags, translation(window.x, window.y));
  return {
    ...source,
    ...{ width, height, extent },
    metadata: { ...source.metadata, geoTags },
    read: changedFrames(source, (raster) => (sizeOf(raster) === sizeOf(source) ? reframe(raster, window) : raster)),
  };
}

export interface OneGrid {
  readonly entries: readonly Entry[];
  readonly notes: readonly string[];
}

/**
 * One of the `chosen` gives the grid. Files that fit nowhere on it stay as they are. Shifts that the user measured on
 * files of one size already hold what their coordinates would say.
 */
export function onOneGrid(entries: readonly Entry[], chosen: readonly Entry[], hasShifts: boolean): OneGrid {
  const sourcesOf = (some: readonly Entry[]): FrameSource[] => [
    ...new Set(some.filter(isReadable).map(({ source }) => source)),
  ];
  const candidates = sourcesOf(chosen);
  if (candidates.length === 0) return { entries, notes: [] };
  const byCoordinates = !hasShifts || new Set(candidates.map(sizeOf)).size > 1;
  const grid = chooseGrid(candidates, byCoordinates);
  const { name } = chosen.find(({ source }) => source === grid) as ReadableEntry;
  const changed = new Map<Entry['source'], Entry['source']>();
  for (const source of sourcesOf(entries)) {
    const extent = extentOn(grid, source, byCoordinates);
    if (!extent || (extent.x === 0 && extent.y === 0 && sizeOf(source) === sizeOf(grid))) continue;
    const overlaps = areaOf(intersect(extent, wholeOf(grid))) > 0;
    const elsewhere = `its coordinates put it wholly outside ${name}`;
    changed.set(source, overlaps ? placed(source, extent, grid) : new Unreadable(elsewhere));
  }
  const count = chosen.filter(({ source }) => (changed.get(source) as FrameSource | undefined)?.extent).length;
  const how =
    grid.metadata?.geoTags && betweenGrids(grid.metadata.geoTags, grid.metadata.geoTags) ? ', by coordinates' : '';
  const note = `The frames differ in extent: ${counted(count, 'was', 'were')} laid on the ${sizeOf(grid)} of ${name}${how}. Regions and shifts count in those pixels.`;
  return {
    entries: entries.map((entry) => ({ ...entry, source: changed.get(entry.source) ?? entry.source })),
    notes: count > 0 ? [note] : [],
  };
}
