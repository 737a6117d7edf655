import type { Planes } from '../../kernels/planes.ts';
import type { Settings } from '../../settings/settings.ts';
import { EdgeWeightedPrior } from './edge-weighted.ts';
import { GradientPrior } from './gradient.ts';
import { createLaplacianPrior } from './laplacian.ts';
import { LearntPrior } from './learnt.ts';
import type { Prior } from './prior.ts';
import { SkyPrior } from './sky.ts';

export type PriorKind = Settings['prior'] | 'edges' | 'sky';

export function createPrior(planes: Planes, kind: PriorKind): Prior {
  if (kind === 'laplacian') return createLaplacianPrior(planes);
  if (kind === 'sky') return new SkyPrior(planes);
  if (kind === 'edges') return new EdgeWeightedPrior(planes);
  return kind === 'adaptive' ? new LearntPrior(planes) : new GradientPrior(planes);
}

/** What the rest of the engine needs to know of a kind of prior. */
export interface PriorTraits {
  /** Its weights follow the estimate. */
  readonly adapts: boolean;
  /** They follow a posterior draw too. */
  readonly usesDraw: boolean;
  /** A network sets them, for γx = 1. */
  readonly isLearnt: boolean;
  /** It is for what a star field has besides its stars, which is faint and smooth. The noise sets its level. */
  readonly isForSky: boolean;
}

const EVEN: PriorTraits = { adapts: false, usesDraw: false, isLearnt: false, isForSky: false };
const TRAITS: Readonly<Record<PriorKind, PriorTraits>> = {
  gradient: EVEN,
  laplacian: EVEN,
  edges: { ...EVEN, adapts: true, usesDraw: true },
  adaptive: { ...EVEN, adapts: true, isLearnt: true },
  sky: { ...EVEN, adapts: true, isForSky: true },
};

export function traitsOf({ prior }: { readonly prior: PriorKind }): PriorTraits {
  return TRAITS[prior];
}
