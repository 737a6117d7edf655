import type { ColourPlan } from '../data/colours.ts';
import type { Exposure } from '../data/exposure.ts';
import type { NoiseLaw } from '../data/noise-law.ts';
import type { Units } from '../data/units.ts';
import type { KnotField } from '../image/mesh.ts';
import type { Rectangle } from '../image/picture.ts';
import type { View } from '../image/warp.ts';
import type { BlurShape, PixelShape } from '../optics/blur-shape.ts';
import { blurWidth, shapeOf } from '../optics/blur-shape.ts';
import type { Optics } from '../optics/optics.ts';
import { widened } from '../optics/optics.ts';
import type { Spread } from '../optics/spread.ts';
import type { PriorKind } from '../prior/priors.ts';
import type { Sky } from '../stars/sky.ts';

/** All that a worker needs to know to build the model on any tile. */
export interface Scene {
  /** The frames in use. */
  readonly exposures: readonly Exposure[];
  /** An index into the exposures. */
  readonly reference: number;
  readonly view: View;
  /** The variance of where the result shows each of the reference's pixels. Null where no frame bends. */
  readonly motionDoubt: KnotField | null;
  /** The stars of a star field, which the unknowns leave out. */
  readonly sky: Sky | null;
  readonly units: Units;
  /** The noise is taken to be at least this, in the engine's units. */
  readonly leastNoise: number;
  readonly noiseLaw: NoiseLaw;
  /** The correlation of successive frames' errors, plus that of neighbouring pixels'. */
  readonly sharing: number;
  /** The reference's pixels that the output covers. */
  readonly region: Rectangle;
  readonly scale: number;
  readonly colours: ColourPlan;
  /** Those of the sharpest frames. Null for a box or a measured blur. */
  readonly optics: Optics | null;
  /** For each group of frames, from the sharpest: how much softer it is than that one, and its whole blur. */
  readonly softenings: readonly Spread[];
  readonly blurs: readonly BlurShape[];
  /** The variance of the blur that is left in the result on request, in output pixels². */
  readonly softness: number;
  /** The standard deviation of the variance of the blur that the result is off by, in output pixels². */
  readonly blurDoubt: number;
  /** The optics' and the scene's blur together, as a variance in frame pixels². Null where it was not searched for. */
  readonly apparentBlur: number | null;
  /** Whether pixels may be ignored as outliers. */
  readonly robust: boolean;
  /** Whether the frames' stencil is cut to 5×5, which is twice as fast and not quite exact. */
  readonly foldsStencil: boolean;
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

export function withOptics(scene: Scene, optics: Optics, pixel: PixelShape = 'square'): Scene {
  const blurs = scene.softenings.map((softening) => shapeOf(widened(optics, softening), scene.scale, pixel));
  return { ...scene, optics, blurs };
}
