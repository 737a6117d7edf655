import type { Picture, Rectangle } from '../image/picture.ts';
import { paintStars } from '../stars/paint.ts';
import type { Sky } from '../stars/sky.ts';
import { referenceToTile } from './coordinates.ts';
import type { Scene } from './scene.ts';

/** Draws stars on a region of the output. The pictures' first pixel is the output's `corner`. */
export function addStars(
  scene: Scene,
  sky: Sky,
  region: Rectangle,
  { mean, std }: { readonly mean: Picture; readonly std?: Picture },
  corner: { x: number; y: number } = { x: 0, y: 0 },
  gain: number = 1,
): void {
  const { unit } = scene.units;
  paintStars(sky, referenceToTile(scene, { x: 0, y: 0 }), region, (pixel, colour, light, variance) => {
    const [x, y] = [
      region.x - corner.x + (pixel % region.width),
      region.y - corner.y + Math.floor(pixel / region.width),
    ];
    const at = (y * mean.width + x) * mean.channels + colour;
    mean.data[at] += gain * unit * light;
    if (std) std.data[at] = Math.sqrt(std.data[at] ** 2 + unit ** 2 * variance);
  });
}
