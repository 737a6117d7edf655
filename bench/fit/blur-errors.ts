// How wrong a result is under each choice of the blur that is solved for, and of how much of that is then put back.

import { logWidth } from '../../src-core/estimate/blur/round-blur.ts';
import type { BlurFindings } from '../../src-core/estimate/blur/shared-blur.ts';
import { withRound } from '../../src-core/estimate/blur/shared-blur.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import type { ImagingModel } from '../../src-core/model/imaging-model.ts';
import { withBlur, withOptics } from '../../src-core/model/imaging-model.ts';
import { PIXEL_VARIANCE } from '../../src-core/model/optics/blur-shape.ts';
import { clamp, sumOf } from '../../src-core/numeric/statistics.ts';
import type { Job } from '../../src-core/register/job.ts';
import { rmsError } from '../../src-core/simulation/measures.ts';
import { blur } from '../../src-core/simulation/optics.ts';
import { readResult, solve } from './solve.ts';

/** In dB: a row for each of `SOLVED` that is worth solving, with an entry for each of `UNDONE` up to a little past it. */
export type ErrorTable = readonly (readonly number[])[];

/** Variances, in frame pixels². */
const SOLVED = [0, 0.08, 0.2, 0.4, 0.72, 1.2, 2];
const UNDONE = Array.from({ length: 26 }, (_, index) => 0.05 * Math.exp(index / 6.7) - PIXEL_VARIANCE);
/** In dB: the least that each step past the table's end costs, and how near to the best an entry is nearly as good. */
const BEYOND = { row: 1, entry: 0.5 };
const NEARLY_BEST = 0.1;

export const decibelsOf = (estimate: Picture, truth: Picture): number => 20 * Math.log10(rmsError(estimate, truth));

/** Widens a picture's blur by a variance in its own pixels², or below zero narrows it. */
function diffuse(picture: Picture, variance: number): Picture {
  const steps = Math.ceil(Math.abs(variance) / 0.25) + 1;
  const side = variance / (2 * steps);
  let kernel = new Float64Array([1]);
  for (let step = 0; step < steps; step++) {
    const at = (tap: number): number => kernel[tap] ?? 0;
    kernel = new Float64Array(kernel.length + 2).map(
      (_, tap) => side * (at(tap) + at(tap - 2)) + (1 - 2 * side) * at(tap - 1),
    );
  }
  const spare = Math.max(0, steps - Math.ceil(4 * Math.sqrt(Math.abs(variance)) + 3));
  return blur(picture, kernel.subarray(spare, kernel.length - spare), 'mirror');
}

export async function tabulateErrors(
  truth: Picture,
  job: Job,
  model: ImagingModel,
  { shape, pixel, witnesses }: BlurFindings,
): Promise<ErrorTable> {
  const table = [];
  for (const [index, solved] of SOLVED.entries()) {
    if (index > 2 && SOLVED[index - 1] > 1.15 * witnesses.evidence) break;
    const tile = await solve(job, withOptics(withBlur(model, { softness: 0 }), withRound(shape, solved), pixel));
    const mean = readResult(tile, tile.posteriors[0].mean, model.units.level, model.units.unit);
    const tried = UNDONE.filter((undone) => undone < 1.3 * (SOLVED[index + 1] ?? solved) + 0.05);
    table.push(tried.map((undone) => decibelsOf(diffuse(mean, (solved - undone) * model.scale ** 2), truth)));
  }
  return table;
}

function entryOf(table: ErrorTable, row: number, entry: number): number {
  const errors = table[Math.min(row, table.length - 1)];
  const last = errors.length - 1;
  const slope = Math.max(BEYOND.entry, errors[last] - errors[last - 1]);
  return (errors[entry] ?? errors[last] + slope * (entry - last)) + BEYOND.row * Math.max(0, row - table.length + 1);
}

/** The value of a list that runs over these variances, between its entries. */
function interpolate(variances: readonly number[], variance: number, valueAt: (index: number) => number): number {
  const index = clamp(
    variances.findLastIndex((each) => each <= variance),
    0,
    variances.length - 2,
  );
  const [low, high] = [logWidth(variances[index]), logWidth(variances[index + 1])];
  const share = clamp((logWidth(variance) - low) / (high - low), 0, 1);
  return (1 - share) * valueAt(index) + share * valueAt(index + 1);
}

export function errorUnder(table: ErrorTable, undone: number, softness: number): number {
  return interpolate(SOLVED, undone + softness, (row) =>
    interpolate(UNDONE, undone, (entry) => entryOf(table, row, entry)),
  );
}

/** The least error, and the blur whose undoing gives it, as its `logWidth`. */
export function bestIn(table: ErrorTable): { error: number; logWidth: number } {
  const errors = UNDONE.map((_, entry) => Math.min(...table.map((_, row) => entryOf(table, row, entry))));
  const error = Math.min(...errors);
  const weights = errors.map((each) => Math.exp((error - each) / NEARLY_BEST));
  return { error, logWidth: sumOf(UNDONE, (each, at) => weights[at] * logWidth(each)) / sumOf(weights, Number) };
}
