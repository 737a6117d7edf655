import type { Pointer } from '../kernels/heap.ts';
import type { Observation } from './observation.ts';

/** One observation's pixels against an estimate. Each is a plane of its patch. */
export interface Comparison {
  readonly observation: Observation;
  readonly predicted: Pointer;
  readonly residual: Pointer;
  /** Of the camera's noise at each pixel. Zero where the pixel is not usable. */
  readonly precision: Pointer;
}

/** Uses an observation's new weights and its residual. `shift` is as `FrameSums.setWeights` takes it. */
export type Taker<Output> = (weights: Pointer, shift: Pointer, residual: Pointer) => Output;

/** Gives an observation its trust, and finds its weights. */
export type Weigher = <Output>(observation: Observation, take: Taker<Output>) => Output;
