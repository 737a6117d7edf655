import type { Picture, Rectangle } from '../image/picture.ts';
import { referenceToTile } from '../model/coordinates.ts';
import { resultShares } from '../model/developed.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { paintStars } from '../model/stars/paint.ts';
import type { Sky } from '../model/stars/sky.ts';

/** Values that lie `step` apart gain gain · amounts, or their squares do. */
function addToRow(values: Float32Array, step: number, gain: number, amounts: Float32Array, toSquare: boolean): void {
  for (let x = 0, at = 0; x < amounts.length; x++, at += step) {
    if (amounts[x] === 0) continue;
    values[at] = toSquare ? Math.sqrt(values[at] * values[at] + gain * amounts[x]) : values[at] + gain * amounts[x];
  }
}

function addWithin(
  { data, width, channels }: Picture,
  area: Rectangle,
  colour: number,
  gain: number,
  amounts: Float32Array,
  toSquare: boolean,
): void {
  for (let y = 0; y < area.height; y++) {
    const row = data.subarray(((area.y + y) * width + area.x) * channels + colour);
    addToRow(row, channels, gain, amounts.subarray(y * area.width, (y + 1) * area.width), toSquare);
  }
}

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
  const { lights, variances } = paintStars(sky, referenceToTile(model, { x: 0, y: 0 }), region, mean.channels);
  const area = { ...region, x: region.x - corner.x, y: region.y - corner.y };
  lights.forEach((light, colour) => {
    addWithin(mean, area, colour, gain * unit, light, false);
    for (let shown = 0; std && shown < std.channels; shown++)
      addWithin(std, area, shown, (unit * shares[shown][colour]) ** 2, variances[colour], true);
  });
}
