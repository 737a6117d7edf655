import { planSampling } from '../../src-core/infer/sampling-plan.ts';
import type { Tile } from '../../src-core/infer/tile.ts';
import { TileChains } from '../../src-core/infer/tile-chains.ts';
import { median, sumOf } from '../../src-core/numeric/statistics.ts';
import type { Job } from '../../src-core/register/job.ts';
import { shownPart } from '../../src-core/report/publish.ts';
import { createRandom } from '../../src-core/sampling/random.ts';
import type { Calibration, Conditions, ErrorTerm, TermWeights } from '../../src-core/uncertainty/calibration.ts';
import { conditionsOf, weighTerms } from '../../src-core/uncertainty/calibration.ts';
import { momentsOf } from '../../src-core/uncertainty/moments.ts';
import { inflateVariance, measureNuisanceVariance } from '../../src-core/uncertainty/widen.ts';
import type { Fitting } from './fitting.ts';
import { minimise } from './minimise.ts';
import { estimate, jobOf, solve } from './solve.ts';

interface CalibrationRecord {
  readonly trouble: string;
  readonly conditions: Conditions;
  /** For some pixels: the size of the error, and each term of the variance, in the engine's units. */
  readonly errors: readonly number[];
  readonly terms: Readonly<Record<ErrorTerm, readonly number[]>>;
}

const NO_WEIGHTS: TermWeights = { sampled: 0, nearby: 0, blur: 0, motion: 0, slope: 0, noise: 0 };
const TERMS = Object.keys(NO_WEIGHTS) as ErrorTerm[];
const DRAWS = 4;
const PIXELS = 1200;
const BORDER = 8;

/** The mean, and the variance that each term gives alone, since the whole is linear in their weights. */
function measureTerms({ settings }: Job, tile: Tile): { mean: Float32Array; variances: Float32Array[] } {
  const { planes, posteriors } = tile;
  const { local } = shownPart(tile);
  const chains = new TileChains(tile, planSampling(settings, 1));
  const sums = Array.from({ length: DRAWS }, (_, chain) => {
    chains.start(chain);
    return chains.sums(chain)[0];
  });
  const all = TERMS.map((term) =>
    momentsOf(posteriors[0], sums, true, local, (variance) =>
      planes.borrow(1, ([nuisance]) => {
        const weights = { ...NO_WEIGHTS, [term]: 1 };
        inflateVariance(variance, posteriors[0], weights);
        measureNuisanceVariance(nuisance, posteriors[0], weights);
        planes.combine(variance, 1, variance, 1, nuisance);
      }),
    ),
  );
  return { mean: planes.read(all[0].mean, local), variances: all.map(({ variance }) => planes.read(variance, local)) };
}

/** The fit starts here, and is drawn back a little. */
const START: Calibration = {
  sampled: -0.7,
  nearby: 0,
  blur: 0,
  motion: 1.25,
  sharedSlip: -3.3,
  softness: 1.7,
  sharedNoise: -5,
  byScale: 1,
  bySmoothing: 1.5,
  byVideo: 1.5,
  byFinerPlaces: 0,
  byBackground: -2,
  byEdges: 0,
  byThinness: 0,
  bySoftness: -0.36,
  byBlur: 4.4,
  byBracket: 0,
};
/** Left alone, the fit would trade the sampled variance for its local average, and the map would lose its detail. */
const pullOn = (name: string): number => (name === 'sampled' ? 0.4 : 0.002);
/**
 * The share of pixels that a 95% interval misses; the share to aim at, which by ratio is midway from 1% to 10%; and how
 * many times that, as a logarithm, counts as unsafe.
 */
const MISSED = { nominal: 0.05, aim: 0.0325, unsafe: 1.1 };
/** What a trouble counts for, where that is not 1. */
const STAKES: Record<string, number> = { none: 1.5, ruling: 0.6, strands: 0.5, blobs: 0.3 };

/** Of a stack's intervals. The share that they miss is also given with a soft edge, which has a slope. */
type Assessment = Readonly<Record<'cover' | 'softlyMissed' | 'score' | 'width', number>>;

function assess({ conditions, errors, terms }: CalibrationRecord, numbers: Calibration): Assessment {
  const weights = weighTerms(conditions, numbers);
  const variances = new Float64Array(errors.length);
  for (const term of TERMS) {
    const [weight, values] = [weights[term], terms[term]];
    for (let at = 0; at < values.length; at++) variances[at] += weight * values[at];
  }
  let [missed, softlyMissed, score] = [0, 0, 0];
  for (let at = 0; at < errors.length; at++) {
    const reach = 1.96 * Math.sqrt(variances[at]);
    const square = (errors[at] / reach) ** 2;
    missed += Number(square > 1);
    softlyMissed += 1 - 1 / (1 + square * square * square);
    score += MISSED.nominal * reach + Math.max(0, errors[at] - reach);
  }
  const width = Math.sqrt(variances.reduce((sum, each) => sum + each) / sumOf(errors, (error) => error ** 2));
  return { cover: 1 - missed / errors.length, softlyMissed: softlyMissed / errors.length, score, width };
}

/**
 * The interval score (Gneiting and Raftery, 2007) puts the width where the errors are. Each stack should also cover 90 to 99%,
 * never far less, and have deviations of the size of its errors.
 */
function costOf(record: CalibrationRecord, numbers: Calibration): number {
  const { softlyMissed, score, width } = assess(record, numbers);
  const excess = Math.log((softlyMissed + 0.002) / (1.12 * MISSED.aim));
  const unsafety = Math.log1p(Math.max(0, excess - MISSED.unsafe) ** 2);
  // A soft scene cannot be told from soft optics, so its wide intervals must not cost more than their narrow ones.
  return Math.log(score) + 10 * Math.log1p(excess ** 2) + 20 * unsafety + 2 * Math.log1p(Math.log(width) ** 2);
}

export const calibrationFitting: Fitting<CalibrationRecord, Calibration> = {
  file: 'src-core/uncertainty/calibration.json',
  count: 1160,
  shrinking: 'area',
  async measure(drawn, index) {
    const { trouble, truth, blurSigma, scale } = drawn;
    const random = createRandom(index);
    // The simulator's sensor adds the blur of one of the scene's pixels.
    const told = blurSigma !== null && random.uniform() < 0.3 && Math.hypot(blurSigma, Math.sqrt(1 / 12) / scale);
    const job = await jobOf(drawn, told ? `gaussian:${told.toFixed(3)}` : 'auto');
    const { model } = await estimate(job);
    const { mean, variances } = measureTerms(job, await solve(job, model));
    const inside = (length: number): number => BORDER + (random.bits() % (length - 2 * BORDER));
    const pixels = Array.from({ length: PIXELS }, () => inside(truth.height) * truth.width + inside(truth.width));
    const pick = (valueAt: (pixel: number) => number): number[] =>
      pixels.map((at) => Number(valueAt(at).toPrecision(3)));
    const { level, unit } = model.units;
    const terms = Object.fromEntries(TERMS.map((term, place) => [term, pick((at) => variances[place][at])]));
    return {
      trouble,
      conditions: conditionsOf(model),
      errors: pick((at) => Math.abs(mean[at] - (truth.data[at] - level) / unit)),
      terms: terms as Record<ErrorTerm, number[]>,
    };
  },
  fitTo(records, held) {
    const free = (Object.keys(START) as (keyof Calibration)[]).filter((name) => !(name in held));
    const stakeOf = ({ trouble }: CalibrationRecord): number => STAKES[trouble] ?? 1;
    const total = (numbers: Calibration): number =>
      sumOf(records, (record) => stakeOf(record) * costOf(record, numbers)) / sumOf(records, stakeOf) +
      sumOf(free, (name) => pullOn(name) * (numbers[name] - START[name]) ** 2);
    return minimise(total, { ...START, ...held }, Object.fromEntries(free.map((name) => [name, 2])));
  },
  judge(records, numbers) {
    const covers = records.map((record) => assess(record, numbers).cover);
    return {
      'median cover': median(covers),
      'least cover': Math.min(...covers),
      'from 0.90 to 0.99': covers.filter((cover) => cover >= 0.9 && cover <= 0.99).length / covers.length,
    };
  },
};
