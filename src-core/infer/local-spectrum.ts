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
  return new Float32Array(table.flatMap((value, entry) => [value, (table[entry + 1] ?? value) - value]));
}

/** The last entry's octave. Past it the widest band is too narrow to follow the prior. */
export function highestOctave({ order }: PriorSpectrum, gaps: readonly number[]): number {
  return Math.round(2 * order * Math.log2(2 * gaps[gaps.length - 1]));
}

function ratiosFor(prior: PriorSpectrum, gaps: readonly number[]): number[] {
  return Array.from({ length: highestOctave(prior, gaps) - LOWEST_OCTAVE + 1 }, (_, at) => 2 ** (at + LOWEST_OCTAVE));
}

const binomialResponse = (frequency: number): number => Math.cos(frequency / 2) ** 2;

/** Band j is the image after the first j binomial filters, whose taps are `gaps` apart. */
function responsesOfBands({ across, down }: Frequency, gaps: readonly number[]): number[] {
  const responses = [1];
  for (const gap of gaps)
    responses.push(responses[responses.length - 1] * binomialResponse(gap * across) * binomialResponse(gap * down));
  return responses;
}

/**
 * Each band's share in the filter power^(−½), for a power that is a sum of these parts times any `amounts`. It is a
 * least-squares fit on the relative error, which is what the condition number feels.
 */
function gainFitter(
  bands: readonly (readonly number[])[],
  parts: readonly (readonly number[])[],
): (amounts: readonly number[]) => number[] {
  const indices = [...bands[0].keys()];
  const normals = parts.map((part) =>
    indices.map((i) => indices.map((j) => sumOf(bands, (band, f) => part[f] * band[i] * band[j]))),
  );
  return (amounts) => {
    const normal = indices.map(() => indices.map(() => 0));
    const target = indices.map(() => 0);
    normals.forEach((ofPart, part) => {
      for (const i of indices) for (const j of indices) normal[i][j] += amounts[part] * ofPart[i][j];
    });
    for (let f = 0; f < bands.length; f++) {
      let power = 0;
      for (let part = 0; part < parts.length; part++) power += amounts[part] * parts[part][f];
      const weight = Math.sqrt(power);
      for (let i = 0; i < target.length; i++) target[i] += weight * bands[f][i];
    }
    return solveLinear(normal, target);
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
