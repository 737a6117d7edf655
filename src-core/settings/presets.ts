import type { Settings } from './settings.ts';

/** What a preset spends. None of it changes the model. */
export interface Effort {
  /** Frames that are followed to see whether any bend. */
  readonly triedFrames: number;
  /** Whether a few frames decide if any part moves on its own. */
  readonly hurriesFlows: boolean;
  /** How often the meshes are refined against a new estimate. */
  readonly meshPasses: number;
  /** A stack of over twice as many frames is learnt from about these, and its other frames stream. */
  readonly heldFrames: number;
  /** Output pixels on which the blur and each frame's motion, brightness and noise are learnt. */
  readonly probePixels: number;
  /** Output pixels on which the odd and the even frames are compared. */
  readonly halvesPixels: number;
  /** The fewest trials of the blur, and how many of the first ones also correct the frames. */
  readonly trials: number;
  readonly refits: number;
  /** The most groups of frames with a blur of their own, and how often the frames are grouped anew. */
  readonly blurGroups: number;
  readonly regroupings: number;
  /** Rounds of the warm-up, for the guiding channel and for each of the others. */
  readonly rounds: number;
  readonly chromaRounds: number;
  /** In place of `rounds`, for a large image under a narrow blur, whose weights settle at once. */
  readonly leanRounds: number;
  /** Conjugate-gradient steps in each round, for the mean and for the draw. */
  readonly meanSteps: number;
  readonly drawSteps: number;
  /** How close the last solve comes to the mean, as a mean square error in posterior deviations. */
  readonly meanError: number;
  readonly samples: number;
  /** In their place, for a large image and for a very large one. */
  readonly fewerSamples: readonly [number, number];
  /** The fewest tested moves of each chain on any tile. With none, a tile may have only the draw that it starts from. */
  readonly leastMoves: number;
}

/** Past these counts of tiles an image is large, and very large: at about 0.6 and 8 megapixels of a short stack's result. */
export const MANY_TILES: readonly number[] = [8, 100];

export const EFFORTS: Readonly<Record<Settings['preset'], Effort>> = {
  fast: {
    triedFrames: 2,
    hurriesFlows: true,
    meshPasses: 1,
    heldFrames: 32,
    probePixels: 50_000,
    halvesPixels: 25_000,
    trials: 2,
    refits: 1,
    blurGroups: 2,
    regroupings: 2,
    rounds: 4,
    chromaRounds: 3,
    leanRounds: 3,
    meanSteps: 2,
    drawSteps: 1,
    meanError: 1e-2,
    samples: 2,
    fewerSamples: [1, 1],
    leastMoves: 0,
  },
  balanced: {
    triedFrames: 4,
    hurriesFlows: false,
    meshPasses: 2,
    heldFrames: 32,
    probePixels: 90_000,
    halvesPixels: 40_000,
    trials: 4,
    refits: 2,
    blurGroups: 4,
    regroupings: 3,
    rounds: 6,
    chromaRounds: 4,
    leanRounds: 4,
    meanSteps: 4,
    drawSteps: 2,
    meanError: 1e-3,
    samples: 6,
    fewerSamples: [2, 1],
    leastMoves: 1,
  },
  thorough: {
    triedFrames: 8,
    hurriesFlows: false,
    meshPasses: 4,
    heldFrames: 128,
    probePixels: 400_000,
    halvesPixels: 200_000,
    trials: 8,
    refits: 5,
    blurGroups: 8,
    regroupings: 4,
    rounds: 16,
    chromaRounds: 8,
    leanRounds: 16,
    meanSteps: 6,
    drawSteps: 4,
    meanError: 1e-5,
    samples: 64,
    fewerSamples: [64, 64],
    leastMoves: 1,
  },
};

/** Whether the settings would trade a trace of the stencil's exactness for speed. */
export function allowsCompactStencil({ preset, prior, outliers }: Settings): boolean {
  return preset !== 'thorough' && prior === 'adaptive' && outliers === 'on';
}
