// Star–galaxy separation by a mixture model. The profile is learnt from the sources, so that one of them fits it proves
// nothing. But all stars have one shape, the stellar locus, while each galaxy adds a size and an ellipticity of its own.
// The locus, the share of stars and the galaxies' size are unknown, and are summed over a grid.

import { rowOf } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { sumOf } from '../../numeric/statistics.ts';

/** A source's second moments less the profile's, as shares of the profile's variance. */
export interface Shape {
  /** (xx + yy) / 2, and the length of ((xx − yy) / 2, xy). */
  readonly size: number;
  readonly ellipticity: number;
  /** The deviation of xx or yy. */
  readonly std: number;
  /** The variance of the profile's own size and ellipticity at the source's place. */
  readonly profileVariance: number;
}

export interface Populations {
  /** The size of a point. It is negative where galaxies have widened the profile. */
  readonly locus: number;
  /** How much the stars' shapes differ, beyond their noise. */
  readonly scatter: number;
  readonly starShare: number;
  /** The share of stars that have another too near to be found apart. */
  readonly pairShare: number;
  /** The prior probability of each of `SIZES`, for a galaxy. */
  readonly galaxySizes: readonly number[];
}

/** Populations, with their posterior probability. */
export interface Candidate extends Populations {
  readonly weight: number;
}

/** For each source, the chance that it is a galaxy, and the size that it then adds to a point's. */
export interface Memberships {
  readonly chances: Float32Array;
  readonly sizes: Float32Array;
}

const LOCI = Array.from({ length: 27 }, (_, step) => 0.16 - 0.04 * step);
/** Points that differ in size from the profile by more than this cannot be taken out with it. */
const WIDEST_MISFIT = 0.3;
const MOST_CANDIDATES = 24;
const SCATTERS = [0.02, 0.04];
/** Some stars stray this many times further, as under a flaw of the flat field. */
const STRAY = { share: 0.1, times: 2.5 };
/** Each share of stars with its prior probability, given that there are some. Most skies have little else. */
const STAR_SHARES = [
  [0.99, 0.55],
  [0.93, 0.2],
  [0.82, 0.09],
  [0.67, 0.06],
  [0.5, 0.04],
  [0.35, 0.03],
  [0.2, 0.03],
];
/** What a galaxy or a companion may add to a point's size. Each stands for a range of `SIZE_STEP` times itself. */
const SIZES = [0.08, 0.12, 0.18, 0.27, 0.4, 0.6, 0.9, 1.35];
const SIZE_STEP = 0.22;
/** Galaxies' sizes are log-normal, about one of these medians, and alike or varied. */
const GALAXY_SIZES = [0.2, 0.3, 0.5, 0.9].flatMap((usual) => [0.3, 0.6].map((logStd) => sizesAbout(usual, logStd)));
const PAIR_SIZES = sizesAbout(0.15, 1);
/** For each component, as a share of the size: that of discs at random tilts. */
const GALAXY_ELLIPTICITY = 0.3;
/** Rays, hot pixels and bad fits have any shape at all. */
const FREAK = { share: 0.01, variance: 0.5 };
const LEAST_DENSITY = 1e-18;
/** Under a Gaussian profile, the size and each component of the ellipticity have these shares of the variance of xx. */
export const NOISE_SHARE = { size: 2 / 3, ellipticity: 1 / 3 };

function sizesAbout(usual: number, logStd: number): number[] {
  const weights = SIZES.map((size) => Math.exp(-((Math.log(size / usual) / logStd) ** 2) / 2));
  return weights.map((weight) => weight / sumOf(weights, Number));
}

/** Some shapes' likelihoods under one locus, as planes of one row. They live in the caller's scope of the heap. */
class Likelihoods {
  readonly planes: Planes;
  /** As a star or a pair, as a galaxy of each size, and as neither. */
  readonly star: Pointer;
  readonly galaxies: readonly Pointer[];
  readonly freak: Pointer;
  private readonly shapes: Pointer;
  private readonly shares: Pointer;

  constructor(space: SolverSpace, shapes: readonly Shape[]) {
    const planes = new Planes(space, rowOf(shapes.length), false);
    const { length } = planes.grid;
    this.planes = planes;
    this.shares = space.heap.store([...STAR_SHARES.map(([share]) => share), 0]);
    this.shapes = space.heap.allocate(4 * length);
    const fields = space.heap.floats(this.shapes, 4 * length);
    shapes.forEach(({ size, ellipticity, std, profileVariance }, at) => {
      fields[at] = size;
      fields[length + at] = ellipticity;
      fields[2 * length + at] = profileVariance + NOISE_SHARE.size * std ** 2;
      fields[3 * length + at] = profileVariance + NOISE_SHARE.ellipticity * std ** 2;
    });
    [this.star, this.freak, this.galaxies] = [planes.create(), planes.create(), SIZES.map(() => planes.create())];
    planes.fill(this.freak, LEAST_DENSITY);
    this.addDensity(this.freak, FREAK.share, 0, FREAK.variance, FREAK.variance, 0);
  }

  moveTo({ locus, scatter, pairShare }: Pick<Populations, 'locus' | 'scatter' | 'pairShare'>): void {
    const { planes, star, galaxies } = this;
    const [usual, stray] = [scatter ** 2, (STRAY.times * scatter) ** 2];
    planes.zero(star);
    this.addDensity(star, (1 - pairShare) * (1 - STRAY.share), locus, usual, usual, 0);
    this.addDensity(star, (1 - pairShare) * STRAY.share, locus, stray, stray, 0);
    SIZES.forEach((size, index) => {
      const variance = usual + (SIZE_STEP * size) ** 2;
      // Two points are wider along one line only, so their ellipticity equals their size.
      this.addDensity(star, pairShare * PAIR_SIZES[index], locus + size, variance, variance, size);
      planes.zero(galaxies[index]);
      this.addDensity(galaxies[index], 1, locus + size, variance, usual + (GALAXY_ELLIPTICITY * size) ** 2, 0);
    });
  }

  /** out = Σ weight · the likelihood as a galaxy of each size. `weights` are on the heap. */
  mixGalaxies(out: Pointer, weights: Pointer): void {
    const { kernels, grid } = this.planes;
    kernels.mixPlanes(out, this.galaxies[0], this.galaxies[1] - this.galaxies[0], weights, SIZES.length, grid.length);
  }

  /**
   * Of all the shapes, if each of `STAR_SHARES` are stars, and then if none are. `galaxy` has each one's likelihood as a
   * galaxy of any size. They are valid until the next call or allocation.
   */
  logsOf(galaxy: Pointer): Float64Array {
    const { heap, kernels, grid, space } = this.planes;
    kernels.sumMixtureLogs(space.row, this.shares, STAR_SHARES.length + 1, this.star, galaxy, this.freak, grid.width);
    return heap.doubles(space.row, STAR_SHARES.length + 1);
  }

  private addDensity(
    out: Pointer,
    gain: number,
    size: number,
    ofSize: number,
    ofEllipticity: number,
    ring: number,
  ): void {
    this.planes.kernels.addShapeDensity(
      out,
      gain,
      this.shapes,
      this.planes.grid.length,
      size,
      ofSize,
      ofEllipticity,
      ring,
    );
  }
}

function logSum(logs: readonly number[]): number {
  const most = Math.max(...logs);
  return most + Math.log(sumOf(logs, (log) => Math.exp(log - most)));
}

/** The log of the likelihood that some of the shapes are stars, and the share that they then are. */
function sumOverShares(logs: Float64Array): { log: number; starShare: number } {
  const most = Math.max(...logs.subarray(0, STAR_SHARES.length));
  let total = 0;
  let ofStars = 0;
  for (let index = 0; index < STAR_SHARES.length; index++) {
    const weight = STAR_SHARES[index][1] * Math.exp(logs[index] - most);
    total += weight;
    ofStars += weight * STAR_SHARES[index][0];
  }
  return { log: most + Math.log(total), starShare: ofStars / total };
}

/** The likeliest few populations that have stars, and the log of the Bayes factor for there being stars that the profile fits. */
export function fitPopulations(
  space: SolverSpace,
  shapes: readonly Shape[],
  pairShare: number,
): { candidates: Candidate[]; evidence: number } {
  const grid: Populations[] = [];
  const [withStars, without]: number[][] = [[], []];
  space.heap.scoped(() => {
    const likelihoods = new Likelihoods(space, shapes);
    const galaxy = likelihoods.planes.create();
    const mixtures = GALAXY_SIZES.map((galaxySizes) => ({ galaxySizes, stored: space.heap.store(galaxySizes) }));
    for (const locus of LOCI) {
      for (const scatter of SCATTERS) {
        likelihoods.moveTo({ locus, scatter, pairShare });
        for (const { galaxySizes, stored } of mixtures) {
          likelihoods.mixGalaxies(galaxy, stored);
          const logs = likelihoods.logsOf(galaxy);
          const { log, starShare } = sumOverShares(logs);
          without.push(logs[STAR_SHARES.length]);
          withStars.push(log);
          grid.push({ locus, scatter, starShare, pairShare, galaxySizes });
        }
      }
    }
  });
  const total = logSum(withStars);
  const best = [...grid.keys()]
    .sort((first, second) => withStars[second] - withStars[first])
    .slice(0, MOST_CANDIDATES)
    .map((index) => ({ ...grid[index], weight: Math.exp(withStars[index] - total) }));
  const [fitting, misfitting] = [true, false].map((fits) =>
    withStars.filter((_, index) => Math.abs(grid[index].locus) < WIDEST_MISFIT === fits),
  );
  const kept = sumOf(best, ({ weight }) => weight);
  return {
    candidates: best.map((each) => ({ ...each, weight: each.weight / kept })),
    evidence: logSum(fitting) - logSum([...without, ...misfitting]),
  };
}

/** What the candidates say of some shapes. A freak counts as a galaxy. */
export function membershipsUnder(
  space: SolverSpace,
  candidates: readonly Candidate[],
  shapes: readonly Shape[],
): Memberships {
  return space.heap.scoped(() => {
    const likelihoods = new Likelihoods(space, shapes);
    const { planes, star, freak } = likelihoods;
    return planes.borrow(4, ([chances, sizes, part, whole]) => {
      for (const candidate of candidates) {
        const { starShare, galaxySizes, weight } = candidate;
        const asGalaxy = (weights: readonly number[]): void => {
          likelihoods.mixGalaxies(part, space.heap.store(weights));
          planes.combine(part, 1 - starShare, part, sumOf(weights, Number), freak);
        };
        const addShare = (out: Pointer): void => {
          planes.divide(part, part, whole);
          planes.combine(out, 1, out, weight, part);
        };
        likelihoods.moveTo(candidate);
        asGalaxy(galaxySizes);
        planes.combine(whole, 1, part, starShare, star);
        addShare(chances);
        asGalaxy(galaxySizes.map((chance, index) => chance * SIZES[index]));
        addShare(sizes);
      }
      planes.divide(sizes, sizes, chances);
      return { chances: planes.view(chances).slice(), sizes: planes.view(sizes).slice() };
    });
  });
}
