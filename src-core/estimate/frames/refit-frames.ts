import { compose, invert } from '../../image/homography.ts';
import { leastNoiseOf } from '../../model/caution.ts';
import { referenceToUnit } from '../../model/coordinates.ts';
import { developmentOf } from '../../model/developed.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import type { MotionModel } from '../../register/alignment.ts';
import { motionBasis } from '../../register/motion-models.ts';
import { type FrameEvidence, PARAMETERS } from './frame-evidence.ts';

/** What may be corrected. */
export interface Freedom {
  readonly model: MotionModel;
  /** For each exposure. Motion that the user gave stays as it is. */
  readonly movable: readonly boolean[];
  /** Gain, offset and noise. */
  readonly photometric: boolean;
}

const [GAIN, OFFSET] = [8, 9];
/** How far registration may be off before the frames are seen: in frame pixels, and as a share of the contrast. */
const MOTION_DEVIATION = 0.2;
const BRIGHTNESS_DEVIATION = 0.1;
/** Beyond half a pixel the linear model of a shift no longer holds. */
const LONGEST_STEP = 0.5;
/** A frame's noise is first taken as typical, with the weight of this many pixels. */
const TYPICAL_NOISE_PIXELS = 200;
/** A frame that seems much cleaner than the rest is more likely a copy of the estimate than a better exposure. */
const GREATEST_PRECISION = 4;

/** One Gauss–Newton step for a frame's ten parameters, within the directions that are free. */
function solveStep(
  { equations }: FrameEvidence,
  basis: readonly number[][],
  noisePrecision: number,
  radius: number,
): number[] {
  const along = (direction: readonly number[], column: number): number =>
    noisePrecision * direction.reduce((sum, share, row) => sum + share * equations[row * (PARAMETERS + 1) + column], 0);
  const normal = basis.map((first, i) =>
    basis.map((second, j) => {
      const deviation = first[GAIN] || first[OFFSET] ? BRIGHTNESS_DEVIATION : MOTION_DEVIATION / radius;
      return second.reduce(
        (sum, share, column) => (share ? sum + share * along(first, column) : sum),
        i === j ? deviation ** -2 : 0,
      );
    }),
  );
  const amounts = solveLinear(
    normal,
    basis.map((direction) => along(direction, PARAMETERS)),
  );
  const step = Array.from({ length: PARAMETERS }, (_, entry) =>
    basis.reduce((sum, direction, i) => sum + amounts[i] * direction[entry], 0),
  );
  const shortening = Math.min(1, LONGEST_STEP / (radius * Math.hypot(...step.slice(0, GAIN))));
  return step.map((value) => value * shortening);
}

function refitPrecisions(model: ImagingModel, evidence: readonly FrameEvidence[], noisePrecision: number): number[] {
  const precisions = model.exposures.map(({ precision, usualPrecision: usual = 1 }, index) => {
    const { count, squares, effectiveDof } = evidence[index];
    const spare = Math.max(0.05 * count, count - noisePrecision * effectiveDof);
    const found =
      (spare + TYPICAL_NOISE_PIXELS) / ((usual * noisePrecision * squares) / precision + TYPICAL_NOISE_PIXELS);
    return Math.min(found, 1 / (noisePrecision * leastNoiseOf(model) ** 2));
  });
  const sorted = precisions.toSorted((a, b) => a - b);
  const median = (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
  return precisions.map(
    (precision, index) =>
      (model.exposures[index].usualPrecision ?? 1) * Math.min(GREATEST_PRECISION, precision / median),
  );
}

/** Corrects each frame against the high-resolution estimate, which unlike another frame has no aliasing. */
export function refitFrames(
  model: ImagingModel,
  evidence: readonly FrameEvidence[],
  freedom: Freedom,
  noisePrecision: number,
): Exposure[] {
  const { exposures, reference, units } = model;
  const toUnit = referenceToUnit(model);
  const only = (entry: number): number[] => Array.from({ length: PARAMETERS }, (_, index) => Number(index === entry));
  const motions = motionBasis(freedom.model).map((generator) => [...generator, 0, 0]);
  // A bracket's exposures were measured all over the picture, and the probes may show little that two of them share.
  // A sensor's samples follow one line everywhere, so any place will do.
  const isSettled = model.bracket && !developmentOf(model);
  const brightness = freedom.photometric && !isSettled ? [only(GAIN), only(OFFSET)] : [];
  const steps = evidence.map((frame, index) =>
    solveStep(frame, [...(freedom.movable[index] ? motions : []), ...brightness], noisePrecision, 1 / toUnit[0]),
  );
  const precisions = freedom.photometric ? refitPrecisions(model, evidence, noisePrecision) : null;
  const greyLevel = model.colours.readings[0].mixes[0].reduce((sum, share) => sum + share);

  return exposures.map((exposure, index) => {
    // The reference defines the result's place and brightness: where it wants to move, the others move instead.
    const step = steps[index].map((value, entry) => value - steps[reference][entry]);
    const [a, b, c, d, e, f, g, h] = step;
    const turn = freedom.model === 'rigid' ? Math.hypot(1, b) : 1;
    const correction = [(1 + a) / turn, b / turn, c, d / turn, (1 + e) / turn, f, g, h, 1];
    const { warp } = exposure;
    const moves = freedom.movable[index] && index !== reference;
    const gain = exposure.gain * (1 + Math.max(-0.5, step[GAIN]));
    const lift = (exposure.gain * units.unit * step[OFFSET]) / greyLevel;
    return {
      ...exposure,
      warp: moves ? { ...warp, homography: compose(invert(toUnit), correction, toUnit, warp.homography) } : warp,
      gain,
      offset: exposure.offset + (exposure.gain - gain) * units.level + lift,
      precision: precisions?.[index] ?? exposure.precision,
    };
  });
}
