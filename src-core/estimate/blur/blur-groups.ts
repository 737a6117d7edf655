// Each frame's own blur, gathered into a few groups, since every group costs a blur and a stencil in each step.

import type { ImagingModel } from '../../model/imaging-model.ts';
import { withBlur } from '../../model/imaging-model.ts';
import type { Spread } from '../../model/optics/spread.ts';
import {
  addSpreads,
  axesOf,
  meanVariance,
  NO_SPREAD,
  roundSpread,
  withoutSharpening,
} from '../../model/optics/spread.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import { indexOfLeast, quantile, sumOf } from '../../numeric/statistics.ts';
import { SOFTENING_TERMS } from './softening-evidence.ts';

/** In frame pixels². Frames whose blurs lie within about this of their group's lose nothing by sharing it. */
const CLOSE_ENOUGH = 0.045;
/** How far a frame's blur is expected to be from its group's, before it is seen. */
const EXPECTED_CHANGE = 0.7;
/** Beside this variance, a change of blur is judged: the same change matters less in a frame that is soft already. */
const BASE_VARIANCE = 0.5;
/** An oval whose axes' variances differ by less than this is made round, which is far cheaper. */
const NEARLY_ROUND = 0.12;
const PASSES = 8;

interface Softening {
  readonly spread: Spread;
  /** The variance of its error, summed as in `gapBetween`. */
  readonly error: number;
}

/** The mean square difference of the variances in all directions. */
function gapBetween(first: Spread, second: Spread): number {
  const [xx, xy, yy] = addSpreads(first, second, -1);
  return (3 * xx ** 2 + 2 * xx * yy + 3 * yy ** 2) / 8 + xy ** 2 / 2;
}

function fitSoftening(equations: Float64Array, present: Spread, scale: number, noisePrecision: number): Softening {
  const rows = Array.from({ length: SOFTENING_TERMS }, (_, row) => {
    const start = row * (SOFTENING_TERMS + 1);
    const entries = equations.slice(start, start + SOFTENING_TERMS + 1).map((entry) => noisePrecision * entry);
    entries[row] += (EXPECTED_CHANGE * scale ** 2) ** -2;
    return entries;
  });
  const [xx, xy, yy] = solveLinear(
    rows,
    rows.map((row) => row[SOFTENING_TERMS]),
  );
  const variances = [0, 1, 2].map(
    (term) =>
      solveLinear(
        rows,
        rows.map((_, row) => Number(row === term)),
      )[term],
  );
  return {
    spread: addSpreads(present, [xx, xy, yy], scale ** -2),
    error: (0.4 * sumOf(variances, (each) => each)) / scale ** 4,
  };
}

function meanSpread(spreads: readonly Spread[]): Spread {
  return spreads.reduce((sum, spread) => addSpreads(sum, spread, 1 / spreads.length), NO_SPREAD);
}

/** Lloyd's method, with a new group for the frame that fits worst until all fit well. It gives each frame's group. */
function cluster(frames: readonly Softening[], most: number): number[] {
  const least = quantile(
    frames.map(({ spread }) => meanVariance(spread)),
    0.05,
  );
  const points = frames.map(({ spread, error }) => {
    const own = addSpreads(spread, roundSpread(least), -1);
    const shrinking = 1 / Math.sqrt(1 + Math.max(0, meanVariance(own)) / BASE_VARIANCE);
    return { place: addSpreads(NO_SPREAD, own, shrinking), chance: 3 * error * shrinking ** 2 };
  });
  let groups = points.map(() => 0);
  const centreOfGroup = (group: number): Spread =>
    meanSpread(points.filter((_, index) => groups[index] === group).map(({ place }) => place));
  let centres = [centreOfGroup(0)];
  while (centres.length < most) {
    const misfits = points.map(({ place, chance }, index) => gapBetween(place, centres[groups[index]]) - chance);
    if (sumOf(misfits, (misfit) => misfit) / misfits.length < CLOSE_ENOUGH ** 2) break;
    centres.push(points[indexOfLeast(misfits.map((misfit) => -misfit))].place);
    for (let pass = 0; pass < PASSES; pass++) {
      groups = points.map(({ place }) => indexOfLeast(centres.map((centre) => gapBetween(place, centre))));
      centres = centres.map((centre, group) => (groups.includes(group) ? centreOfGroup(group) : centre));
    }
  }
  return groups;
}

function simplified(spread: Spread): Spread {
  const kept = withoutSharpening(spread);
  const { longer, shorter } = axesOf(kept);
  return longer - shorter < NEARLY_ROUND * (1 + shorter / BASE_VARIANCE) ? roundSpread(meanVariance(kept)) : kept;
}

/** The scene's softenings and groups after one Gauss–Newton step for each frame. The blurs are left to the caller. */
export function regroupFrames(
  model: ImagingModel,
  evidence: readonly { equations: Float64Array }[],
  noisePrecision: number,
  mostGroups: number,
): ImagingModel {
  const frames = model.exposures.map(({ group }, index) =>
    fitSoftening(evidence[index].equations, model.blur.softenings[group], model.scale, noisePrecision),
  );
  const labels = cluster(frames, mostGroups);
  const groups = [...new Set(labels)]
    .map((label) => ({
      label,
      spread: meanSpread(frames.filter((_, index) => labels[index] === label).map(({ spread }) => spread)),
    }))
    .sort((first, second) => meanVariance(first.spread) - meanVariance(second.spread));
  const softenings = groups.map(({ spread }) => simplified(addSpreads(spread, groups[0].spread, -1)));
  const exposures = model.exposures.map((exposure, index) => ({
    ...exposure,
    group: groups.findIndex(({ label }) => label === labels[index]),
  }));
  return withBlur({ ...model, exposures }, { softenings });
}
