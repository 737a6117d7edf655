import type { BlurNumbers, BlurWitnesses } from '../../src-core/estimate/blur/round-blur.ts';
import { inferRoundBlur, inferSoftness, logWidth } from '../../src-core/estimate/blur/round-blur.ts';
import { enlargeBicubic } from '../../src-core/image/resample.ts';
import { PIXEL_VARIANCE } from '../../src-core/model/optics/blur-shape.ts';
import { median, sumOf } from '../../src-core/numeric/statistics.ts';
import type { ErrorTable } from './blur-errors.ts';
import { bestIn, decibelsOf, errorUnder, tabulateErrors } from './blur-errors.ts';
import type { Fitting } from './fitting.ts';
import { minimise } from './minimise.ts';
import { estimate, jobOf } from './solve.ts';

interface BlurRecord {
  readonly trouble: string;
  readonly witnesses: BlurWitnesses;
  readonly errors: ErrorTable;
  /** The error of the reference, enlarged, in dB. */
  readonly bicubic: number;
}

const START: BlurNumbers = {
  byBackground: 1,
  byCodec: 0.8,
  byNoise: 0,
  smear: 0.2,
  hiddenByMarks: 0.03,
  shownByMarks: 0.3,
  marksByWideness: 8,
  marksByBackground: 15,
  bySharpestPlaces: 0.75,
  bySmoothing: 0.5,
  byVideo: 0.3,
  edges: 0,
  edgesByWideness: 0,
  soft: 0,
  softByThinness: 0.5,
  softnessIfSharp: 0.2,
  deviation: 0.02,
  deviationByBlur: 0.15,
  deviationByEdges: 1.7,
  deviationIfPeriodic: 1.7,
  deviationIfSoft: 0.1,
};
const isOfDeviation = (name: string): boolean => name.startsWith('deviation');
const unitsOf = (ofDeviation: boolean, held: Partial<BlurNumbers>): Partial<BlurNumbers> =>
  Object.fromEntries(
    Object.keys(START)
      .filter((name) => isOfDeviation(name) === ofDeviation && !(name in held))
      .map((name) => [name, ofDeviation || name === 'hiddenByMarks' ? 0.1 : 1]),
  );

/** What the right blur counts for. A ruling or a soft scene says little of it, and blobs, print and video show a wrong one most. */
const STAKES: Record<string, number> = {
  ruling: 0.15,
  'soft scene': 0.3,
  blobs: 2,
  'soft optics': 2,
  print: 3,
  'real motion': 2,
};
/** In dB. A stack that no blur lifts so far above bicubic has some other trouble. */
const LEAST_GAIN = 0.3;

/** The blur is to be right and cost little in the median, and the result is never to fall to bicubic. */
function costOf({ trouble, witnesses, errors, bicubic }: BlurRecord): (numbers: BlurNumbers) => number {
  const best = bestIn(errors);
  return (numbers) => {
    const { variance } = inferRoundBlur(witnesses, numbers);
    const error = errorUnder(errors, variance, inferSoftness(witnesses, variance, numbers));
    const miss = Math.hypot(logWidth(variance) - best.logWidth, 0.05);
    const shortfall = Math.log1p(Math.exp(3 * (error - bicubic)));
    const loss = Math.log1p(error - best.error);
    return 2 * (STAKES[trouble] ?? 1) * (miss + loss) + 0.15 * loss + 0.7 * Math.log1p(shortfall);
  };
}

/** Of the best blur, under a Laplace law with the estimate's variance. */
function surpriseOf({ witnesses, errors }: BlurRecord): (numbers: BlurNumbers) => number {
  const best = Math.exp(bestIn(errors).logWidth) - PIXEL_VARIANCE;
  return (numbers) => {
    const { variance, deviation } = inferRoundBlur(witnesses, numbers);
    return Math.log(deviation) + (Math.SQRT2 * Math.abs(variance - best)) / deviation;
  };
}

export const blurFitting: Fitting<BlurRecord, BlurNumbers> = {
  file: 'src-core/estimate/blur/round-blur.json',
  count: 400,
  // Any softness of the scenes would be learnt as the witnesses' own error.
  shrinking: 'lanczos',
  async measure(drawn) {
    const { trouble, truth, stack, scale } = drawn;
    const job = await jobOf(drawn);
    const { model, findings } = await estimate(job);
    if (!findings) throw new Error('The blur was not searched for.');
    // Missing pixels would leave the enlargement unknown everywhere.
    const samples = Float32Array.from(stack.frames[0].samples, (value) => value || 0);
    return {
      trouble,
      witnesses: findings.witnesses,
      errors: await tabulateErrors(truth, job, model, findings),
      bicubic: decibelsOf(enlargeBicubic({ ...stack.frames[0], samples }, scale), truth),
    };
  },
  fitTo(records, held) {
    const useful = records.filter(({ errors, bicubic }) => bicubic - bestIn(errors).error > LEAST_GAIN);
    const total = (costs: ReturnType<typeof costOf>[]) => (numbers: BlurNumbers) =>
      sumOf(costs, (cost) => cost(numbers));
    return minimise(
      total(useful.map(surpriseOf)),
      minimise(total(useful.map(costOf)), { ...START, ...held }, unitsOf(false, held)),
      unitsOf(true, held),
    );
  },
  judge(records, numbers) {
    const errors = records.map(({ witnesses, errors }) => {
      const { variance } = inferRoundBlur(witnesses, numbers);
      return errorUnder(errors, variance, inferSoftness(witnesses, variance, numbers));
    });
    const losses = errors.map((error, index) => error - bestIn(records[index].errors).error);
    return {
      'median loss': median(losses),
      'worst loss': Math.max(...losses),
      'least gain': Math.min(...errors.map((error, index) => records[index].bicubic - error)),
    };
  },
};
