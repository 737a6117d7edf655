// Differential photometry: light = the star's own level · the transparency of its zone in that frame. Each star is
// divided by what the others say of the transparency, and a star that varies has no say, after Broeg, Fernández and
// Neuhäuser (2005).

import { sharedSamples } from '../../image/stack.ts';
import { LightFlag, type Photometry } from '../../model/stars/sky.ts';
import { normalScore, quantile, sumOf, weightedMedian, weightedQuantile } from '../../numeric/statistics.ts';

/** One zone's stars. Each list of measurements runs star by star, and frame by frame within a star. */
export interface ZoneLights {
  /** Each star's flux over all frames. */
  readonly levels: readonly number[];
  readonly flux: Float32Array;
  readonly variance: Float32Array;
  readonly flags: Uint8Array;
}

interface Curve {
  readonly zone: number;
  readonly flux: Float32Array;
  readonly variance: Float32Array;
  readonly flags: Uint8Array;
  /** The frames in which it is fit to compare with. */
  readonly sound: readonly number[];
  level: number;
  /** The variance of its own changes, as a share of its level². */
  variability: number;
  isCompared: boolean;
}

/** A point's variance is `scale` times that of its fit, plus `floor` times its flux². The constant stars give both. */
interface ErrorLaw {
  readonly scale: number;
  readonly floor: number;
}

interface Estimate {
  readonly value: number;
  readonly variance: number;
}

/** For each frame, what the stars other than this one say of its transparency. */
type Comparison = (curve: Curve, frame: number) => Estimate;

const ROUNDS = 8;
/** At first no star is trusted to better than this share, so that the brightest cannot outvote the rest. */
const FIRST_FLOOR = 0.01;
/** In deviations of χ²: a star that changes by more is left out of the comparison. */
const VARIES = 3;
const LEAST_COMPARED = 3;
/** As shares: what zones differ by at the least, and the error under which two zones count alike in measuring that. */
const PATCHINESS = { least: 0.003, usual: 0.01 };
/** The error law is in the comparison's error too, so a whole step would overshoot. */
const STEP = 0.6;
/** Of three bright stars, two may vary without raising the floor. */
const FLOOR_QUANTILE = 0.3;
const LEAST_FOR_SCALE = 5;
const MEDIAN_OF_CHI_SQUARED = 0.455;

/** As a share of the star's level. */
function ratioOf({ flux, variance, level }: Curve, frame: number, { scale, floor }: ErrorLaw): Estimate {
  return { value: flux[frame] / level, variance: (scale * variance[frame] + floor * flux[frame] ** 2) / level ** 2 };
}

/** For each zone, the mean of the others, which it may differ from as much as they do from each other. */
function fromOtherZones(sums: readonly number[], weights: readonly number[]): Estimate[] {
  const meansOfOthers = (patchiness: number): Estimate[] => {
    const shares = weights.map((weight) => 1 / (1 / weight + patchiness));
    const terms = sums.map((sum, zone) => (shares[zone] * sum) / weights[zone] || 0);
    const [sum, total] = [sumOf(terms, Number), sumOf(shares, Number)];
    return shares.map((share, zone) =>
      total > share * (1 + 1e-9)
        ? { value: (sum - terms[zone]) / (total - share), variance: 1 / (total - share) + patchiness }
        : { value: 0, variance: Number.POSITIVE_INFINITY },
    );
  };
  const square = (sumOf(sums, Number) / sumOf(weights, Number)) ** 2 || 1;
  const usual = PATCHINESS.usual ** 2 * square;
  const others = meansOfOthers(usual);
  const excesses = others.map(
    ({ value }, zone) => (sums[zone] / weights[zone] - value) ** 2 / MEDIAN_OF_CHI_SQUARED - 1 / weights[zone],
  );
  const says = others.map(({ variance }, zone) => 1 / (1 / weights[zone] + variance) ** 2);
  return meansOfOthers(Math.max(PATCHINESS.least ** 2 * square, weightedMedian(excesses, says)));
}

function compare(curves: readonly Curve[], zones: number, frames: number, law: ErrorLaw): Comparison {
  const [sums, weights] = [0, 1].map(() => Array.from({ length: frames }, () => new Array<number>(zones).fill(0)));
  const termOf = (curve: Curve, frame: number): { sum: number; weight: number } => {
    if (!curve.isCompared || curve.flags[frame] !== LightFlag.good) return { sum: 0, weight: 0 };
    const { value, variance } = ratioOf(curve, frame, law);
    const weight = 1 / (variance + curve.variability * value ** 2);
    return { sum: weight * value, weight };
  };
  for (const curve of curves) {
    for (const frame of curve.sound) {
      const { sum, weight } = termOf(curve, frame);
      sums[frame][curve.zone] += sum;
      weights[frame][curve.zone] += weight;
    }
  }
  const elsewhere = sums.map((_, frame) => fromOtherZones(sums[frame], weights[frame]));
  return (curve, frame) => {
    const { sum, weight } = termOf(curve, frame);
    const { value, variance } = elsewhere[frame][curve.zone];
    const ofZone = weights[frame][curve.zone];
    const total = (ofZone > weight * (1 + 1e-12) ? ofZone - weight : 0) + 1 / variance;
    return { value: (sums[frame][curve.zone] - sum + value / variance) / total, variance: 1 / total };
  };
}

/** How a star's corrected points scatter about their mean. */
interface Scatter {
  readonly curve: Curve;
  /** As a share of its level. */
  readonly mean: number;
  /** χ² over its median for a constant star, and its distance from the expected, in deviations. */
  readonly misfit: number;
  readonly significance: number;
  readonly freedom: number;
  /** A typical point's variance, as a share of the level²: in all, and by the fit alone. */
  readonly variance: number;
  readonly fitted: number;
}

function scatterOf(curve: Curve, comparison: Comparison, law: ErrorLaw): Scatter[] {
  const values: number[] = [];
  const weights: number[] = [];
  let ofFits = 0;
  for (const frame of curve.sound) {
    const own = ratioOf(curve, frame, law);
    const air = comparison(curve, frame);
    const variance = (own.variance + air.variance) / air.value ** 2;
    if (!(air.value > 0 && Number.isFinite(variance))) continue;
    values.push(own.value / air.value);
    weights.push(1 / variance);
    ofFits += (curve.level * air.value) ** 2 / curve.variance[frame];
  }
  if (values.length < 2) return [];
  const total = sumOf(weights, Number);
  const mean = sumOf(values, (value, at) => weights[at] * value) / total;
  const freedom = values.length - 1;
  const reduced = sumOf(values, (value, at) => weights[at] * (value - mean) ** 2) / freedom;
  const [misfit, significance] = [reduced / (1 - 2 / (9 * freedom)) ** 3, normalScore(reduced, freedom)];
  return [
    { curve, mean, misfit, significance, freedom, variance: values.length / total, fitted: values.length / ofFits },
  ];
}

/**
 * By quantiles over the stars, which a few variables do not move. The bright ones give the floor. The faint ones give the
 * scale, by their median less its own error.
 */
function improveLaw(scatters: readonly Scatter[], law: ErrorLaw): ErrorLaw {
  const third = scatters.map(({ fitted }) => fitted).sort((first, second) => first - second)[LEAST_COMPARED - 1];
  // What the fit's own noise could have added to a star's scatter is not counted.
  const excesses = scatters.map(
    ({ misfit, variance, fitted, freedom }) => (misfit - 1) * variance - fitted / Math.sqrt(2 * freedom),
  );
  const says = scatters.map(({ fitted }) => 1 / (Math.max(fitted, third ?? 0) + law.floor) ** 2);
  const noisy = scatters.filter(({ fitted, variance }) => law.scale * fitted > variance / 2);
  const misfit = quantile(
    noisy.map((scatter) => scatter.misfit),
    0.5 - 0.5 / Math.sqrt(noisy.length),
  );
  return {
    scale: noisy.length < LEAST_FOR_SCALE ? law.scale : Math.max(1, law.scale * misfit ** STEP),
    floor: Math.max(0, law.floor + STEP * weightedQuantile(excesses, says, FLOOR_QUANTILE)),
  };
}

function curvesOf(zones: readonly ZoneLights[], frames: number): Curve[] {
  return zones.flatMap((lights, zone) =>
    lights.levels.map((level, star) => {
      const range = [star * frames, (star + 1) * frames] as const;
      const [flux, variance] = [lights.flux.subarray(...range), lights.variance.subarray(...range)];
      const flags = lights.flags.subarray(...range);
      const sound = Array.from(flags.keys()).filter((frame) => flags[frame] === LightFlag.good);
      return { zone, flux, variance, flags, sound, level, variability: FIRST_FLOOR ** 2, isCompared: level > 0 };
    }),
  );
}

/** The stars keep their order, zone by zone. Fluxes are under the reference frame's transparency, as the levels are. */
export function correctTransparency(zones: readonly ZoneLights[], frames: number): Photometry {
  const curves = curvesOf(zones, frames);
  let law: ErrorLaw = { scale: 1, floor: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    const comparison = compare(curves, zones.length, frames, law);
    const scatters = curves.flatMap((curve) => scatterOf(curve, comparison, law));
    const isConstant = ({ significance }: Scatter): boolean => significance < VARIES;
    const mayChoose = scatters.filter(isConstant).length >= LEAST_COMPARED;
    const usual = weightedMedian(
      scatters.map(({ mean }) => mean),
      scatters.map(({ variance }) => 1 / (variance + FIRST_FLOOR ** 2)),
    );
    for (const scatter of scatters) {
      const { curve, mean, misfit, variance } = scatter;
      // Two stars that each took the other's word in full would trade places for ever.
      if (mean > 0) curve.level *= Math.sqrt(mean / usual);
      curve.variability = isConstant(scatter) ? 0 : (misfit - 1) * variance;
      curve.isCompared = mean > 0 && (isConstant(scatter) || !mayChoose);
    }
    if (round > 0 && scatters.length > 0) law = improveLaw(scatters, law);
  }

  const comparison = compare(curves, zones.length, frames, law);
  const [flux, fluxStd] = [0, 1].map(() => sharedSamples(Float32Array, curves.length * frames));
  const flags = sharedSamples(Uint8Array, flux.length);
  curves.forEach((curve, star) => {
    for (let frame = 0, at = star * frames; frame < frames; frame++, at++) {
      const [own, air] = [ratioOf(curve, frame, law), comparison(curve, frame)];
      const isKnown = air.value > 0 && Number.isFinite(air.variance);
      flags[at] = isKnown || curve.flags[frame] > LightFlag.clipped ? curve.flags[frame] : LightFlag.alone;
      flux[at] = isKnown ? curve.flux[frame] / air.value : Number.NaN;
      fluxStd[at] = Math.sqrt(curve.level ** 2 * own.variance + flux[at] ** 2 * air.variance) / air.value;
    }
  });
  return { flux, fluxStd, flags };
}
