import type { Planes } from '../kernels/planes.ts';
import type { Settings } from '../settings/settings.ts';
import { EdgeWeightedPrior } from './edge-weighted.ts';
import { GradientPrior } from './gradient.ts';
import { createLaplacianPrior } from './laplacian.ts';
import type { Prior } from './prior.ts';

export type PriorKind = Settings['prior'];

export function createPrior(planes: Planes, kind: PriorKind): Prior {
  if (kind === 'laplacian') return createLaplacianPrior(planes);
  return kind === 'adaptive' ? new EdgeWeightedPrior(planes) : new GradientPrior(planes);
}
