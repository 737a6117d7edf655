import { motionAdvice } from '../registration/phases.ts';
import type { Job } from './job.ts';
import type { Scene } from './scene.ts';
import type { Disagreement } from './tile/disagreement.ts';

/** Optics wider than this, in frame pixels, pass almost nothing finer than a frame's own pixels can hold. */
const SOFT_BLUR = 0.8;

function disagreementAdvice({ x, y, share, troubled, cells }: Disagreement): string[] {
  if (troubled === 0) return [];
  const extent =
    troubled / cells >= 0.01 ? `over ${Math.round((100 * troubled) / cells)}% of the picture` : 'in a few places';
  return [
    `The frames disagree with the model ${extent}, most near (${Math.round(x)}, ${Math.round(y)}) in the result, where ` +
      `${Math.min(100, Math.round(100 * share))}% of their pixels were ignored. Something may have moved or changed there; ` +
      'the result follows the reference frame.',
  ];
}

/** What the user could do better, and what the result cannot do, in plain words. */
export function adviceFor(
  { stack, alignment }: Job,
  scene: Scene,
  blurSigma: number | null,
  disagreement: Disagreement,
): string[] {
  if (scene.exposures.length === 1) {
    return [
      'There is only one frame to use, so it can only be deblurred: new detail needs several frames that move a little.',
    ];
  }
  const soft = blurSigma !== null && blurSigma > SOFT_BLUR && scene.scale > 2;
  return [
    ...motionAdvice(alignment, stack.frames[0], scene.scale),
    ...(soft
      ? [
          `The frames are soft (blur ${blurSigma.toFixed(2)} pixels), so a scale of ${scene.scale} is more than this stack supports: 2 would show as much.`,
        ]
      : []),
    ...disagreementAdvice(disagreement),
  ];
}
