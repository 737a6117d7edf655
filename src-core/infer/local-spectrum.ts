// Around one pixel, Q is nearly data · (Ĥ² + r·|D̂|²). The tables here say what follows for each r, as pairs: a value, and
// the step to the next.

import type { BlurSpectrum } from '../model/optics/blur.ts';
import type { PriorSpectrum } from '../model/prior/prior.ts';
import { solveLinear } from '../numeric/linear-system.ts';
import { sumOf } from '../numeric/statistics.ts';

/** The tables have an entry for each octave of r = prior / data, from 2^LOWEST_OCTAVE. */
export const LOWEST_OCTAVE = -20;
const FREQUENCIES_PER_AXIS = 14;

/** The tables for a prior whose axes differ have one for each octave of across / down, up to this either way. */
export const GREATEST_TILT = 8;

interface Frequency {
  readonly across: number;
  readonly down: number;
  /** Its share of the frequency plane. */
  readonly share: number;
  readonly data: number;
}

/** The mean power that sampling a cubic spline at scattered places passes. */
function splinePower(frequency: number): number {
  return (2416 + 2382 * Math.cos(frequency) + 240 * Math.cos(2 * frequency) + 2 * Math.cos(3 * frequency)) / 5040;
}

/** Frequencies that crowd towards zero, where a strong prior puts all the detail. */
function sampleFrequencies(blur: BlurSpectrum): Frequency[] {
  const steps = Array.from({ length: FREQUENCIES_PER_AXIS }, (_, i) => (i + 0.5) / FREQUENCIES_PER_AXIS);
  return steps.flatMap((u) =>
    steps.map((v) => {
      const [across, down] = [Math.PI * u * u, Math.PI * v * v];
      return {
        across,
        down,
        share: (4 * u * v) / FREQUENCIES_PER_AXIS ** 2,
        data: blur.power(across, down) * splinePower(across) * splinePower(down),
      };
    }),
  );
}

function withSteps(table: readonly number[]): Float32Array {
  const pairs = new Float32Array(2 * table.length);
  for (let entry = 0; entry < table.length; entry++) {
    pairs[2 * entry] = table[entry];
    if (entry > 0) pairs[2 * entry - 1] = table[entry] - table[entry - 1];
  }
  return pairs;
}

/** The last entry's octave. Past it the widest band is too narrow to follow the prior. */
export function highestOctave({ order }: PriorSpectrum, gaps: readonly number[]): number {
  return Math.round(2 * order * Math.log2(2 * gaps[gaps.length - 1]));
}

function ratiosFor(prior: PriorSpectrum, gaps: readonly number[]): number[] {
  return Array.from({ length: highestOctave(prior, gaps) - LOWEST_OCTAVE + 1 }, (_, at) => 2 ** (at + LOWEST_OCTAVE));
}

/** Of the taps [1 2 1]. */
const binomialResponse = (frequency: number): number => 2 + 2 * Math.cos(frequency);

/** Band j is the image after the first j binomial filters, whose taps are `gaps` apart. */
function responsesOfBands({ across, down }: Frequency, gaps: readonly number[]): number[] {
  const responses = [1];
  for (const gap of gaps)
    responses.push(responses[responses.length - 1] * binomialResponse(gap * across) * binomialResponse(gap * down));
  return responses;
}

/** Σ first · second · third, where there is one. */
function sumProducts(first: Float64Array, second: Float64Array, third?: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < first.length; at++) sum += first[at] * second[at] * (third ? third[at] : 1);
  return sum;
}

/** out = Σ amounts · parts. */
function mixParts(out: Float64Array, parts: readonly Float64Array[], amounts: readonly number[]): void {
  out.fill(0);
  for (let part = 0; part < parts.length; part++) {
    const values = parts[part];
    const amount = amounts[part];
    for (let at = 0; at < out.length; at++) out[at] += amount * values[at];
  }
}

function takeRoots(values: Float64Array): void {
  for (let at = 0; at < values.length; at++) values[at] = Math.sqrt(values[at]);
}

/**
 * Each band's share in the filter power^(−½), for a power that is a sum of these parts times any `amounts`. It is a
 * least-squares fit on the relative error, which is what the condition number feels. Every run makes hundreds of fits
 * before any of this is compiled, so the loops are small and apart.
 */
function gainFitter(
  responses: readonly (readonly number[])[],
  spectra: readonly (readonly number[])[],
): (amounts: readonly number[]) => number[] {
  const bands = responses[0].map((_, band) => new Float64Array(responses.map((each) => each[band])));
  const parts = spectra.map((spectrum) => new Float64Array(spectrum));
  const normals = parts.map(
    (part) => new Float64Array(bands.flatMap((first) => bands.map((second) => sumProducts(part, first, second)))),
  );
  const [normal, weights] = [normals[0].slice(), parts[0].slice()];
  const rows = bands.map((_, row) => normal.subarray(row * bands.length));
  return (amounts) => {
    mixParts(normal, normals, amounts);
    mixParts(weights, parts, amounts);
    takeRoots(weights);
    return solveLinear(
      rows,
      bands.map((band) => sumProducts(weights, band)),
    );
  };
}

function tablesByBand(fits: readonly (readonly number[])[]): Float32Array[] {
  return fits[0].map((_, band) => withSteps(fits.map((gains) => gains[band])));
}

/** For each band: its share in the filter (Ĥ² + r·|D̂|²)^(−½). */
export function tabulateGains(blur: BlurSpectrum, prior: PriorSpectrum, gaps: readonly number[]): Float32Array[] {
  const frequencies = sampleFrequencies(blur);
  const gainsAt = gainFitter(
    frequencies.map((frequency) => responsesOfBands(frequency, gaps)),
    [frequencies.map(({ data }) => data), frequencies.map(({ across, down }) => prior.power(across, down))],
  );
  return tablesByBand(ratiosFor(prior, gaps).map((ratio) => gainsAt([1, ratio])));
}

/**
 * The same for a prior across and its mirror image, where r is the mean of their ratios, for one tilt after another. Two
 * more bands follow the first: the image smoothed only across, and only down.
 */
export function tabulateAxisGains(blur: BlurSpectrum, prior: PriorSpectrum, gaps: readonly number[]): Float32Array[] {
  const frequencies = sampleFrequencies(blur);
  const gainsAt = gainFitter(
    frequencies.map((frequency) =>
      responsesOfBands(frequency, gaps).toSpliced(1, 0, ...[frequency.across, frequency.down].map(binomialResponse)),
    ),
    [
      frequencies.map(({ data }) => data),
      frequencies.map(({ across, down }) => prior.power(across, down)),
      frequencies.map(({ across, down }) => prior.power(down, across)),
    ],
  );
  const sharesDown = Array.from({ length: 2 * GREATEST_TILT + 1 }, (_, at) => 2 / (1 + 2 ** (at - GREATEST_TILT)));
  const ratios = ratiosFor(prior, gaps);
  return tablesByBand(
    sharesDown.flatMap((down) => ratios.map((ratio) => gainsAt([1, (2 - down) * ratio, down * ratio]))),
  );
}

/** The standard deviation of a pixel, times √data, once the image is under a Gaussian whose variance is `softness`. */
export function tabulateDeviations(
  blur: BlurSpectrum,
  prior: PriorSpectrum,
  gaps: readonly number[],
  softness: number,
): Float32Array {
  const terms = sampleFrequencies(blur).map(({ across, down, share, data }) => ({
    data,
    roughness: prior.power(across, down),
    share: share * Math.exp(-softness * (across ** 2 + down ** 2)),
  }));
  const varianceAt = (ratio: number): number =>
    sumOf(terms, ({ share, data, roughness }) => share / (data + ratio * roughness));
  return withSteps(ratiosFor(prior, gaps).map((ratio) => Math.sqrt(varianceAt(ratio))));
}
