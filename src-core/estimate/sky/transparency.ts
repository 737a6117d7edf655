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
  /** Its weight in each frame of the last comparison. */
  readonly says: Float64Array;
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

/** What the stars say of the transparency of one zone, frame by frame. */
interface Comparison {
  /** Over its own stars: their weights, and their weighted ratios. */
  readonly weights: Float64Array;
  readonly sums: Float64Array;
  /** The same, from the other zones. */
  readonly outerWeights: Float64Array;
  readonly outerSums: Float64Array;
}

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

/** Of a point, as a share of the star's level². */
function varianceOf({ flux, variance, level }: Curve, frame: number, { scale, floor }: ErrorLaw): number {
  return (scale * variance[frame] + floor * flux[frame] * flux[frame]) / (level * level);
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

function addToComparison(curve: Curve, { weights, sums }: Comparison, law: ErrorLaw): void {
  for (let frame = 0; frame < sums.length; frame++) {
    curve.says[frame] = 0;
    if (!curve.isCompared || curve.flags[frame] !== LightFlag.good) continue;
    const ratio = curve.flux[frame] / curve.level;
    const weight = 1 / (varianceOf(curve, frame, law) + curve.variability * ratio * ratio);
    curve.says[frame] = weight;
    weights[frame] += weight;
    sums[frame] += weight * ratio;
  }
}

/** For each zone. It notes each star's say. */
function compare(curves: readonly Curve[], zones: number, frames: number, law: ErrorLaw): Comparison[] {
  const comparisons = Array.from({ length: zones }, () => {
    const [weights, sums, outerWeights, outerSums] = [0, 1, 2, 3].map(() => new Float64Array(frames));
    return { weights, sums, outerWeights, outerSums };
  });
  curves.forEach((curve) => {
    addToComparison(curve, comparisons[curve.zone], law);
  });
  for (let frame = 0; frame < frames; frame++) {
    const elsewhere = fromOtherZones(
      comparisons.map(({ sums }) => sums[frame]),
      comparisons.map(({ weights }) => weights[frame]),
    );
    elsewhere.forEach(({ value, variance }, zone) => {
      comparisons[zone].outerWeights[frame] = 1 / variance;
      comparisons[zone].outerSums[frame] = value / variance;
    });
  }
  return comparisons;
}

/** The precision with which the stars other than this one know the transparency. */
function weightOfOthers({ says }: Curve, frame: number, { weights, outerWeights }: Comparison): number {
  return (weights[frame] > says[frame] * (1 + 1e-12) ? weights[frame] - says[frame] : 0) + outerWeights[frame];
}

/** That, times the transparency. */
function sumOfOthers({ says, flux, level }: Curve, frame: number, { sums, outerSums }: Comparison): number {
  return sums[frame] - (says[frame] && (says[frame] * flux[frame]) / level) + outerSums[frame];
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

/** Null with fewer than two points. */
function scatterOf(curve: Curve, comparison: Comparison, law: ErrorLaw): Scatter | null {
  let count = 0;
  let total = 0;
  let mean = 0;
  let squares = 0;
  let ofFits = 0;
  for (let frame = 0; frame < curve.flags.length; frame++) {
    if (curve.flags[frame] !== LightFlag.good) continue;
    const ofAir = weightOfOthers(curve, frame, comparison);
    const air = sumOfOthers(curve, frame, comparison) / ofAir;
    const weight = (air * air) / (varianceOf(curve, frame, law) + 1 / ofAir);
    if (!(air > 0 && weight > 0)) continue;
    // A running mean and scatter.
    const off = curve.flux[frame] / curve.level / air - mean;
    squares += (off * off * weight * total) / (total + weight);
    total += weight;
    mean += (off * weight) / total;
    ofFits += (curve.level * air) ** 2 / curve.variance[frame];
    count++;
  }
  if (count < 2) return null;
  const freedom = count - 1;
  const misfit = squares / freedom / (1 - 2 / (9 * freedom)) ** 3;
  const significance = normalScore(squares / freedom, freedom);
  return { curve, mean, misfit, significance, freedom, variance: count / total, fitted: count / ofFits };
}

/**
 * By quantiles over the stars, which a few variables do not move. The bright ones give the floor. The faint ones give the
 * scale, by their median less its own error.
 */
function improveLaw(scatters: readonly Scatter[], law: ErrorLaw): ErrorLaw {
  const third =
    scatters.length < LEAST_COMPARED
      ? 0
      : quantile(
          scatters.map(({ fitted }) => fitted),
          (LEAST_COMPARED - 0.5) / scatters.length,
        );
  // What the fit's own noise could have added to a star's scatter is not counted.
  const excesses = scatters.map(
    ({ misfit, variance, fitted, freedom }) => (misfit - 1) * variance - fitted / Math.sqrt(2 * freedom),
  );
  const says = scatters.map(({ fitted }) => 1 / (Math.max(fitted, third) + law.floor) ** 2);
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
  return zones.flatMap((lights, zone) => {
    const says = new Float64Array(lights.flux.length);
    return lights.levels.map((level, star) => {
      const first = star * frames;
      const end = first + frames;
      return {
        zone,
        flux: lights.flux.subarray(first, end),
        variance: lights.variance.subarray(first, end),
        flags: lights.flags.subarray(first, end),
        says: says.subarray(first, end),
        level,
        variability: FIRST_FLOOR ** 2,
        isCompared: level > 0,
      };
    });
  });
}

/** The stars keep their order, zone by zone. Fluxes are under the reference frame's transparency, as the levels are. */
export function correctTransparency(zones: readonly ZoneLights[], frames: number): Photometry {
  const curves = curvesOf(zones, frames);
  let law: ErrorLaw = { scale: 1, floor: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    const comparisons = compare(curves, zones.length, frames, law);
    const scatters = curves
      .map((curve) => scatterOf(curve, comparisons[curve.zone], law))
      .filter((each) => each !== null);
    const isConstant = ({ significance }: Scatter): boolean => significance < VARIES;
    const mayChoose = scatters.filter(isConstant).length >= LEAST_COMPARED;
    const usual = weightedMedian(
      scatters.map(({ mean }) => mean),
      scatters.map(({ variance }) => 1 / (variance + FIRST_FLOOR ** 2)),
    );
    scatters.forEach((scatter) => {
      const { curve, mean, misfit, variance } = scatter;
      // Two stars that each took the other's word in full would trade places for ever.
      if (mean > 0) curve.level *= Math.sqrt(mean / usual);
      curve.variability = isConstant(scatter) ? 0 : (misfit - 1) * variance;
      curve.isCompared = mean > 0 && (isConstant(scatter) || !mayChoose);
    });
    if (round > 0 && scatters.length > 0) law = improveLaw(scatters, law);
  }

  const comparisons = compare(curves, zones.length, frames, law);
  const [flux, fluxStd] = [0, 1].map(() => sharedSamples(Float32Array, curves.length * frames));
  const flags = sharedSamples(Uint8Array, flux.length);
  curves.forEach((curve, star) => {
    for (let frame = 0, at = star * frames; frame < frames; frame++, at++) {
      const ofAir = weightOfOthers(curve, frame, comparisons[curve.zone]);
      const air = sumOfOthers(curve, frame, comparisons[curve.zone]) / ofAir;
      const isKnown = air > 0 && ofAir > 0;
      flags[at] = isKnown || curve.flags[frame] > LightFlag.clipped ? curve.flags[frame] : LightFlag.alone;
      flux[at] = isKnown ? curve.flux[frame] / air : Number.NaN;
      fluxStd[at] = Math.sqrt(curve.level ** 2 * varianceOf(curve, frame, law) + flux[at] ** 2 / ofAir) / air;
    }
  });
  return { flux, fluxStd, flags };
}
