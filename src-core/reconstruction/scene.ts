import { findClipLevels } from '../image/clipping.ts';
import type { Homography } from '../image/homography.ts';
import { guessLoneNoise } from '../image/lone-noise.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import { surveyValues } from '../image/survey.ts';
import { type BlurShape, opticalBlur } from '../model/blur-taps.ts';
import type { Exposure, Units } from '../model/exposure.ts';
import type { PriorKind } from '../model/prior.ts';
import { type ColourPlan, planColours } from './colours.ts';
import { type Job, regionOf } from './job.ts';
import { parseBlur } from './setting-values.ts';

/** All that a worker needs to know to build the model on any tile. */
export interface Scene {
  /** The frames in use. */
  readonly exposures: readonly Exposure[];
  /** An index into the exposures. */
  readonly reference: number;
  readonly units: Units;
  /** The noise is taken to be at least this, in the engine's units. */
  readonly leastNoise: number;
  /** The reference's pixels that the output covers. */
  readonly region: Rectangle;
  readonly scale: number;
  readonly colours: ColourPlan;
  readonly blur: BlurShape;
  /** The standard deviation of the optics' variance, in output pixels². Zero for a blur that was given. */
  readonly blurDoubt: number;
  /** The optics' and the scene's blur together, as a variance in frame pixels². Null where it was not searched for. */
  readonly apparentBlur: number | null;
  /** Whether pixels may be ignored as outliers. */
  readonly robust: boolean;
  readonly prior: PriorKind;
  readonly periodic: boolean;
  /** Whether Q is block diagonal in the Fourier basis, and those blocks are worth building. */
  readonly fourier: boolean;
  readonly seed: number;
}

/** What stands for `auto` until it is learnt, in frame pixels: the blur of sharp optics. */
const USUAL_BLUR = 0.35;
const SURVEY_SIZE = 20_000;
/** Float32 cannot follow a fit much closer than this share of the scene's contrast. */
const LEAST_NOISE = 3e-4;

function measureUnits(frames: readonly Frame[], region: Rectangle): Units {
  const sorted = surveyValues(frames, region, SURVEY_SIZE).sort();
  // Without the extremes, which may be a cosmic ray's.
  const trimmed = Math.floor(sorted.length / 1000);
  const middle = sorted.subarray(trimmed, sorted.length - trimmed);
  const values = middle[0] === middle.at(-1) ? sorted : middle;
  let sum = 0;
  let squares = 0;
  let step = Number.POSITIVE_INFINITY;
  let levels = 1;
  for (let i = 0; i < values.length; i++) sum += values[i];
  const level = sum / Math.max(1, values.length);
  for (let i = 0; i < values.length; i++) {
    squares += (values[i] - level) ** 2;
    if (i === 0 || values[i] === values[i - 1]) continue;
    step = Math.min(step, values[i] - values[i - 1]);
    levels++;
  }
  const unit = levels > 1 ? Math.sqrt(squares / values.length) : 1;
  // A drawing in two or three tones was not rounded to them.
  return { level, unit, clip: findClipLevels(frames, region), step: levels > 3 ? step / unit : 0 };
}

function blurOf({ stack, settings: { psf, scale } }: Job): BlurShape {
  const choice = parseBlur(psf);
  if (choice.kind === 'box') return { kind: 'separable', sigma: 0, pixel: choice.width };
  if (choice.kind === 'file' && stack.measuredBlur) return { kind: 'measured', picture: stack.measuredBlur };
  return opticalBlur((choice.kind === 'gaussian' ? choice.sigma : USUAL_BLUR) ** 2, scale);
}

/** For each exposure, its index among the stack's frames. */
export function usedFrames({ alignment }: Job): number[] {
  return alignment.frames.flatMap(({ used }, index) => (used ? [index] : []));
}

export function describeScene(job: Job, fourier: boolean): Scene {
  const { stack, alignment, settings } = job;
  const used = usedFrames(job);
  const exposures = used.map((index) => {
    const { toReference, gain, offset } = alignment.frames[index];
    return { frame: stack.frames[index], toReference, gain, offset, precision: 1 };
  });
  const region = regionOf(job);
  const frames = exposures.map(({ frame }) => frame);
  const units = measureUnits(frames, region);
  // Without outlier weights the model is the plain Gaussian one, which takes every value as measured.
  const unclipped = { ...units.clip, low: Number.NEGATIVE_INFINITY, high: Number.POSITIVE_INFINITY };
  return {
    exposures,
    reference: used.indexOf(alignment.reference),
    units: settings.outliers === 'on' ? units : { ...units, clip: unclipped },
    // Rounding to the file's levels is noise too, even where it happens to leave none.
    leastNoise: Math.max(LEAST_NOISE, units.step / Math.sqrt(12), guessLoneNoise(frames, region) / units.unit),
    region,
    scale: settings.scale,
    colours: planColours(frames[0]),
    blur: blurOf(job),
    blurDoubt: 0,
    apparentBlur: null,
    robust: settings.outliers === 'on',
    prior: settings.prior,
    periodic: settings.boundary === 'periodic',
    fourier,
    seed: settings.seed,
  };
}

export function outputArea({ region, scale }: Pick<Scene, 'region' | 'scale'>): Rectangle {
  return { x: 0, y: 0, width: region.width * scale, height: region.height * scale };
}

/** From the reference's pixels to those of a tile whose first pixel is at `corner` in the output. */
export function referenceToTile({ region, scale }: Scene, corner: { x: number; y: number }): Homography {
  const centre = (scale - 1) / 2;
  return [scale, 0, centre - scale * region.x - corner.x, 0, scale, centre - scale * region.y - corner.y, 0, 0, 1];
}

/** From the reference's pixels to coordinates that run from −1 to 1 along the region's longer side. */
export function referenceToUnit({ region }: Scene): Homography {
  const radius = Math.max(region.width, region.height) / 2;
  const [x, y] = [region.x + region.width / 2, region.y + region.height / 2];
  return [1 / radius, 0, -x / radius, 0, 1 / radius, -y / radius, 0, 0, 1];
}
