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
