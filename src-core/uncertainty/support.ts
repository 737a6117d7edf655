import type { DataTerm } from '../accumulate/data-term.ts';
import { SPLINE_REACH } from '../accumulate/stencil.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import type { Tile } from '../infer/tile.ts';
import type { Pointer } from '../kernels/heap.ts';

/** out = how many frames' pixels are trusted around each of the tile's. */
export function measureSupport(out: Pointer, { planes, observations, streamed, source }: DataTerm): void {
  const { lattices } = source.reading;
  const gap = source.referenceToTile[0] * lattices[0].step;
  planes.borrow(1, ([sum]) => {
    if (streamed) planes.copy(sum, streamed.trust);
    for (const { patch, trust } of observations) patch.spread(sum, trust);
    planes.fold(sum, SPLINE_REACH);
    planes.smoothGaussian(out, sum, 0.7 * gap);
    planes.scale(out, gap ** 2 / lattices.length, out);
  });
}

function pickEvery(step: number, out: Float32Array, values: Float32Array, start: number): void {
  for (let x = 0; x < out.length; x++) out[x] = values[start + x * step];
}

/** Writes the support of each of the reference's pixels whose first output pixel is in the tile's core. */
export function publishSupport(
  { planes, model: { scale }, area }: Tile,
  support: Pointer,
  picture: Picture,
  region: Rectangle,
): void {
  const values = planes.view(support);
  const { origin, stride } = planes.grid;
  const [left, right] = [region.x, region.x + region.width].map((edge) => Math.ceil(edge / scale));
  for (let y = Math.ceil(region.y / scale); y * scale < region.y + region.height; y++) {
    const row = origin + (y * scale - area.domain.y) * stride - area.domain.x;
    pickEvery(
      scale,
      picture.data.subarray(y * picture.width + left, y * picture.width + right),
      values,
      row + left * scale,
    );
  }
}
