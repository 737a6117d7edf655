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

/** A Gaussian along one axis, at the pixels within `reach` of its centre. The shares sum to `total`. */
function gaussianRow(
  centre: number,
  variance: number,
  reach: number,
  total: number,
): { offset: number; share: number }[] {
  const offsets = Array.from({ length: 2 * reach + 1 }, (_, index) => Math.round(centre) - reach + index - centre);
  const heightAt = (offset: number): number => Math.exp(-(offset ** 2) / (2 * variance));
  const sum = sumOf(offsets, heightAt);
  return offsets.map((offset) => ({ offset, share: (total * heightAt(offset)) / sum }));
}

/** Visits the pixels of an area under two concentric Gaussians, with each one's share and the square of the distance. */
function underGaussians(
  { x: atX, y: atY }: Pick<Star, 'x' | 'y'>,
  [narrow, wide]: readonly [number, number],
  toOutput: Homography,
  area: Rectangle,
  visit: (pixel: number, ofNarrow: number, ofWide: number, square: number) => void,
): void {
  const [scale] = toOutput;
  const reach = Math.ceil(REACH * scale * Math.sqrt(wide));
  const [x, y] = mapPoint(toOutput, atX, atY);
  const [left, top] = [Math.round(x) - reach - area.x, Math.round(y) - reach - area.y];
  if (left >= area.width || top >= area.height || Math.min(left, top) + 2 * reach < 0) return;
  const [[across, down], [wideAcross, wideDown]] = [narrow, wide].map((variance) =>
    [x, y].map((centre) => gaussianRow(centre, scale ** 2 * variance, reach, scale)),
  );
  for (let row = Math.max(0, -top); row < Math.min(down.length, area.height - top); row++) {
    for (let column = Math.max(0, -left); column < Math.min(across.length, area.width - left); column++) {
      visit(
        (top + row) * area.width + left + column,
        across[column].share * down[row].share,
        wideAcross[column].share * wideDown[row].share,
        (across[column].offset ** 2 + down[row].offset ** 2) / scale ** 2,
      );
    }
  }
}

/**
 * Each star as a round Gaussian, on an area of the output. The variance of its place widens it, as it does the mean of
 * all the places where it may be. If it may be a galaxy, the mean and the variance are those of the mixture.
 * A compact source adds no light, but the variance of what its core would gain without the seeing.
 */
export function paintStars(sky: Sky, toOutput: Homography, area: Rectangle, paint: Painter): void {
  for (const star of sky.stars) {
    const { galaxyChance, galaxyVariance } = star;
    const ofPlace = (star.xStd ** 2 + star.yStd ** 2) / 2;
    const variance = sky.drawnSigma ** 2 + ofPlace;
    underGaussians(star, [variance, variance + galaxyVariance], toOutput, area, (pixel, asPoint, asGalaxy, square) => {
      const share = asPoint + galaxyChance * (asGalaxy - asPoint);
      const shareVariance =
        (ofPlace * square * asPoint ** 2) / variance ** 2 +
        galaxyChance * (1 - galaxyChance) * (asGalaxy - asPoint) ** 2;
      for (let colour = 0; colour < star.flux.length; colour++) {
        const flux = star.flux[colour];
        paint(pixel, colour, share * flux, (share * star.fluxStd[colour]) ** 2 + shareVariance * flux ** 2);
      }
    });
  }
  for (const source of sky.compactSources) {
    const { flux, sharpening } = source;
    const variance = Math.max(sky.drawnSigma ** 2, source.variance);
    underGaussians(source, [variance, variance + sky.keptSeeing], toOutput, area, (pixel, sharp, shown) => {
      for (let colour = 0; colour < flux.length; colour++) {
        const gain = flux[colour] * (sharp - shown);
        paint(pixel, colour, (sharpening ?? 0) * gain, gain ** 2);
      }
    });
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
    galaxyChance: Number(random.uniform() < star.galaxyChance),
    flux: star.flux.map((flux, colour) => flux + star.fluxStd[colour] * random.normal()),
  });
  const stars = sky.stars.map(drawn);
  return {
    ...sky,
    stars,
    compactSources: sky.compactSources.map((each) => ({ ...each, sharpening: random.normal() })),
  };
}
