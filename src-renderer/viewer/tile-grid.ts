// A layer is fetched as square tiles, from copies of it that are shrunk by powers of two.

import type { Rectangle } from '../../src-core/image/picture.ts';
import type { Lens } from './camera.svelte.ts';

export const TILE = 256;

export interface Placement {
  readonly area: Rectangle;
  readonly scale: number;
}

export interface TileAddress {
  /** Pixels of the layer in one of the tile, along each side. */
  readonly step: number;
  readonly column: number;
  readonly row: number;
}

function pixelSize({ area, scale }: Placement): { width: number; height: number } {
  return { width: Math.round(area.width * scale), height: Math.round(area.height * scale) };
}

/** The one tile that holds the whole layer. */
export function overviewOf(layer: Placement): TileAddress {
  const { width, height } = pixelSize(layer);
  return { step: 2 ** Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / TILE))), column: 0, row: 0 };
}

export function parentOf({ step, column, row }: TileAddress): TileAddress {
  return { step: step * 2, column: column >> 1, row: row >> 1 };
}

/** The layer's own pixels that a tile covers. */
export function extentOf(layer: Placement, { step, column, row }: TileAddress): Rectangle {
  const { width, height } = pixelSize(layer);
  const side = TILE * step;
  const [x, y] = [column * side, row * side];
  return { x, y, width: Math.min(side, width - x), height: Math.min(side, height - y) };
}

/** The tiles in view between two screen columns, at about the screen's resolution. */
export function visibleTiles(layer: Placement, lens: Lens, density: number, from: number, to: number): TileAddress[] {
  const { area, scale } = layer;
  const shrink = scale / (lens.zoom * density);
  const step = Math.min(overviewOf(layer).step, 2 ** Math.max(0, Math.floor(Math.log2(shrink) + 0.4)));
  const span = (start: number, end: number, length: number): number[] => {
    const first = Math.floor((Math.max(0, start) * scale) / (TILE * step));
    const last = Math.ceil(Math.round(Math.min(length, end) * scale) / (TILE * step));
    return start >= length ? [] : Array.from({ length: Math.max(0, last - first) }, (_, index) => first + index);
  };
  const left = lens.centre.x - lens.width / 2 / lens.zoom - area.x;
  const top = lens.centre.y - lens.height / 2 / lens.zoom - area.y;
  const columns = span(left + from / lens.zoom, left + to / lens.zoom, area.width);
  const rows = span(top, top + lens.height / lens.zoom, area.height);
  return rows.flatMap((row) => columns.map((column) => ({ step, column, row })));
}
