// What one star looks like in one frame: an oval Moffat function, (1 + w q / 2)^(−1/w) with q = uᵀC⁻¹u, plus a table
// of what that misses in a trailed or lopsided star.

import { advance, type Pointer } from '../../kernels/heap.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Spread } from '../optics/spread.ts';
import { axesOf, FWHM_PER_SIGMA, inverseOf, meanVariance } from '../optics/spread.ts';

export interface Profile {
  /** C, in frame pixels². */
  readonly core: Spread;
  /** w: near zero for a Gaussian. */
  readonly wings: number;
  /** The share of the Moffat function that is missing far out, from 0 to 1. */
  readonly fading: number;
  /** A square grid about the centre, in shares of the star's light for each pixel. Empty for none. */
  readonly corrections: Float32Array;
  readonly spacing: number;
}

/** The table has this many entries across a star's width, for an error of 0.3% between them. */
const ENTRIES_PER_WIDTH = 14;
const REACH_IN_WIDTHS = 4;
/** In pixels. A narrower star gets the table of one this wide. */
const LEAST_WIDTH = 1.5;
/** A star's light is drawn at least so many widths out, and at most so many pixels. */
const SHORTEST_REACH = 1.3;
export const LONGEST_REACH = 96;
/** A table has room for this many entries on each side of its centre, after the numbers that describe it. */
const MOST_ENTRIES = 80;
const HEADER = 12;

export function widthOf(core: Spread): number {
  return FWHM_PER_SIGMA * Math.sqrt(meanVariance(core));
}

function tableReachOf(core: Spread): number {
  return Math.min(MOST_ENTRIES, Math.ceil(REACH_IN_WIDTHS * Math.max(LEAST_WIDTH, widthOf(core))));
}

/** The Moffat function's value at its centre, when its light sums to 1. */
export function moffatPeak({ core: [xx, xy, yy], wings }: Pick<Profile, 'core' | 'wings'>): number {
  return (1 - wings) / (2 * Math.PI * Math.sqrt(xx * yy - xy ** 2));
}

/** The sum of its light, which the fading and the corrections move from 1. */
export function lightOf({ core, wings, fading, corrections, spacing }: Profile): number {
  const farOut = (1 + (wings * tableReachOf(core) ** 2) / (2 * meanVariance(core))) ** (1 - 1 / wings);
  return 1 - fading * farOut + spacing ** 2 * corrections.reduce((sum, value) => sum + value, 0);
}

/** Tells the kernels of a Moffat function, at the start of a table. */
export function describeMoffat(
  { heap }: SolverSpace,
  out: Pointer,
  inverse: Spread,
  wings: number,
  height: number,
): void {
  heap.floats(out, 8).set([...inverse, wings, height], 3);
}

/** A profile as the kernels read it. It lives in the caller's scope of the heap. */
export class ProfileTable {
  readonly kernels: SolverSpace['kernels'];
  readonly pointer: Pointer;
  /** How far from the centre the profile is measured, in pixels. Beyond, it is the faded Moffat function alone. */
  reach = 0;
  peak = 0;
  width = 0;
  private knownLight: number | undefined;

  constructor(
    private readonly space: SolverSpace,
    public profile: Profile,
    entries?: Float32Array,
  ) {
    this.kernels = space.kernels;
    this.pointer = space.heap.allocate(
      HEADER + (2 * MOST_ENTRIES + Math.ceil(ENTRIES_PER_WIDTH / LEAST_WIDTH)) ** 2 + 4,
    );
    this.set(profile, entries);
  }

  /** `entries` are those of an earlier table of the same profile. */
  set(profile: Profile, entries?: Float32Array): void {
    const { core, wings, fading, corrections, spacing } = profile;
    const { heap } = this.space;
    this.profile = profile;
    this.knownLight = undefined;
    this.width = widthOf(core);
    this.peak = moffatPeak(profile);
    const width = Math.max(LEAST_WIDTH, this.width);
    this.reach = tableReachOf(core);
    const fineness = Math.min(Math.ceil(ENTRIES_PER_WIDTH / width), Math.floor(MOST_ENTRIES / this.reach));
    heap.floats(this.pointer, 2).set([this.reach, fineness]);
    heap.integers(this.pointer, 3)[2] = 2 * this.reach + 1;
    describeMoffat(this.space, this.pointer, inverseOf(core), wings, this.peak);
    heap.floats(this.pointer, HEADER).set([axesOf(core).longer, SHORTEST_REACH * width, LONGEST_REACH, fading], 8);
    if (entries) this.entries().set(entries);
    else
      heap.scoped(() =>
        this.kernels.tabulateProfile(this.pointer, heap.store(corrections), Math.sqrt(corrections.length), spacing),
      );
  }

  /** Valid until the next allocation. */
  entries(): Float32Array {
    const { heap } = this.space;
    const [reach, fineness] = heap.floats(this.pointer, 2);
    return heap.floats(advance(this.pointer, HEADER), ((2 * reach + 1) * fineness) ** 2);
  }

  /** See `lightOf`. */
  get light(): number {
    this.knownLight ??= lightOf(this.profile);
    return this.knownLight;
  }

  /** How far away a star of this flux still gives a pixel this much light. */
  reachOf(flux: number, light: number): number {
    return this.kernels.starReach(this.pointer, flux, light);
  }
}
