import { IDENTITY } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import { regionAround } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Overlay } from '../kernels/overlays.ts';
import { quantile } from '../numeric/statistics.ts';
import { type Luminance, luminanceOf } from './luminance.ts';
import { type Spectrum, spectrumOf } from './phase-correlation.ts';
import { type Plane, type PointGrid, readPlane, readPyramid, samplePoints } from './pyramid.ts';
import { type RegistrationSpace, threadSpace } from './space.ts';

/** A small square of the reference. */
export interface Block extends PointGrid {
  /** Its pixels, with a border of one. */
  readonly pointer: Pointer;
  /** Its say in whether a frame matches: near 1 if it holds detail, near 0 if it is as flat as the flattest. */
  readonly vote: number;
}

export interface Level {
  readonly bin: number;
  readonly blocks: readonly Block[];
}

/** What is kept of the reference: a bounded spread of its most informative blocks at each scale. */
export interface Template {
  /** Asking for it brings the blocks onto the heap, where they stay until another template's are asked for. */
  readonly space: RegistrationSpace;
  readonly source: Luminance;
  readonly region: Rectangle;
  /** The frames of a long stack take no steps that are shorter than their own errors. The estimate corrects them later. */
  readonly isOfManyFrames: boolean;
  /** The finest first. Those finer than the pyramid are read from a frame block by block. */
  readonly levels: readonly Level[];
  /** The scale at which whole frames are correlated. */
  readonly search: { readonly bin: number; readonly spectrum: Spectrum };
}

const MOST_SEARCH_PIXELS = 128 * 128;
const FINEST_BLOCKS = 512;
const COARSE_BLOCKS = 256;
const PATCH_SIZE = 16;

interface Site {
  readonly points: PointGrid;
  readonly energy: number;
  readonly cell: number;
}

/** The mean squared step between neighbours, over every other row. NaN if most of the square is missing. */
function energyOf(pixels: Float32Array, stride: number, corner: number, size: number): number {
  let sum = 0;
  let count = 0;
  for (let y = 0; y < size; y += 2) {
    for (let at = corner + y * stride, end = at + size; at < end; at++) {
      const energy = (pixels[at + 1] - pixels[at]) ** 2 + (pixels[at + stride] - pixels[at]) ** 2;
      if (Number.isNaN(energy)) continue;
      sum += energy;
      count++;
    }
  }
  return 4 * count >= size * size ? sum / count : Number.NaN;
}

function surveySites({ heap }: RegistrationSpace, plane: Plane, cells: number): Site[] {
  const { width, height, bin } = plane;
  const size = Math.min(width, height) < 20 ? 4 : 8;
  const startsAlong = (side: number): number[] => {
    const room = side - 4 - size;
    const count = room < 0 ? 0 : Math.ceil(room / size) + 1;
    return Array.from({ length: count }, (_, index) => 2 + Math.round((room * index) / Math.max(1, count - 1)));
  };
  const pixels = heap.floats(plane.pointer, width * height);
  const cellSide = Math.sqrt((width * height) / cells);
  const lefts = startsAlong(width);
  const sites: Site[] = [];
  for (const top of startsAlong(height)) {
    for (const left of lefts) {
      const energy = energyOf(pixels, width, top * width + left, size);
      if (Number.isNaN(energy)) continue;
      const x = plane.x + bin * (left + (size - 1) / 2);
      const y = plane.y + bin * (top + (size - 1) / 2);
      const cell = Math.floor(top / cellSide) * width + Math.floor(left / cellSide);
      sites.push({ points: { x, y, columns: size, rows: size, bin }, energy, cell });
    }
  }
  return sites;
}

function cutBlock(space: RegistrationSpace, pointer: Pointer, plane: Plane, points: PointGrid, vote: number): Block {
  const { x, y, columns, rows, bin } = points;
  samplePoints(space, pointer, plane, IDENTITY, { x, y, columns: columns + 2, rows: rows + 2, bin });
  return { x, y, columns, rows, bin, pointer, vote };
}

/** The best block of each part of the plane comes first, so that no one object can take them all. */
function chooseBlocks(space: RegistrationSpace, store: Overlay, plane: Plane, most: number): Level {
  const sites = surveySites(space, plane, most / 2).sort((first, second) => second.energy - first.energy);
  const floor = Math.max(
    quantile(
      sites.map((site) => site.energy),
      0.1,
    ),
    1e-4 * (sites[0]?.energy ?? 0),
  );
  const leaders = new Map(sites.toReversed().map((site) => [site.cell, site]));
  const chosen = [...new Set([...sites.filter((site) => leaders.get(site.cell) === site), ...sites])];
  const blocks = chosen
    .filter((site) => site.energy > 1e-10)
    .slice(0, most)
    .map(({ points, energy }) => {
      const pointer = store.allocate((points.columns + 2) ** 2);
      return cutBlock(space, pointer, plane, points, (energy / (energy + 8 * floor)) ** 4);
    });
  return { bin: plane.bin, blocks };
}

/** The pixel of a block that differs most from its neighbours: an edge or a star. */
function focusOf({ heap }: RegistrationSpace, { pointer, columns, x, y, bin }: Block): [number, number] {
  const stride = columns + 2;
  const pixels = heap.floats(pointer, stride * stride);
  let focus: [number, number] = [x, y];
  let most = 0;
  for (let row = 1; row <= columns; row++) {
    for (let column = 1; column <= columns; column++) {
      const at = row * stride + column;
      const across = (pixels[at - 1] - pixels[at]) ** 2 + (pixels[at + 1] - pixels[at]) ** 2;
      const contrast = across + (pixels[at - stride] - pixels[at]) ** 2 + (pixels[at + stride] - pixels[at]) ** 2;
      if (!(contrast > most)) continue;
      most = contrast;
      focus = [x + bin * (column - (stride - 1) / 2), y + bin * (row - (stride - 1) / 2)];
    }
  }
  return focus;
}

function zoomIn(space: RegistrationSpace, store: Overlay, source: Luminance, coarser: Level, bin: number): Level {
  const side = (PATCH_SIZE + 6) * bin;
  const blocks = coarser.blocks.slice(0, COARSE_BLOCKS).map((block) => {
    const region = regionAround(focusOf(space, block), { width: side, height: side }, source.frame);
    const [x, y] = [region.x + (side - 1) / 2, region.y + (side - 1) / 2];
    const points = { x, y, columns: PATCH_SIZE, rows: PATCH_SIZE, bin };
    const pointer = store.allocate((PATCH_SIZE + 2) ** 2);
    return space.heap.scoped(() => cutBlock(space, pointer, readPlane(space, source, region, bin), points, block.vote));
  });
  return { bin, blocks };
}

export function createTemplate(reference: Frame, region: Rectangle, isOfManyFrames: boolean = false): Template {
  const space = threadSpace();
  const store = space.templates.begin();
  const source = luminanceOf(reference);
  return space.heap.scoped(() => {
    const { planes } = readPyramid(space, source, region);
    const levels = planes.map((plane) =>
      chooseBlocks(space, store, plane, plane.bin === 1 ? FINEST_BLOCKS : COARSE_BLOCKS),
    );
    while (levels[0].bin > 1) levels.unshift(zoomIn(space, store, source, levels[0], Math.max(1, levels[0].bin / 4)));
    const { pointer, width, height, bin } =
      planes.find((plane) => plane.width * plane.height <= MOST_SEARCH_PIXELS) ?? planes[planes.length - 1];
    const spectrum = spectrumOf(space.heap.floats(pointer, width * height), width, height);
    return {
      get space() {
        store.enter();
        return space;
      },
      source,
      region,
      isOfManyFrames,
      levels,
      search: { bin, spectrum },
    };
  });
}
