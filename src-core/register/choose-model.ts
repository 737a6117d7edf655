import { quantile } from '../numeric/statistics.ts';
import type { MotionModel } from './alignment.ts';
import type { ModelFit } from './motion-equations.ts';
import { MOTION_MODELS, motionBasis } from './motion-models.ts';

// Aliasing errs alike along an edge and in every frame, so a richer model must gain far more than chance would
// give it, and must also move the pixels by enough to matter. A lone frame is held to a stricter test than a third
// of the stack.
const COMMON = { chiSquarePerParameter: 8, pixels: 0.035 };
const LONE = { chiSquarePerParameter: 30, pixels: 0.1 };

function isOutdone(frames: readonly (readonly ModelFit[])[], simple: number, rich: number): boolean {
  const added = motionBasis(MOTION_MODELS[rich]).length - motionBasis(MOTION_MODELS[simple]).length;
  const strengths = (test: typeof COMMON): number[] =>
    frames.map((fits) =>
      Math.min(
        (fits[simple].chiSquare - fits[rich].chiSquare) / (added * test.chiSquarePerParameter),
        (fits[simple].squaredMisfit - fits[rich].squaredMisfit) / test.pixels ** 2,
      ),
    );
  return quantile(strengths(COMMON), 2 / 3) > 1 || quantile(strengths(LONE), 0.99) > 1;
}

/** The simplest model that no richer one clearly outdoes. Each frame has a fit for each of `MOTION_MODELS`. */
export function chooseModel(frames: readonly (readonly ModelFit[])[]): MotionModel {
  const suffices = (simple: number): boolean =>
    MOTION_MODELS.every((_, rich) => rich <= simple || !isOutdone(frames, simple, rich));
  return MOTION_MODELS.find((_, index) => suffices(index)) ?? 'homography';
}
