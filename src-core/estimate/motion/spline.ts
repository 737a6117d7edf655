import type { Picture, Rectangle } from '../../image/picture.ts';
import type { Tile } from '../../infer/tile.ts';

/** Writes the tile's core of the sharpest frames' spline, into a picture that covers `extent` of the output. */
export function writeSpline(
  { planes, posteriors: [guide], core, area }: Tile,
  spline: Picture,
  extent: Rectangle,
): void {
  const pixels = guide.data.withSplines(guide.mean, ([first]) => planes.read(first, core));
  for (let row = 0; row < core.height; row++) {
    const start = (area.core.y - extent.y + row) * spline.width + area.core.x - extent.x;
    spline.data.set(pixels.subarray(row * core.width, (row + 1) * core.width), start);
  }
}
