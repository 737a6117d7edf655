import type { Disagreement } from '../accumulate/disagreement.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import type { Job } from '../register/job.ts';
import { motionAdvice } from '../register/phases.ts';

/** Optics wider than this, in frame pixels, pass almost nothing finer than a frame's own pixels can hold. */
const SOFT_BLUR = 0.8;
/** Less of the picture than this is what any passer-by or ripple costs, and the deviation map shows it. */
const NOTABLE_TROUBLE = 0.1;
/** In frame pixels². If so much of the frames' blur was put down to the scene, the optics may have far more than was undone. */
const NOTABLE_SOFTNESS = 0.4;
const NOTABLE_CLIPPING = 0.03;

const percent = (share: number): string => `${Math.min(100, Math.round(100 * share))}%`;

function likelyCause({ settings }: Job, { periodic, motionVariance }: ImagingModel): string {
  if (periodic) return 'The periodic boundary causes this at the borders, unless the scene really wraps around.';
  if (!motionVariance && settings.motion !== 'local') {
    return 'Parts of the scene may have moved on their own, or changed: try local motion, or a shorter range of frames.';
  }
  return 'The scene probably changed there, or moved too fast to follow: try a shorter range of frames around the reference.';
}

function disagreementAdvice({ x, y, troubled, cells }: Disagreement, cause: string): string[] {
  if (troubled <= NOTABLE_TROUBLE * cells) return [];
  return [
    `Most frames disagree with the result over ${percent(troubled / cells)} of it, most of all near (${Math.round(x)}, ${Math.round(y)}). There it rests on few frames, and is less certain. ${cause}`,
  ];
}

function clippingAdvice(share: number): string[] {
  if (share < NOTABLE_CLIPPING) return [];
  return [
    `${percent(share)} of the frames' values are clipped at black or white. Where every frame is clipped, the result is only a bound, and the uncertainty does not say how far past it the scene goes.`,
  ];
}

function softnessAdvice(blurSigma: number | null, scale: number): string[] {
  if (blurSigma === null || blurSigma <= SOFT_BLUR || scale <= 2) return [];
  return [
    `The frames are soft (blur ${blurSigma.toFixed(2)} pixels), so a scale of ${scale} is more than this stack supports: 2 would show as much.`,
  ];
}

function blurAdvice({ settings }: Job, blurSigma: number | null, { blur }: ImagingModel): string[] {
  const apparentBlur = blur.apparent;
  if (settings.psf === 'auto') return [];
  // Print and stars can hide this much of a true blur from the search.
  if (blurSigma === null || apparentBlur === null || blurSigma ** 2 < 1.5 * Math.max(0, apparentBlur) + 0.2) return [];
  const seen = Math.sqrt(Math.max(0, apparentBlur)).toFixed(2);
  return [
    `The blur that was given (${Number(blurSigma.toFixed(2))} pixels) is much wider than the frames show (${seen}), so the result may ring.`,
  ];
}

function uncertainBlurAdvice({ settings }: Job, { blur, scale }: ImagingModel): string[] {
  if (settings.deblur !== 1 || blur.basis === null || blur.softness < NOTABLE_SOFTNESS * scale ** 2) return [];
  return [
    'The frames are so soft that their blur is hard to tell from the scene, so little of it was undone. If the scene is sharper than the result, undo more of the blur, or give the blur.',
  ];
}

function galaxyAdvice({ sky }: ImagingModel): string[] {
  if (!sky?.hasManyGalaxies) return [];
  return [
    'Many of the sources seem to be small galaxies, and not stars. Those keep half of the seeing, the smallest may be drawn and listed as stars, and faint stars may be left unlisted. If the galaxies matter most, compare with a result that is not taken as a star field.',
  ];
}

/** A warning in the words of a sequence, whose frames come from a window and not from a range. */
export function forWindow(warning: string): string {
  return warning
    .replace(/a shorter range of frames( around the reference)?/, 'a smaller window')
    .replace(', or choose another reference', '');
}

/** `deblur` is the share of the blur that the halves allowed. */
export function halvesAdvice({ settings }: Job, deblur: number): string[] {
  if (deblur === settings.deblur) return [];
  return [
    `The odd and the even frames disagree by more than the uncertainty allows, so ${deblur > 0 ? `only ${percent(deblur)}` : 'none'} of the blur was undone. Their noise is probably grainy, as after denoising, compression or enlargement: use the original frames if you have them.`,
  ];
}

const ONE_FRAME =
  'There is only one frame to use, so it can only be deblurred, and its noise only guessed: new detail needs several frames that move a little.';

/** What the user could do better, and what the result cannot do, in plain words. */
export function adviceFor(
  job: Job,
  model: ImagingModel,
  blurSigma: number | null,
  disagreement: Disagreement,
): string[] {
  const { stack, alignment } = job;
  const cautions = [
    ...uncertainBlurAdvice(job, model),
    ...blurAdvice(job, blurSigma, model),
    ...galaxyAdvice(model),
    ...clippingAdvice(model.units.clip.share),
  ];
  if (model.exposures.length === 1) return [ONE_FRAME, ...cautions];
  return [
    // Frames that bend sample between one another's pixels, whatever they do as a whole.
    ...(model.motionVariance ? [] : motionAdvice(alignment, stack.frames[0], model.scale)),
    ...(model.sky ? [] : softnessAdvice(blurSigma, model.scale)),
    ...disagreementAdvice(disagreement, likelyCause(job, model)),
    ...cautions,
  ];
}
