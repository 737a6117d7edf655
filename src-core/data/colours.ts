import type { Frame } from '../image/stack.ts';
import type { Lattice, Reading } from './lattice.ts';

/** How a frame's colours become channels that are reconstructed one after another. The first guides the rest. */
export interface ColourPlan {
  /** One for each set of pixels that has weights of its own. Later sets are read as differences from the first. */
  readonly readings: readonly Reading[];
  /** For each output colour, each channel's share in it. */
  readonly toOutput: readonly (readonly number[])[];
}

const EVERY_PIXEL: Lattice = { x: 0, y: 0, step: 1 };
const LUMINANCE_AND_CHROMA = [
  [1, 1, 1],
  [1, 0, -1],
  [1, -2, 1],
].map((mix) => mix.map((share) => share / Math.hypot(...mix)));

export function latticesOf(mosaic: string, colour: string): Lattice[] {
  return [0, 1, 2, 3].filter((cell) => mosaic[cell] === colour).map((cell) => ({ x: cell % 2, y: cell >> 1, step: 2 }));
}

export function planColours({ channels, mosaic }: Frame): ColourPlan {
  if (mosaic) {
    // Red and blue are scarce in a mosaic, but their differences from green are smooth.
    return {
      readings: ['G', 'R', 'B'].map((colour) => ({ lattices: latticesOf(mosaic, colour), mixes: [[1]] })),
      toOutput: [
        [1, 1, 0],
        [1, 0, 0],
        [1, 0, 1],
      ],
    };
  }
  const mixes = channels === 3 ? LUMINANCE_AND_CHROMA : [[1]];
  return {
    readings: [{ lattices: [EVERY_PIXEL], mixes }],
    toOutput: mixes.map((_, colour) => mixes.map((mix) => mix[colour])),
  };
}

/** The first channel alone, as a grey image. */
export function guideOnly({ readings: [{ lattices, mixes }] }: ColourPlan): ColourPlan {
  return { readings: [{ lattices, mixes: [mixes[0]] }], toOutput: [[1]] };
}
