import type { Job } from '../registration/job.ts';
import { motionAdvice } from '../registration/phases.ts';
import type { Disagreement } from '../tiles/disagreement.ts';
import type { Scene } from '../tiles/scene.ts';

/** Optics wider than this, in frame pixels, pass almost nothing finer than a frame's own pixels can hold. */
const SOFT_BLUR = 0.8;
/** Among very many cells a few lose some pixels by chance, but none loses this share. */
const CHANCE_CELLS = 0.001;
const CLEAR_LOSS = 0.12;
const NOTABLE_CLIPPING = 0.03;

const percent = (share: number): string => `${Math.min(100, Math.round(100 * share))}%`;

function disagreementAdvice({ x, y, share, troubled, cells }: Disagreement, periodic: boolean): string[] {
  if (share < CLEAR_LOSS && troubled <= CHANCE_CELLS * cells) return [];
  const extent =
    troubled / cells < 0.1 ? 'in a few places' : troubled / cells < 0.5 ? 'in many places' : 'almost everywhere';
  const cause = periodic
    ? 'The periodic boundary causes this at the borders, unless the scene really wraps around.'
    : 'Something may have moved or changed there; the result follows the reference frame.';
  const place = `(${Math.round(x)}, ${Math.round(y)})`;
  return [
    `The frames disagree with the model ${extent}, most near ${place} in the result, where ${percent(share)} of their pixels were ignored. ${cause}`,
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

function blurAdvice(blurSigma: number | null, { apparentBlur }: Scene): string[] {
  // Print and stars can hide this much of a true blur from the search.
  if (blurSigma === null || apparentBlur === null || blurSigma ** 2 < 1.5 * Math.max(0, apparentBlur) + 0.2) return [];
  const seen = Math.sqrt(Math.max(0, apparentBlur)).toFixed(2);
  return [
    `The blur that was given (${blurSigma} pixels) is much wider than the frames show (${seen}), so the result may ring.`,
  ];
}

const ONE_FRAME =
  'There is only one frame to use, so it can only be deblurred, and its noise only guessed: new detail needs several frames that move a little.';

/** What the user could do better, and what the result cannot do, in plain words. */
export function adviceFor(
  { stack, alignment }: Job,
  scene: Scene,
  blurSigma: number | null,
  disagreement: Disagreement,
): string[] {
  const cautions = [...blurAdvice(blurSigma, scene), ...clippingAdvice(scene.units.clip.share)];
  if (scene.exposures.length === 1) return [ONE_FRAME, ...cautions];
  return [
    ...motionAdvice(alignment, stack.frames[0], scene.scale),
    ...softnessAdvice(blurSigma, scene.scale),
    ...disagreementAdvice(disagreement, scene.periodic),
    ...cautions,
  ];
}
