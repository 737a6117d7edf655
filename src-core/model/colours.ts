import type { Lattice } from '../image/lattice.ts';
import { EVERY_PIXEL } from '../image/lattice.ts';
import { colourAt, type Frame, type Mosaic, periodOf } from '../image/stack.ts';
import { sumOf } from '../numeric/statistics.ts';

/** Which pixels are read, and the mix of their colours that makes each channel. */
export interface Reading {
  readonly lattices: readonly Lattice[];
  readonly mixes: readonly (readonly number[])[];
  /** Whether the first channel of all is taken off these pixels. */
  readonly isDifference?: boolean;
  /** For the later channels, if a codec thinned them: their added blur in frame pixels², and what a pixel is worth. */
  readonly chroma?: { readonly blurVariance: number; readonly worth: number };
}

/** How a frame's colours become channels that are reconstructed one after another. The first guides the rest. */
export interface ColourPlan {
  /** One for each set of pixels that has weights of its own. */
  readonly readings: readonly Reading[];
  /** For each output colour, each channel's share in it. */
  readonly toOutput: readonly (readonly number[])[];
  /** The inverse: for each channel, each output colour's share in it. */
  readonly fromOutput: readonly (readonly number[])[];
}

const COLOURS = [0, 1, 2];
const GREEN_FIRST = [1, 0, 2];
/** Reading the colours apart costs time, and the guide is noisier, so it is kept for this share of pixels or more. */
const NOTABLY_CLIPPED = 0.02;

const LUMA = [0.299, 0.587, 0.114];
const LUMINANCE_AND_CHROMA = [
  [1, 1, 1],
  [1, 0, -1],
  [1, -2, 1],
].map((mix) => mix.map((share) => share / Math.hypot(...mix)));

/** The fewest lattices that hold a colour's pixels. X-Trans repeats its green twice as often as its red and blue. */
export function latticesOf(mosaic: Mosaic, colour: string): Lattice[] {
  const period = periodOf(mosaic);
  const cellsOf = (step: number): Lattice[] =>
    Array.from({ length: step ** 2 }, (_, cell) => ({ x: cell % step, y: Math.floor(cell / step), step }));
  const isOwn = (x: number, y: number): boolean => 'RGB'[colourAt(mosaic, x, y)] === colour;
  const half = period / 2;
  const repeatsSooner = cellsOf(period).every(({ x, y }) => isOwn(x, y) === isOwn(x % half, y % half));
  return cellsOf(repeatsSooner ? half : period).filter(({ x, y }) => isOwn(x, y));
}

/** The first colour is read as it is, and the others as their differences from it, which are smooth. */
function byDifferences(order: readonly number[], readingOf: (colour: number) => Reading): ColourPlan {
  return {
    readings: order.map((colour, index) => ({ ...readingOf(colour), isDifference: index > 0 })),
    toOutput: COLOURS.map((colour) => order.map((read, index) => Number(index === 0 || read === colour))),
    fromOutput: order.map((read, index) =>
      COLOURS.map((colour) => Number(colour === read) - Number(index > 0 && colour === order[0])),
    ),
  };
}

/** A codec keeps its own luma in full. Any other grey would take in some of the chroma that it has halved. */
function byLuma(pixelsToChroma: number): ColourPlan {
  const [grey, ...chroma] = LUMINANCE_AND_CHROMA;
  const mixes = [LUMA.map((share) => share / grey[0]), ...chroma];
  const lumaOf = (mix: readonly number[]): number => sumOf(mix, (share, colour) => share * LUMA[colour]);
  return {
    // Along a halved axis, the mean of two pixels and then linear interpolation blur by one pixel² together.
    readings: [
      { lattices: [EVERY_PIXEL], mixes, chroma: { blurVariance: pixelsToChroma / 4, worth: 1 / pixelsToChroma } },
    ],
    toOutput: COLOURS.map((colour) => [grey[colour], ...chroma.map((mix) => mix[colour] - lumaOf(mix))]),
    fromOutput: mixes,
  };
}

/** `clippedAlone` is each colour's share of pixels that are clipped in it, and not in all. */
export function planColours(
  { channels, mosaic, pixelsToChroma = 1 }: Frame,
  clippedAlone: readonly number[],
): ColourPlan {
  if (mosaic)
    return byDifferences(GREEN_FIRST, (colour) => ({ lattices: latticesOf(mosaic, 'RGB'[colour]), mixes: [[1]] }));
  if (clippedAlone.some((share) => share > NOTABLY_CLIPPED)) {
    // Luminance would mix the clipped colour into the others. Apart, each has its own clipped pixels.
    const isSpoilt = (colour: number): number => Number(clippedAlone[colour] > NOTABLY_CLIPPED) * clippedAlone[colour];
    return byDifferences(
      GREEN_FIRST.toSorted((first, second) => isSpoilt(first) - isSpoilt(second)),
      (colour) => ({
        lattices: [EVERY_PIXEL],
        mixes: [COLOURS.map((each) => Number(each === colour))],
      }),
    );
  }
  if (channels === 3 && pixelsToChroma > 1) return byLuma(pixelsToChroma);
  const mixes = channels === 3 ? LUMINANCE_AND_CHROMA : [[1]];
  return {
    readings: [{ lattices: [EVERY_PIXEL], mixes }],
    toOutput: mixes.map((_, colour) => mixes.map((mix) => mix[colour])),
    fromOutput: mixes,
  };
}

/** The first channel alone, as a grey image. */
export function guideOnly({ readings: [{ lattices, mixes }] }: ColourPlan): ColourPlan {
  return { readings: [{ lattices, mixes: [mixes[0]] }], toOutput: [[1]], fromOutput: [[1]] };
}
