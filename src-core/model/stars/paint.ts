import type { Homography } from '../../image/homography.ts';
import { mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Random } from '../../sampling/random.ts';
import type { Sky, Star } from './sky.ts';

/** A star's light and its variance in one pixel of an area, for one colour. */
type Painter = (pixel: number, colour: number, light: number, variance: number) => void;

/** In deviations. Even the brightest star is lost in the noise there. */
const REACH = 6;

/**
 * Each star as a round Gaussian, on an area of the output. The variance of its place widens it, as it does the mean of
 * all the places where it may be.
 */
export function paintStars({ stars, drawnSigma }: Sky, toOutput: Homography, area: Rectangle, paint: Painter): void {
  const [scale] = toOutput;
  for (const star of stars) {
    const ofPlace = (star.xStd ** 2 + star.yStd ** 2) * (scale ** 2 / 2);
    const variance = (scale * drawnSigma) ** 2 + ofPlace;
    const reach = Math.ceil(REACH * Math.sqrt(variance));
    const [x, y] = mapPoint(toOutput, star.x, star.y);
    const [left, top] = [Math.round(x) - reach - area.x, Math.round(y) - reach - area.y];
    if (left >= area.width || top >= area.height || Math.min(left, top) + 2 * reach < 0) continue;
    const [across, down] = [x, y].map((centre) => {
      const offsets = Array.from({ length: 2 * reach + 1 }, (_, index) => Math.round(centre) - reach + index - centre);
      const total = sumOf(offsets, (offset) => Math.exp(-(offset ** 2) / (2 * variance)));
      return offsets.map((offset) => ({ offset, share: (scale * Math.exp(-(offset ** 2) / (2 * variance))) / total }));
    });
    for (let row = Math.max(0, -top); row < Math.min(down.length, area.height - top); row++) {
      for (let column = Math.max(0, -left); column < Math.min(across.length, area.width - left); column++) {
        const share = across[column].share * down[row].share;
        const moved = (ofPlace * (across[column].offset ** 2 + down[row].offset ** 2)) / variance ** 2;
        for (let colour = 0; colour < star.flux.length; colour++) {
          const flux = star.flux[colour];
          const pixel = (top + row) * area.width + left + column;
          paint(pixel, colour, share * flux, share ** 2 * (star.fluxStd[colour] ** 2 + moved * flux ** 2));
        }
      }
    }
  }
}

/** One sky that the frames allow. */
export function drawSky(sky: Sky, random: Random): Sky {
  const drawn = (star: Star): Star => ({
    ...star,
    x: star.x + star.xStd * random.normal(),
    y: star.y + star.yStd * random.normal(),
    xStd: 0,
    yStd: 0,
    flux: star.flux.map((flux, colour) => flux + star.fluxStd[colour] * random.normal()),
  });
  return { ...sky, stars: sky.stars.map(drawn) };
}
