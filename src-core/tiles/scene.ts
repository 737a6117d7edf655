import type { ColourPlan } from '../data/colours.ts';
import type { Exposure } from '../data/exposure.ts';
import type { Units } from '../data/units.ts';
import type { Rectangle } from '../image/picture.ts';
import type { BlurShape } from '../optics/blur-taps.ts';
import { blurWidth } from '../optics/blur-taps.ts';
import type { PriorKind } from '../prior/priors.ts';

/** All that a worker needs to know to build the model on any tile. */
export interface Scene {
  /** The frames in use. */
  readonly exposures: readonly Exposure[];
  /** An index into the exposures. */
  readonly reference: number;
  readonly units: Units;
  /** The noise is taken to be at least this, in the engine's units. */
  readonly leastNoise: number;
  /** The reference's pixels that the output covers. */
  readonly region: Rectangle;
  readonly scale: number;
  readonly colours: ColourPlan;
  /** One for each group of frames, from the sharpest. */
  readonly blurs: readonly BlurShape[];
  /** The standard deviation of the optics' variance, in output pixels². Zero for a blur that was given. */
  readonly blurDoubt: number;
  /** The optics' and the scene's blur together, as a variance in frame pixels². Null where it was not searched for. */
  readonly apparentBlur: number | null;
  /** Whether pixels may be ignored as outliers. */
  readonly robust: boolean;
  readonly prior: PriorKind;
  readonly periodic: boolean;
  /** Whether Q is block diagonal in the Fourier basis, and those blocks are worth building. */
  readonly fourier: boolean;
  readonly seed: number;
}
/** The width of the widest blur, in output pixels. */
export function widestBlur({ blurs }: Scene): number {
  return Math.max(...blurs.map(blurWidth));
}
