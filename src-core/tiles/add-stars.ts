import type { Picture, Rectangle } from '../image/picture.ts';
import { paintStars } from '../stars/paint.ts';
import type { Sky } from '../stars/sky.ts';
import { referenceToTile } from './coordinates.ts';
import { resultShares } from './developed.ts';
import type { Scene } from './scene.ts';

/**
 * Draws stars on a region of the output. The pictures' first pixel is the output's `corner`. The mean is not yet
 * developed, and the deviation is.
 */
export function addStars(
  scene: Scene,
  sky: Sky,
  region: Rectangle,
  { mean, std }: { readonly mean: Picture; readonly std?: Picture },
  corner: { x: number; y: number } = { x: 0, y: 0 },
  gain: number = 1,
): void {
  const { unit } = scene.units;
  const shares = resultShares(scene);
  paintStars(sky, referenceToTile(scene, { x: 0, y: 0 }), region, (pixel, colour, light, variance) => {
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
