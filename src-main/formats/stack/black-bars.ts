// The black bars that fill a frame around a picture of another shape. They stand still while the scene moves.

import type { Rectangle } from '../../../src-core/image/picture.ts';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { formatRegion } from '../../../src-core/settings/values.ts';
import type { Raster } from '../raster.ts';

/** All levels are of 255. Black is this light in video whose range is wrongly tagged. */
const LIGHTEST_BLACK = 20;
/** A bar is flat but for a codec's ripples, which come within a block of the picture. */
const [FLATNESS, RIPPLE, BLOCK] = [3, 6, 16];
/** The picture begins with a straight edge: this share of a line is suddenly lit. A planet on a black sky does not. */
const [LEAST_STEP, LEAST_LIT_SHARE] = [10, 0.5];
/** A line that is darker than this share of the next is partly bar, after scaling. */
const BLENDED = 0.75;
const [VISITS, MOST_FRAMES] = [64, 8];

/** The levels along the line at some depth from one side, in all of the frames. */
type Side = (depth: number) => number[];

const meanOf = (levels: readonly number[]): number => levels.reduce((sum, level) => sum + level, 0) / levels.length;

/** How far the frame is black from this side. */
function blackDepth(side: Side, extent: number): number {
  const black = meanOf(side(0));
  if (black > LIGHTEST_BLACK) return 0;
  const isFlat = (depth: number): boolean => side(depth).every((level) => Math.abs(level - black) <= FLATNESS);
  const isRippled = (depth: number): boolean => meanOf(side(depth).map((level) => Math.abs(level - black))) <= RIPPLE;
  let flat = 0;
  while (flat < extent && isFlat(flat)) flat++;
  let depth = flat;
  while (depth < Math.min(extent, flat + BLOCK) && isRippled(depth)) depth++;
  // A bar thinner than a block may be rippled throughout, but noise and dark scenery are never as even at the rim.
  return flat > 0 || meanOf(side(0).map((level) => Math.abs(level - black))) <= 1 ? depth : 0;
}

/** The depth of the bar that ends there, or 0 if what is black is no bar. */
function barDepth(side: Side, depth: number, extent: number): number {
  if (depth === 0 || depth + 2 >= extent) return 0;
  const black = meanOf(side(0));
  const [last, first, second] = [depth - 1, depth, depth + 1].map((own) => side(own).map((level) => level - black));
  const lit = second.filter((level, at) => level > LEAST_STEP && level > 3 * last[at]).length;
  const isSudden = meanOf(second) > BLENDED * (meanOf(side(depth + 2)) - black);
  if (lit < LEAST_LIT_SHARE * second.length || !isSudden) return 0;
  return meanOf(first) < BLENDED * meanOf(second) ? depth + 1 : depth;
}

/** Left, right, top and bottom. */
function findBars(frames: readonly Raster[]): number[] {
  const [{ width, height }] = frames;
  const levelsAt = (x: number, y: number): number[] =>
    frames.map(
      ({ samples, channels, bits }) => samples[(y * width + x) * channels + (channels >> 1)] / 2 ** (bits - 8),
    );
  const spread = (from: number, to: number): number[] =>
    Array.from({ length: VISITS }, (_, visit) => from + Math.floor(((visit + 0.5) * (to - from)) / VISITS));
  const sidesWithin = ([left, right, top, bottom]: readonly number[]): Side[] => {
    const [xs, ys] = [spread(left, width - right), spread(top, height - bottom)];
    return [
      (depth) => ys.flatMap((y) => levelsAt(depth, y)),
      (depth) => ys.flatMap((y) => levelsAt(width - 1 - depth, y)),
      (depth) => xs.flatMap((x) => levelsAt(x, depth)),
      (depth) => xs.flatMap((x) => levelsAt(x, height - 1 - depth)),
    ];
  };
  const extents = [width, width, height, height];
  const black = sidesWithin([0, 0, 0, 0]).map((side, at) => blackDepth(side, extents[at]));
  if (black[0] + black[1] >= width || black[2] + black[3] >= height) return [];
  const bars = sidesWithin(black).map((side, at) => barDepth(side, black[at], extents[at]));
  // A bar has its like on the other side, though the picture may be too dark there to show where it ends.
  const isCentred = (at: number): boolean => Math.abs(black[at] - black[at ^ 1]) <= 2 + extents[at] / 200;
  // Anything else that has black all round is an object in the scene.
  if (black.every(Boolean) && !(isCentred(0) && isCentred(2) && bars.every(Boolean))) return [];
  return bars.map((depth, at) => depth || (black[at] >= bars[at ^ 1] - 1 ? bars[at ^ 1] : 0));
}

/** The part of a video's frames that lies within its bars. Undefined if it has none. */
function pictureWithinBars(frames: readonly Raster[]): Rectangle | undefined {
  if (frames.length === 0 || frames[0].mosaic) return undefined;
  const [{ width, height }] = frames;
  // The search goes to and fro between frames, so stored ones are fetched once, by being copied.
  const bars = findBars(
    frames.filter((_, at) => at % Math.ceil(frames.length / MOST_FRAMES) === 0).map((frame) => ({ ...frame })),
  );
  const [left, right, top, bottom] = bars;
  const picture = { x: left, y: top, width: width - left - right, height: height - top - bottom };
  return bars.some(Boolean) && Math.min(picture.width, picture.height) >= BLOCK ? picture : undefined;
}

export function noteOnBars(picture: Rectangle, { width, height }: Pick<Raster, 'width' | 'height'>): string {
  return `The video has black bars, and only the picture within them was used: the region ${formatRegion(picture)}. For whole frames, give --roi 0,0,${width},${height}.`;
}

/** The same frame, with all that lies outside a part of it marked as missing. */
export function missingOutside(part: Rectangle, raster: Raster): Raster {
  const flags = new Uint8Array(raster.width * raster.height).fill(PixelFlag.missing);
  for (let y = part.y; y < part.y + part.height; y++) {
    const [start, end] = [y * raster.width + part.x, y * raster.width + part.x + part.width];
    if (raster.flags) flags.set(raster.flags.subarray(start, end), start);
    else flags.fill(PixelFlag.measured, start, end);
  }
  return { ...raster, flags };
}

/** A region that the user chose is kept whole, even where it is black. Undefined if that leaves no bar out. */
export function partToKeep(frames: readonly Raster[], region?: Rectangle): Rectangle | undefined {
  const picture = pictureWithinBars(frames);
  if (!picture || !region) return picture;
  const [x, y] = [Math.min(picture.x, region.x), Math.min(picture.y, region.y)];
  const width = Math.max(picture.x + picture.width, region.x + region.width) - x;
  const height = Math.max(picture.y + picture.height, region.y + region.height) - y;
  return width < frames[0].width || height < frames[0].height ? { x, y, width, height } : undefined;
}
