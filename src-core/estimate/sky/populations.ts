// Star–galaxy separation by a mixture model. The profile is learnt from the sources, so that one of them fits it proves
// nothing. But all stars have one shape, the stellar locus, while each galaxy adds a size and an ellipticity of its own.
// The locus, the share of stars and the galaxies' size are unknown, and are summed over a grid.

import { dot, sumOf } from '../../numeric/statistics.ts';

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

/** The chance that a source is a galaxy, and the size that it then adds to a point's. */
export interface Membership {
  readonly galaxyChance: number;
  readonly galaxySize: number;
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
const LEAST_DENSITY = 1e-30;
/** Under a Gaussian profile, the size and each component of the ellipticity have these shares of the variance of xx. */
export const NOISE_SHARE = { size: 2 / 3, ellipticity: 1 / 3 };

function sizesAbout(usual: number, logStd: number): number[] {
  const weights = SIZES.map((size) => Math.exp(-((Math.log(size / usual) / logStd) ** 2) / 2));
  return weights.map((weight) => weight / sumOf(weights, Number));
}

/** The density of a shape, up to a constant, about a size and a ring of ellipticities, with these further variances. */
function density(shape: Shape, size: number, ofSize: number, ofEllipticity: number, ring: number = 0): number {
  const along = ofSize + shape.profileVariance + NOISE_SHARE.size * shape.std ** 2;
  const across = ofEllipticity + shape.profileVariance + NOISE_SHARE.ellipticity * shape.std ** 2;
  const squares = (shape.size - size) ** 2 / along + (shape.ellipticity - ring) ** 2 / across;
  // Rice's distribution, with I₀(z) ≈ eᶻ / √(1 + 2πz).
  return Math.exp(-squares / 2) / (across * Math.sqrt(along * (1 + (2 * Math.PI * shape.ellipticity * ring) / across)));
}

/** A shape's likelihood as a star or a pair, as a galaxy of each size, and as neither. */
function likelihoods(
  shape: Shape,
  { locus, scatter, pairShare }: Pick<Populations, 'locus' | 'scatter' | 'pairShare'>,
): { star: number; galaxy: number[]; freak: number } {
  const usual = scatter ** 2;
  const stray = (STRAY.times * scatter) ** 2;
  const single =
    (1 - STRAY.share) * density(shape, locus, usual, usual) + STRAY.share * density(shape, locus, stray, stray);
  let pair = 0;
  const galaxy: number[] = [];
  for (let index = 0; index < SIZES.length; index++) {
    const size = SIZES[index];
    const variance = usual + (SIZE_STEP * size) ** 2;
    // Two points are wider along one line only, so their ellipticity equals their size.
    pair += PAIR_SIZES[index] * density(shape, locus + size, variance, variance, size);
    galaxy.push(density(shape, locus + size, variance, usual + (GALAXY_ELLIPTICITY * size) ** 2));
  }
  return {
    star: (1 - pairShare) * single + pairShare * pair,
    galaxy,
    freak: FREAK.share * density(shape, 0, FREAK.variance, FREAK.variance) + LEAST_DENSITY,
  };
}

type Likelihoods = ReturnType<typeof likelihoods>;

/** No likelihood is so far from 1 that a product of this many could leave the range of numbers. */
const FACTORS = 8;

/** Of all the shapes, if this share are stars. `galaxies` has each one's likelihood as a galaxy of any size. */
function logLikelihoodOf(rows: readonly Likelihoods[], galaxies: readonly number[], share: number): number {
  let sum = 0;
  for (let first = 0; first < rows.length; first += FACTORS) {
    let product = 1;
    for (let index = first; index < Math.min(rows.length, first + FACTORS); index++)
      product *= share * rows[index].star + (1 - share) * galaxies[index] + rows[index].freak;
    sum += Math.log(product);
  }
  return sum;
}

function logSum(logs: readonly number[]): number {
  const most = Math.max(...logs);
  return most + Math.log(sumOf(logs, (log) => Math.exp(log - most)));
}

/** The likeliest few populations that have stars, and the log of the Bayes factor for there being stars that the profile fits. */
export function fitPopulations(
  shapes: readonly Shape[],
  pairShare: number,
): { candidates: Candidate[]; evidence: number } {
  const grid: Populations[] = [];
  const [withStars, without]: number[][] = [[], []];
  for (const locus of LOCI) {
    for (const scatter of SCATTERS) {
      const rows = shapes.map((shape) => likelihoods(shape, { locus, scatter, pairShare }));
      for (const galaxySizes of GALAXY_SIZES) {
        const galaxies = rows.map(({ galaxy }) => dot(galaxy, galaxySizes));
        const logLikelihood = (share: number): number => logLikelihoodOf(rows, galaxies, share);
        without.push(logLikelihood(0));
        const logs = STAR_SHARES.map(([share, prior]) => Math.log(prior) + logLikelihood(share));
        const total = logSum(logs);
        const starShare = sumOf(STAR_SHARES, ([share], index) => share * Math.exp(logs[index] - total));
        withStars.push(total);
        grid.push({ locus, scatter, starShare, pairShare, galaxySizes });
      }
    }
  }
  const total = logSum(withStars);
  const best = grid
    .map((each, index) => ({ ...each, weight: Math.exp(withStars[index] - total) }))
    .sort((first, second) => second.weight - first.weight)
    .slice(0, MOST_CANDIDATES);
  const [fitting, misfitting] = [true, false].map((fits) =>
    withStars.filter((_, index) => Math.abs(grid[index].locus) < WIDEST_MISFIT === fits),
  );
  const kept = sumOf(best, ({ weight }) => weight);
  return {
    candidates: best.map((each) => ({ ...each, weight: each.weight / kept })),
    evidence: logSum(fitting) - logSum([...without, ...misfitting]),
  };
}

/** What the candidates say of any shape. A freak counts as a galaxy. */
export function membershipsUnder(candidates: readonly Candidate[]): (shape: Shape) => Membership {
  // Most differ only in the galaxies' sizes.
  const firstAlike = candidates.map((candidate) =>
    candidates.findIndex(({ locus, scatter }) => locus === candidate.locus && scatter === candidate.scatter),
  );
  return (shape) => {
    let galaxyChance = 0;
    let sizes = 0;
    const known: Likelihoods[] = [];
    for (let at = 0; at < candidates.length; at++) {
      const { starShare, galaxySizes, weight } = candidates[at];
      known.push(known[firstAlike[at]] ?? likelihoods(shape, candidates[at]));
      const { star, galaxy, freak } = known[at];
      let other = 0;
      let moment = 0;
      for (let index = 0; index < SIZES.length; index++) {
        const chance = galaxySizes[index] * ((1 - starShare) * galaxy[index] + freak);
        other += chance;
        moment += chance * SIZES[index];
      }
      const share = weight / (other + starShare * star);
      galaxyChance += share * other;
      sizes += share * moment;
    }
    return { galaxyChance, galaxySize: sizes / galaxyChance };
  };
}
