import type { Picture, Rectangle } from '../image/picture.ts';
import { referenceToTile } from '../model/coordinates.ts';
import { resultShares } from '../model/developed.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { paintStars } from '../model/stars/paint.ts';
import type { Sky } from '../model/stars/sky.ts';

/**
 * Draws stars on a region of the output. The pictures' first pixel is the output's `corner`. The mean is not yet
 * developed, and the deviation is.
 */
export function addStars(
  model: ImagingModel,
  sky: Sky,
  region: Rectangle,
  { mean, std }: { readonly mean: Picture; readonly std?: Picture },
  corner: { x: number; y: number } = { x: 0, y: 0 },
  gain: number = 1,
): void {
  const { unit } = model.units;
  const shares = resultShares(model);
  paintStars(sky, referenceToTile(model, { x: 0, y: 0 }), region, (pixel, colour, light, variance) => {
    const [x, y] = [
      region.x - corner.x + (pixel % region.width),
      region.y - corner.y + Math.floor(pixel / region.width),
    ];
    const at = (y * mean.width + x) * mean.channels;
    mean.data[at + colour] += gain * unit * light;
    for (let shown = 0; std && shown < std.channels; shown++) {
      std.data[at + shown] = Math.sqrt(std.data[at + shown] ** 2 + (unit * shares[shown][colour]) ** 2 * variance);
    }
  });
}
