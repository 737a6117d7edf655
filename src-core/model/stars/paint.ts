import type { Homography } from '../../image/homography.ts';
import { mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { Random } from '../../sampling/random.ts';
import type { Sky, Star } from './sky.ts';

/** For each colour, the stars' light and its variance on an area, row by row. */
export interface Starlight {
  readonly lights: readonly Float32Array[];
  readonly variances: readonly Float32Array[];
}

/**
 * Two concentric Gaussians, n and w, that each sum to 1. A unit of flux gives a pixel the light `ofNarrow` n + `ofWide` w.
 * Its variance is `byPlace` r² n² at a distance r, plus `byShape` (w − n)², plus what the flux's own error adds.
 */
interface Stamp {
  readonly narrow: number;
  readonly wide: number;
  readonly ofNarrow: number;
  readonly ofWide: number;
  readonly byPlace: number;
  readonly byShape: number;
}

/** A stamp along one axis, at the pixels from `first` on. */
interface Axis {
  readonly first: number;
  readonly narrow: readonly number[];
  readonly wide: readonly number[];
  readonly squares: readonly number[];
}

/** In deviations. Even the brightest star is lost in the noise there. */
const REACH = 6;

/** The shares sum to `scale`. */
function gaussianAt(squares: readonly number[], variance: number, scale: number): number[] {
  const shares: number[] = [];
  let sum = 0;
  for (let at = 0; at < squares.length; at++) {
    shares.push(Math.exp(-squares[at] / (2 * variance)));
    sum += shares[at];
  }
  for (let at = 0; at < shares.length; at++) shares[at] *= scale / sum;
  return shares;
}

function axisOf({ narrow, wide }: Stamp, centre: number, reach: number, scale: number): Axis {
  const first = Math.round(centre) - reach;
  const squares: number[] = [];
  for (let pixel = first; pixel <= first + 2 * reach; pixel++) squares.push(((pixel - centre) / scale) ** 2);
  return { first, narrow: gaussianAt(squares, narrow, scale), wide: gaussianAt(squares, wide, scale), squares };
}

function addStamp(
  light: Float32Array,
  variance: Float32Array,
  { width, height }: Rectangle,
  { ofNarrow, ofWide, byPlace, byShape }: Stamp,
  across: Axis,
  down: Axis,
  flux: number,
  fluxStd: number,
): void {
  const end = Math.min(across.squares.length, width - across.first);
  for (
    let row = Math.max(0, down.first) - down.first;
    row < Math.min(down.squares.length, height - down.first);
    row++
  ) {
    const start = (down.first + row) * width + across.first;
    for (let column = Math.max(0, across.first) - across.first; column < end; column++) {
      const narrow = across.narrow[column] * down.narrow[row];
      const wide = across.wide[column] * down.wide[row];
      const share = ofNarrow * narrow + ofWide * wide;
      const ofPlace = byPlace * (across.squares[column] + down.squares[row]) * narrow * narrow;
      const ofShare = ofPlace + byShape * (wide - narrow) * (wide - narrow);
      light[start + column] += flux * share;
      variance[start + column] += fluxStd * fluxStd * share * share + flux * flux * ofShare;
    }
  }
}

/**
 * Each star as a round Gaussian, on an area of the output. The variance of its place widens it, as it does the mean of
 * all the places where it may be. If it may be a galaxy, the mean and the variance are those of the mixture.
 * A compact source adds no light, but the variance of what its core would gain without the seeing.
 */
export function paintStars(sky: Sky, toOutput: Homography, area: Rectangle, colours: number): Starlight {
  const scale = toOutput[0];
  const [lights, variances] = [0, 1].map(() =>
    Array.from({ length: colours }, () => new Float32Array(area.width * area.height)),
  );
  const paint = (source: Pick<Star, 'x' | 'y' | 'flux'>, fluxStd: readonly number[] | null, stamp: Stamp): void => {
    const reach = Math.ceil(REACH * scale * Math.sqrt(stamp.wide));
    const place = mapPoint(toOutput, source.x, source.y);
    const x = place[0] - area.x;
    const y = place[1] - area.y;
    if (Math.max(-x, -y, x - area.width, y - area.height) > reach + 1) return;
    const across = axisOf(stamp, x, reach, scale);
    const down = axisOf(stamp, y, reach, scale);
    for (let colour = 0; colour < colours; colour++)
      addStamp(
        lights[colour],
        variances[colour],
        area,
        stamp,
        across,
        down,
        source.flux[colour],
        fluxStd?.[colour] ?? 0,
      );
  };
  sky.stars.forEach((star) => {
    const { galaxyChance: chance } = star;
    const ofPlace = (star.xStd ** 2 + star.yStd ** 2) / 2;
    const narrow = sky.drawnSigma ** 2 + ofPlace;
    const wide = narrow + star.galaxyVariance;
    const byPlace = ofPlace / narrow ** 2;
    paint(star, star.fluxStd, {
      narrow,
      wide,
      ofNarrow: 1 - chance,
      ofWide: chance,
      byPlace,
      byShape: chance * (1 - chance),
    });
  });
  sky.compactSources.forEach((source) => {
    const narrow = Math.max(sky.drawnSigma ** 2, source.variance);
    const gain = source.sharpening ?? 0;
    paint(source, null, {
      narrow,
      wide: narrow + sky.keptSeeing,
      ofNarrow: gain,
      ofWide: -gain,
      byPlace: 0,
      byShape: 1,
    });
  });
  return { lights, variances };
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
