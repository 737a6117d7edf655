// The npm package's whole interface. What is exported here must keep working in every later release.

export type { Progress } from '../../src-core/execute/run.ts';
export type { Picture } from '../../src-core/image/picture.ts';
export type { ChainRow } from '../../src-core/infer/gibbs-run.ts';
export { InputError } from '../../src-core/numeric/input-error.ts';
export type { Report } from '../../src-core/report/result.ts';
export type { GaussianModel, PrecisionFactor } from '../../src-core/sampling/gaussian-model.ts';
export type { Random } from '../../src-core/sampling/random.ts';
export { type Posterior, samplePosterior } from '../../src-core/sampling/sample-posterior.ts';
export type { SamplingOptions } from '../../src-core/sampling/sampling-options.ts';
export type { SequenceReport } from '../../src-core/sequence/sequence-report.ts';
export type { SequenceFrame } from '../engine/sequence/make-frames.ts';
export type { SequenceProgress } from '../engine/sequence/sequence-meter.ts';
export { reconstruct } from './all-channels.ts';
export type { FrameArray, Input } from './input.ts';
export {
  type Reconstruction,
  type ReconstructOptions,
  type Result,
  startReconstruction,
} from './reconstruction.ts';
export { reconstructSequence, type Sequence, type SequenceOptions } from './sequence.ts';
