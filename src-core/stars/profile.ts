// What one star looks like in one frame: an oval Moffat function, (1 + w q / 2)^(−1/w) with q = uᵀC⁻¹u, plus a table
// of what that misses in a trailed or lopsided star.

import { clamp } from '../numeric/statistics.ts';
import type { Spread } from '../optics/spread.ts';
import { axesOf, inverseOf, meanVariance } from '../optics/spread.ts';

export interface Profile {
  /** C, in frame pixels². */
  readonly core: Spread;
  /** w: near zero for a Gaussian. */
  readonly wings: number;
  /** A square grid about the centre, in shares of the star's light for each pixel. Empty for none. */
  readonly corrections: Float32Array;
  readonly spacing: number;
}

const FWHM_PER_SIGMA = 2.355;
/** The table has this many entries across a star's width, for an error of 0.3% between them. */
const ENTRIES_PER_WIDTH = 14;
const REACH_IN_WIDTHS = 4;
const LONGEST_REACH = 96;

export function widthOf(core: Spread): number {
  return FWHM_PER_SIGMA * Math.sqrt(meanVariance(core));
}

/** How far from the centre a profile is measured, in pixels. */
export function measuredReach(core: Spread): number {
  return Math.ceil(REACH_IN_WIDTHS * Math.max(1.5, widthOf(core)));
}

/** The Moffat function's value at its centre, when its light sums to 1. */
export function moffatPeak({ core: [xx, xy, yy], wings }: Pick<Profile, 'core' | 'wings'>): number {
  return (1 - wings) / (2 * Math.PI * Math.sqrt(xx * yy - xy ** 2));
}

/** Bilinear, in a square grid of this side. Zero outside it. */
export function valueInGrid(values: Float32Array, side: number, x: number, y: number): number {
  if (!(x >= 0 && y >= 0 && x < side - 1 && y < side - 1)) return 0;
  const column = x | 0;
  const row = y | 0;
  const at = row * side + column;
  const upper = values[at] + (x - column) * (values[at + 1] - values[at]);
  const lower = values[at + side] + (x - column) * (values[at + side + 1] - values[at + side]);
  return upper + (y - row) * (lower - upper);
}

/** A profile made quick to read. */
export class ProfileTable {
  readonly reach: number;
  readonly peak: number;
  readonly width: number;
  private readonly longerVariance: number;
  private readonly inverse: Spread;
  private readonly fineness: number;
  private readonly side: number;
  private readonly values: Float32Array;

  constructor(readonly profile: Profile) {
    const { core, corrections, spacing } = profile;
    this.reach = measuredReach(core);
    this.peak = moffatPeak(profile);
    this.width = widthOf(core);
    this.longerVariance = axesOf(core).longer;
    this.inverse = inverseOf(core);
    this.fineness = Math.ceil(ENTRIES_PER_WIDTH / Math.max(1.5, widthOf(core)));
    const half = this.reach * this.fineness;
    const side = 2 * half + 1;
    const count = Math.sqrt(corrections.length);
    const values = new Float32Array(side * side);
    // The Moffat function is even, so each value serves twice.
    for (let at = 0; at <= values.length >> 1; at++) {
      const value = this.moffatAt(((at % side) - half) / this.fineness, (Math.floor(at / side) - half) / this.fineness);
      values[at] = values[values.length - 1 - at] = value;
    }
    const step = 1 / (this.fineness * spacing);
    for (let row = 0; count > 0 && row < side; row++) {
      for (let column = 0; column < side; column++) {
        values[row * side + column] += valueInGrid(
          corrections,
          count,
          (column - half) * step + (count - 1) / 2,
          (row - half) * step + (count - 1) / 2,
        );
      }
    }
    [this.side, this.values] = [side, values];
  }

  /** The share of a star's light in the pixel at this offset from it. */
  at(across: number, down: number): number {
    const { reach, fineness } = this;
    if (Math.abs(across) >= reach || Math.abs(down) >= reach) return this.moffatAt(across, down);
    return valueInGrid(this.values, this.side, (across + reach) * fineness, (down + reach) * fineness);
  }

  /** Adds `gain` times the values along a row of pixels, `step` apart. They all lie alike between the table's entries. */
  addRow(
    out: Float32Array,
    first: number,
    end: number,
    across: number,
    down: number,
    step: number,
    gain: number,
  ): void {
    const { reach, fineness, side, values } = this;
    let at = first;
    let offset = across;
    if (Math.abs(down) < reach) {
      for (; at < end && offset <= -reach; at++, offset += step) out[at] += gain * this.moffatAt(offset, down);
      const x = (offset + reach) * fineness;
      const y = (down + reach) * fineness;
      const right = x - (x | 0);
      const lower = gain * (y - (y | 0));
      const upper = gain - lower;
      const rowStart = Math.min(side - 2, y | 0) * side;
      for (let column = x | 0; at < end && column < side - 1; at++, offset += step, column += step * fineness) {
        const entry = rowStart + column;
        out[at] +=
          (1 - right) * (upper * values[entry] + lower * values[entry + side]) +
          right * (upper * values[entry + 1] + lower * values[entry + side + 1]);
      }
    }
    for (; at < end; at++, offset += step) out[at] += gain * this.moffatAt(offset, down);
  }

  /** How far away a star of this flux still gives a pixel this much light. */
  reachOf(flux: number, light: number): number {
    const { wings } = this.profile;
    const squared = (2 * (Math.max(1, (Math.abs(flux) * this.peak) / light) ** wings - 1)) / wings;
    return clamp(Math.sqrt(squared * this.longerVariance), 1.3 * Math.max(1.5, this.width), LONGEST_REACH);
  }

  private moffatAt(across: number, down: number): number {
    const { inverse, profile } = this;
    const squared = inverse[0] * across * across + 2 * inverse[1] * across * down + inverse[2] * down * down;
    return this.peak * Math.exp(-Math.log(1 + (profile.wings * squared) / 2) / profile.wings);
  }
}
