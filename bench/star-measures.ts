// How well a picture shows stars whose places and fluxes are known. Lengths are in frame pixels.

import { smoothPicture } from '../src-core/image/grey-filters.ts';
import type { Picture } from '../src-core/image/picture.ts';
import { median, sumOf } from '../src-core/numeric/statistics.ts';

type Star = readonly number[];

export interface StarMeasures {
  /** The median diameter that holds half of a bright star's light. */
  readonly size: number;
  /** The median error of a bright star's light, as a share, once a factor that is common to all is taken out. */
  readonly fluxError: number;
  /** The darkest place near a bright star, in counts below the sky. */
  readonly pit: number;
  /** The share of the faint stars that stand above the third highest false peak. NaN if there are none. */
  readonly depth: number;
}

const BRIGHT = [2000, 2e5];
const FAINT = 300;
const APERTURE = 5;
const SKY_RING = 8;
const BORDER = 12;
/** Simulated skies have their nebula on the left, and only what lies beyond this share of the width is measured. */
const CLEAR_FROM = 0.45;

/** The pixels near a place: each one's offset, and its height above the ring of sky around them. */
function apertureAt({ width, data }: Picture, scale: number, [x, y]: Star): { u: number; v: number; light: number }[] {
  const [left, top] = [x, y].map((place) => Math.round((place - SKY_RING + 0.5) * scale));
  const side = 2 * SKY_RING * scale;
  const pixels = Array.from({ length: side * side }, (_, at) => {
    const [column, row] = [left + (at % side), top + Math.floor(at / side)];
    return { u: (column + 0.5) / scale - 0.5 - x, v: (row + 0.5) / scale - 0.5 - y, light: data[row * width + column] };
  }).sort((first, second) => Math.hypot(first.u, first.v) - Math.hypot(second.u, second.v));
  const between = (least: number, most: number): typeof pixels =>
    pixels.filter(({ u, v }) => Math.hypot(u, v) >= least && Math.hypot(u, v) < most);
  const sky = median(between(APERTURE + 1, SKY_RING).map(({ light }) => light));
  return between(0, APERTURE).map((pixel) => ({ ...pixel, light: pixel.light - sky }));
}

/** A stacker's grid may lie a little off the reference's, which is no fault in its stars. */
function moveOnto(picture: Picture, scale: number, stars: readonly Star[], bright: readonly Star[]): Star[] {
  const apertures = bright.map((star) => apertureAt(picture, scale, star));
  const [across, down] = (['u', 'v'] as const).map((axis) =>
    median(
      apertures.map(
        (pixels) => sumOf(pixels, (pixel) => pixel[axis] * pixel.light) / sumOf(pixels, ({ light }) => light),
      ),
    ),
  );
  return stars.map(([x, y, flux]) => [x + across, y + down, flux]);
}

function depthOf(picture: Picture, scale: number, stars: readonly Star[], isMeasured: (star: Star) => boolean): number {
  const { width } = picture;
  const [near, wide] = [0.6, 2.5].map((sigma) => smoothPicture(picture, sigma * scale).data);
  const heights = near.map((value, at) => value - wide[at]);
  const around = [-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1];
  const peaks = [...heights.keys()]
    .filter((at) => around.every((step) => heights[at] > heights[at + step]))
    .map((at) => [((at % width) + 0.5) / scale - 0.5, (Math.floor(at / width) + 0.5) / scale - 0.5, heights[at]])
    .filter(isMeasured);
  const hasNear = ([x, y]: Star, others: readonly Star[], reach: number): boolean =>
    others.some(([u, v]) => Math.hypot(u - x, v - y) < reach);
  const [, , least] = peaks
    .filter((peak) => !hasNear(peak, stars, 2))
    .map(([, , height]) => height)
    .sort((first, second) => second - first);
  const seen = peaks.filter(([, , height]) => height > least);
  const faint = stars.filter((star) => star[2] < FAINT && isMeasured(star));
  return faint.filter((star) => hasNear(star, seen, 1)).length / faint.length;
}

export function measureStars(picture: Picture, scale: number, catalogue: readonly Star[]): StarMeasures {
  const [width, height] = [picture.width / scale, picture.height / scale];
  const isMeasured = ([x, y]: Star): boolean => x > CLEAR_FROM * width && Math.min(width - x, y, height - y) > BORDER;
  const loneAndBright = (all: readonly Star[]): Star[] =>
    all.filter(
      (star) =>
        isMeasured(star) &&
        star[2] > BRIGHT[0] &&
        star[2] < BRIGHT[1] &&
        !all.some(
          (other) =>
            other !== star &&
            other[2] > 0.03 * star[2] &&
            Math.hypot(other[0] - star[0], other[1] - star[1]) < APERTURE + 1,
        ),
    );
  const stars = moveOnto(picture, scale, catalogue, loneAndBright(catalogue));
  const measured = loneAndBright(stars).map((star) => {
    const pixels = apertureAt(picture, scale, star);
    const total = sumOf(pixels, ({ light }) => light);
    let [held, count] = [0, 0];
    while (held < total / 2) held += pixels[count++].light;
    return {
      gain: total / star[2],
      size: (2 * Math.sqrt(count / Math.PI)) / scale,
      pit: -Math.min(...pixels.map(({ light }) => light)),
    };
  });
  const gain = median(measured.map((star) => star.gain));
  return {
    size: median(measured.map(({ size }) => size)),
    fluxError: median(measured.map((star) => Math.abs(star.gain / gain - 1))),
    pit: Math.max(...measured.map(({ pit }) => pit)),
    depth: depthOf(picture, scale, stars, isMeasured),
  };
}
