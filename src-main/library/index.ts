// The npm package's whole interface. What is exported here must keep working in every later release.

export type { Picture } from '../../src-core/image/picture.ts';
export { InputError } from '../../src-core/numeric/input-error.ts';
export type { ChainRow, Report } from '../../src-core/run/result.ts';
export type { Progress } from '../../src-core/run/run.ts';
export type { GaussianModel, PrecisionFactor } from '../../src-core/sampling/gaussian-model.ts';
export type { Random } from '../../src-core/sampling/random.ts';
export { type Posterior, samplePosterior } from '../../src-core/sampling/sample-posterior.ts';
export type { SamplingOptions } from '../../src-core/sampling/sampling-options.ts';
export { reconstruct } from './all-channels.ts';
export type { FrameArray, Input } from './input.ts';
export {
  type Reconstruction,
  type ReconstructOptions,
  type Result,
  startReconstruction,
} from './reconstruction.ts';
