import type { BlurSpectrum } from '../model/optics/blur.ts';
import type { PriorSpectrum } from '../model/prior/prior.ts';
import { solveLinear } from '../numeric/linear-system.ts';
import { sumOf } from '../numeric/statistics.ts';

/** The tables have an entry for each octave of r = prior / data, from 2^LOWEST_OCTAVE. */
export const LOWEST_OCTAVE = -20;
const FREQUENCIES_PER_AXIS = 14;

/** Around one pixel, Q is nearly data · (Ĥ² + r·|D̂|²). These tables say what follows for each r, as pairs: a value, and the step to the next. */
export interface LocalTables {
  readonly highestOctave: number;
  /** For each band: its share in the filter (Ĥ² + r·|D̂|²)^(−½). */
  readonly gains: readonly Float32Array[];
  /** The standard deviation of a pixel, times √data, once the image is under a Gaussian of this variance. */
  deviationsUnder(softness: number): Float32Array;
}

interface Frequency {
  readonly across: number;
  readonly down: number;
  /** Its share of the frequency plane. */
  readonly share: number;
  readonly data: number;
  readonly prior: number;
}

/** The mean power that sampling a cubic spline at scattered places passes. */
function splinePower(frequency: number): number {
  return (2416 + 2382 * Math.cos(frequency) + 240 * Math.cos(2 * frequency) + 2 * Math.cos(3 * frequency)) / 5040;
}

/** Frequencies that crowd towards zero, where a strong prior puts all the detail. */
function sampleFrequencies(blur: BlurSpectrum, prior: PriorSpectrum): Frequency[] {
  const steps = Array.from({ length: FREQUENCIES_PER_AXIS }, (_, i) => (i + 0.5) / FREQUENCIES_PER_AXIS);
  return steps.flatMap((u) =>
    steps.map((v) => {
      const [across, down] = [Math.PI * u * u, Math.PI * v * v];
      return {
        across,
        down,
        share: (4 * u * v) / FREQUENCIES_PER_AXIS ** 2,
        data: blur.power(across, down) * splinePower(across) * splinePower(down),
        prior: prior.power(across, down),
      };
    }),
  );
}

function withSteps(table: readonly number[]): Float32Array {
  return new Float32Array(table.flatMap((value, entry) => [value, (table[entry + 1] ?? value) - value]));
}

/** Band j is the image after the first j binomial filters, whose taps are `gaps` apart. */
export function tabulateLocalSpectrum(blur: BlurSpectrum, prior: PriorSpectrum, gaps: readonly number[]): LocalTables {
  const frequencies = sampleFrequencies(blur, prior);
  const size = gaps.length + 1;
  const bands = frequencies.map(({ across, down }) => {
    const responses = [1];
    for (const gap of gaps) {
      responses.push(
        responses[responses.length - 1] * (Math.cos((gap * across) / 2) * Math.cos((gap * down) / 2)) ** 2,
      );
    }
    return responses;
  });
  // Past this the widest band is too narrow to follow the prior.
  const highestOctave = Math.round(2 * prior.order * Math.log2(2 * gaps[gaps.length - 1]));
  const fits = Array.from({ length: highestOctave - LOWEST_OCTAVE + 1 }, (_, entry) => {
    const ratio = 2 ** (entry + LOWEST_OCTAVE);
    const normal = Array.from({ length: size }, () => new Array<number>(size).fill(0));
    const target = new Array<number>(size).fill(0);
    // Least squares on the relative error, which is what the condition number feels.
    for (let f = 0; f < frequencies.length; f++) {
      const { data, prior } = frequencies[f];
      const power = data + ratio * prior;
      const weight = Math.sqrt(power);
      for (let i = 0; i < size; i++) {
        target[i] += weight * bands[f][i];
        for (let j = 0; j < size; j++) normal[i][j] += power * bands[f][i] * bands[f][j];
      }
    }
    return { ratio, gains: solveLinear(normal, target) };
  });
  return {
    highestOctave,
    gains: Array.from({ length: size }, (_, band) => withSteps(fits.map(({ gains }) => gains[band]))),
    deviationsUnder(softness) {
      const shares = frequencies.map(
        ({ across, down, share }) => share * Math.exp(-softness * (across ** 2 + down ** 2)),
      );
      const varianceAt = (ratio: number): number =>
        sumOf(frequencies, ({ data, prior }, f) => shares[f] / (data + ratio * prior));
      return withSteps(fits.map(({ ratio }) => Math.sqrt(varianceAt(ratio))));
    },
  };
}
