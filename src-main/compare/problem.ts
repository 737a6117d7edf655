import type { Picture } from '../../src-core/image/picture.ts';
import { cropPicture } from '../../src-core/image/resample.ts';
import type { Stack } from '../../src-core/image/stack.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { drawScene } from '../../src-core/simulation/scene/draw-scene.ts';
import { PAPER_PROBLEM, simulateStack } from '../../src-core/simulation/simulate-stack.ts';

/** What the samplers are compared on. A simulated problem knows its answer. */
export interface Problem {
  readonly stack: Stack;
  readonly truth?: { readonly picture: Picture; readonly gammaN: number };
}

export const PAPER_MODEL: Partial<Settings> = {
  scale: 2,
  psf: 'box:5',
  prior: 'laplacian',
  boundary: 'periodic',
  outliers: 'off',
};

/** Five frames of 128 × 128 pixels, of the part of our scene that is about as rough as a photograph. */
export function simulatePaperProblem(noiseStd: number, seed: number): Problem {
  const scene = cropPicture(drawScene(768, 480, 1), { x: 130, y: 130, width: 256, height: 256 });
  const { stack, toReference, truth } = simulateStack(scene, { ...PAPER_PROBLEM, noiseStd, seed });
  return {
    stack: { ...stack, name: 'the paper’s problem', shifts: toReference.map((motion) => [motion[2], motion[5]]) },
    truth: { picture: truth, gammaN: noiseStd ** -2 },
  };
}
