import type { Planes } from '../kernels/planes.ts';
import type { Settings } from '../settings/settings.ts';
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
