import type { Homography } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { OutputGrid } from './imaging-model.ts';

/** In output pixels. Near the image's border both reach a little outside it. */
export interface TileArea {
  /** All of the tile's unknowns: the core, and a halo that shields it from the tile's own borders. */
  readonly domain: Rectangle;
  /** What the tile answers for. The cores of a tiling cover the image once. */
  readonly core: Rectangle;
}

export function outputArea({ region, scale }: OutputGrid): Rectangle {
  return { x: 0, y: 0, width: region.width * scale, height: region.height * scale };
}

/** From the reference's pixels to those of a tile whose first pixel is at `corner` in the output. */
export function referenceToTile({ region, scale }: OutputGrid, corner: { x: number; y: number }): Homography {
  const centre = (scale - 1) / 2;
  return [scale, 0, centre - scale * region.x - corner.x, 0, scale, centre - scale * region.y - corner.y, 0, 0, 1];
}

/** From the reference's pixels to coordinates that run from −1 to 1 along the region's longer side. */
export function referenceToUnit({ region }: OutputGrid): Homography {
  const radius = Math.max(region.width, region.height) / 2;
  const [x, y] = [region.x + region.width / 2, region.y + region.height / 2];
  return [1 / radius, 0, -x / radius, 0, 1 / radius, -y / radius, 0, 0, 1];
}
