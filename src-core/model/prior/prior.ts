import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Random } from '../../sampling/random.ts';

/** What the preconditioner needs to know of a prior, where its strength is 1. */
export interface PriorSpectrum {
  /** Equal for spectra that are the same. */
  readonly key: string;
  /** How many derivatives D takes of coarse detail. */
  readonly order: number;
  /** |D̂|² at a pair of frequencies, in radians a pixel. */
  power(across: number, down: number): number;
}

/** For the preconditioner: a prior as the sum of one across and one down, each with a weight of its own at each pixel. */
export interface PriorAxes {
  readonly across: Pointer;
  readonly down: Pointer;
  /** Of the one across. The other's is its mirror image. */
  readonly spectrum: PriorSpectrum;
}

/** What a prior may learn its weights from. */
export interface PriorEvidence {
  readonly mean: Pointer;
  /** One centred posterior draw. */
  readonly centredDraw: Pointer;
  /** It rises from 0 to 1 where there is no data, and the mean is smooth only for want of it. */
  readonly unseen: Pointer;
  /** Of the mean of the frame pixels that fall on each pixel. */
  readonly noiseVariance: Pointer;
  /** The same, where every frame counts in full. */
  readonly usualNoiseVariance: number;
  /** In pixels². */
  readonly blurVariance: number;
  /** See `measurePhaseCoherence`. */
  readonly phaseCoherence: readonly Pointer[];
}

/** The penalty Σ wx |D x|² on one tile. */
export interface Prior {
  readonly spectrum: PriorSpectrum;
  /** The level of wx at each pixel, extended by one. */
  readonly strength: Pointer;
  /** Absent where it smooths alike along both. */
  readonly axes?: PriorAxes;
  /** out = keep·out + gain·DᵀWxD x. */
  addTo(out: Pointer, keep: number, gain: number, image: Pointer): void;
  /** out += gain·Dᵀ(√wx z), for standard normal z. */
  addNoise(out: Pointer, gain: number, random: Random): void;
  /** Σ wx |D x|² over an area. */
  penalty(image: Pointer, area: Rectangle): number;
  /** Learns wx. Absent where it is fixed. */
  adapt?(evidence: PriorEvidence): void;
}
