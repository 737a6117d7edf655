import { guessLoneNoise } from '../image/lone-noise.ts';
import { inMemory, stubOf } from '../image/stored-frames.ts';
import { planColours } from '../model/colours.ts';
import type { BlurModel, ImagingModel } from '../model/imaging-model.ts';
import { EVEN_NOISE } from '../model/noise-law.ts';
import { shapeOf } from '../model/optics/blur-shape.ts';
import { gaussianOptics, opticsOf } from '../model/optics/optics.ts';
import { NO_SPREAD, roundSpread } from '../model/optics/spread.ts';
import { measureUnits } from '../model/units.ts';
import { measureBracket } from '../register/bracket/measure-bracket.ts';
import type { Job } from '../register/job.ts';
import { regionOf, usedFrames } from '../register/job.ts';
import { typicalCoherence } from '../register/phases.ts';
import { subjectAlone } from '../register/subject/outline.ts';
import { allowsCompactStencil } from '../settings/presets.ts';
import { chosenBlur } from './blur/given-blur.ts';
import { usesFourierBlocks } from './fourier-choice.ts';
import { bracketed, bracketUnits } from './frames/bracket.ts';
import { measureOwnNoise } from './noise/own-noise.ts';

/** What stands for `auto` until it is learnt, in frame pixels: the blur of sharp optics. */
const USUAL_BLUR = 0.35;
/** Float32 cannot follow a fit much closer than this share of the scene's contrast. */
const LEAST_NOISE = 3e-4;
const MOST_COHERENCE_TO_COMPACT = 0.7;

function blurOf(job: Job): Pick<BlurModel, 'optics' | 'shapes'> {
  const choice = chosenBlur(job);
  const picture = job.stack.measuredBlur;
  if (choice.kind === 'box') return { optics: null, shapes: [{ kind: 'separable', sigma: 0, pixel: choice.width }] };
  if (choice.kind === 'file' && picture) return { optics: null, shapes: [{ kind: 'measured', picture, sigma: 0 }] };
  const optics = opticsOf(choice) ?? gaussianOptics(roundSpread(USUAL_BLUR ** 2));
  return { optics, shapes: [shapeOf(optics, job.settings.scale)] };
}

/** The compact stencil acts as a faint prior that grows with the frames' precision, and so it shows in deep frames. */
export function toleratesCompactStencil({ stack, settings }: Job): boolean {
  return allowsCompactStencil(settings) && stack.frames[0].bits <= 8;
}

/** It also leaves jagged edges where the frames repeat one another's pixels, since it then decides what they cannot. */
function mayCompactStencil(job: Job): boolean {
  if (!toleratesCompactStencil(job)) return false;
  return typicalCoherence(job.alignment, job.stack.frames[0]).every((share) => share < MOST_COHERENCE_TO_COMPACT);
}

/** What registration and the settings say of the camera, before anything is estimated. */
export function initialModel(job: Job): ImagingModel {
  const { stack, alignment, settings } = job;
  const used = usedFrames(job);
  // These look at frames in other ways than by rows.
  const needsMemory = alignment.isSky || alignment.isBracket || alignment.subject;
  const registered = used.map((index) => {
    const { toReference, gain, offset } = alignment.frames[index];
    const { subject } = alignment;
    const frame = needsMemory || index === alignment.reference ? inMemory(stack.frames[index]) : stack.frames[index];
    return {
      frame: subject && index !== alignment.reference ? subjectAlone(frame, toReference, subject) : frame,
      warp: { homography: toReference, mesh: null },
      gain,
      offset,
      shading: null,
      precision: 1,
      independence: 1,
      group: 0,
    };
  });
  const region = regionOf(job);
  const reference = used.indexOf(alignment.reference);
  const frames = registered.map(({ frame }) => frame);
  const motions = registered.map(({ warp }) => warp.homography);
  const bracket = alignment.isBracket && measureBracket(frames, motions, reference);
  const plain = measureUnits(frames, region);
  const units = bracket ? bracketUnits(plain, frames, bracket, region) : plain;
  // Without outlier weights the model is the plain Gaussian one, which takes every value as measured.
  const unclipped = { ...units.clip, low: Number.NEGATIVE_INFINITY, high: Number.POSITIVE_INFINITY };
  const colours = planColours(frames[0], settings.outliers === 'on' ? units.clip.alone : []);
  // Rounding to the file's levels is noise too, even where it happens to leave none.
  const least = Math.max(LEAST_NOISE, units.step / Math.sqrt(12), guessLoneNoise(frames, region) / units.unit);
  const own = measureOwnNoise(frames[reference], colours.readings[0], region, units);

  return {
    exposures: bracket
      ? bracketed(registered, bracket, (Math.max(least, own) / LEAST_NOISE) ** 2)
      : registered.map((exposure) => ({ ...exposure, frame: stubOf(exposure.frame) })),
    reference,
    view: 'reference',
    motionVariance: null,
    sky: null,
    ...(bracket && { bracket: { white: bracket.white } }),
    units: settings.outliers === 'on' ? units : { ...units, clip: unclipped },
    noise: {
      least,
      own,
      expected: Math.max(least, own),
      law: EVEN_NOISE,
      residualCorrelation: 0,
      caution: 1,
      robust: settings.outliers === 'on',
    },
    region,
    scale: settings.scale,
    periodic: settings.boundary === 'periodic',
    colours,
    blur: {
      ...blurOf(job),
      softenings: [NO_SPREAD],
      softness: 0,
      retained: 0,
      deviation: 0,
      apparent: null,
      basis: null,
    },
    prior: settings.prior,
    solver: { hasCompactStencil: mayCompactStencil(job), fourier: usesFourierBlocks(job), seed: settings.seed },
  };
}
