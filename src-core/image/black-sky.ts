import type { Rectangle } from './picture.ts';
import type { Frame } from './stack.ts';

/** A value is dark within this share of the way from black to the frame's brightest. */
const DARK_WITHIN = 0.05;
/** The share of the border that is dark around a planet or a star field, whose sky may be grainy. */
const SURROUNDING = 2 / 3;
/** Beside the Moon's limb less of the border is sky, but nearly all of that is black. */
const BESIDE = { share: 0.15, black: 0.9 };

/** Whether a frame's values at `black` are those of an empty sky around its subject, where nothing was lost. */
export function hasBlackSky({ samples, width, channels }: Frame, region: Rectangle, black: number): boolean {
  if (!Number.isFinite(black)) return false;
  const border: number[] = [];
  let brightest = black;
  for (let y = 0; y < region.height; y++) {
    const start = ((region.y + y) * width + region.x) * channels;
    const row = samples.subarray(start, start + region.width * channels);
    for (let at = 0; at < row.length; at++) {
      if (row[at] > brightest) brightest = row[at];
      if (y === 0 || y === region.height - 1 || at < channels || at >= row.length - channels) border.push(row[at]);
    }
  }
  const shareUpTo = (level: number): number => border.filter((value) => value <= level).length / border.length;
  const dark = shareUpTo(black + DARK_WITHIN * (brightest - black));
  return dark >= SURROUNDING || (dark >= BESIDE.share && shareUpTo(black) >= BESIDE.black * dark);
}
