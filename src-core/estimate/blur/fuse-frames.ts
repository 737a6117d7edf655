import type { Picture } from '../../image/picture.ts';
import { adaptPrior } from '../../infer/adapt-prior.ts';
import { averageFrames } from '../../infer/first-estimate.ts';
import { ChannelPosterior } from '../../infer/posterior.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Blur } from '../../model/optics/blur.ts';
import { createPrior } from '../../model/prior/priors.ts';

/** Beside the data: just enough to decide what no frame sees. */
const FAINT_PRIOR = 0.005;
const STEPS = 10;
const ADAPTIONS = 2;

export interface FusedPatch {
  readonly picture: Picture;
  /** Across and down, and less where few frames count. See `measurePhaseCoherence`. */
  readonly coherence: readonly [Picture, Picture];
}

/**
 * out = the frames merged with only these blurs undone. With next to no prior, its spectrum is the optics' and the
 * scene's. Given the phases' `coherence` it is denoised, and then its edges are.
 */
export function fuseFrames(
  out: Pointer,
  posterior: ChannelPosterior,
  blurs: readonly Blur[],
  coherence: readonly Pointer[] | null,
): void {
  const { planes, data, density, precisions } = posterior;
  const usual = data.blurs;
  data.blurs = blurs;
  planes.borrow(1, ([ones]) => {
    const fused = new ChannelPosterior(planes, data, 0, createPrior(planes, coherence ? 'adaptive' : 'gradient'));
    planes.fill(ones, 1);
    const faint = (FAINT_PRIOR * precisions.noise * planes.dot(density, ones)) / planes.dimension || 1;
    if (coherence) {
      planes.smoothBinomial(fused.mean, posterior.mean);
      for (let round = 0; round < ADAPTIONS; round++) {
        fused.prepare({ ...precisions, image: 1 }, round === 0);
        adaptPrior(fused, coherence);
        fused.prepare(fused.precisions, false);
        fused.improveMean({ maxSteps: STEPS / 2, tolerance: 0 });
      }
    } else {
      averageFrames(fused, fused.mean);
      fused.prepare({ ...precisions, image: faint }, true);
      fused.improveMean({ maxSteps: STEPS, tolerance: 0 });
    }
    planes.copy(out, fused.mean);
  });
  data.blurs = usual;
}
