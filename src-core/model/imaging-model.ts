import type { KnotField } from '../image/mesh.ts';
import type { Rectangle } from '../image/picture.ts';
import type { View } from '../image/warp.ts';
import type { ColourPlan } from './colours.ts';
import { guideOnly } from './colours.ts';
import type { Exposure } from './exposure.ts';
import type { NoiseLaw } from './noise-law.ts';
import type { BlurShape, PixelShape } from './optics/blur-shape.ts';
import { blurWidth, shapeOf, widenedShape } from './optics/blur-shape.ts';
import type { Optics } from './optics/optics.ts';
import { widened } from './optics/optics.ts';
import type { Spread } from './optics/spread.ts';
import type { PriorKind } from './prior/priors.ts';
import type { Sky } from './stars/sky.ts';
import type { Units } from './units.ts';

/** H: what blurs each group of frames. */
export interface BlurModel {
  /** Those of the sharpest frames. Null for a box or a measured blur. */
  readonly optics: Optics | null;
  /** For each group of frames, from the sharpest: how much softer it is than that one, and its whole blur. */
  readonly softenings: readonly Spread[];
  readonly shapes: readonly BlurShape[];
  /**
   * The scene is a sharp one under a Gaussian of this variance, in output pixels². The unknowns are that sharp scene,
   * for which the prior was made: so the shapes include this blur, and the result is given it back.
   */
  readonly softness: number;
  /** The variance of the blur that is left in the result on request, in output pixels². */
  readonly retained: number;
  /** The standard deviation of the variance of the blur that the result is off by, in output pixels². */
  readonly deviation: number;
  /** The optics' and the scene's blur together, as a variance in frame pixels². Null where it was not searched for. */
  readonly apparent: number | null;
  /** What the choice of the blur rested on, in a sentence. Null where it was given. */
  readonly basis: string | null;
  /** What the search for the blur saw of the detail that it may hide. */
  readonly hints?: DetailHints;
}

export interface DetailHints {
  /**
   * How much finer the most detailed places are than the whole. Less blur is undone there than they may have.
   * It is below 0 for a few clean edges on a plain ground.
   */
  readonly finerInPlaces: number;
  /** How much the picture's fineness is uneven beyond the usual. A soft background hides nothing. */
  readonly background: number;
  /** How much more blur the edges would allow than was undone, beyond the usual, as a logarithm. */
  readonly allowedByEdges: number;
  /** How much thinner than usual the things are whose edges are strongest. Thin things hide blur. */
  readonly thinness: number;
  /** Above 0 as far as the scene is a lone wave, which has no texture for soft optics to hide. */
  readonly wave: number;
}

/** What sets wn, besides each exposure's own precision. */
export interface NoiseModel {
  /** The noise's deviation is taken to be at least this, in the engine's units. */
  readonly least: number;
  /** The deviation that the reference's finest detail shows, which compression lowers. Zero if it is not known. */
  readonly own: number;
  /** The deviation that a cautious warm-up starts from: that one, until probes know better. */
  readonly expected: number;
  readonly law: NoiseLaw;
  /** The correlation of successive frames' errors, plus that of neighbouring pixels'. */
  readonly residualCorrelation: number;
  /** From 1, until the residuals are seen, to 0 where they prove to be independent noise. See `caution.ts`. */
  readonly caution: number;
  /** Whether pixels may be ignored as outliers. */
  readonly robust: boolean;
}

/** How the model is solved. */
export interface SolverChoices {
  /** Whether the frames' stencil is cut to 5×5, which is twice as fast and not quite exact. */
  readonly hasCompactStencil: boolean;
  /** Whether Q is block diagonal in the Fourier basis, and those blocks are worth building. */
  readonly fourier: boolean;
  readonly seed: number;
}

/** Which part of the scene the unknowns stand for. */
export interface OutputGrid {
  /** The reference's pixels that the output covers. */
  readonly region: Rectangle;
  readonly scale: number;
  readonly periodic: boolean;
}

/** y = S H x + noise, with a prior on x. It is plain values, from which a worker builds the posterior of any tile. */
export interface ImagingModel extends OutputGrid {
  /** The frames in use. Their warps make S. */
  readonly exposures: readonly Exposure[];
  /** An index into the exposures. */
  readonly reference: number;
  readonly view: View;
  /** The variance of where the result shows each of the reference's pixels. Null where no frame bends. */
  readonly motionVariance: KnotField | null;
  readonly units: Units;
  readonly colours: ColourPlan;
  readonly blur: BlurModel;
  readonly noise: NoiseModel;
  readonly prior: PriorKind;
  /** The stars of a star field, which the unknowns leave out. */
  readonly sky: Sky | null;
  /** The frames differ in exposure, and clip at `white`. That is infinite if none does. */
  readonly bracket?: { readonly white: number };
  readonly solver: SolverChoices;
}

export function hasStreamedFrames({ exposures }: ImagingModel): boolean {
  return exposures.some(({ isStreamed }) => isStreamed);
}

export function streamedIndices({ exposures }: ImagingModel): number[] {
  return exposures.flatMap(({ isStreamed }, index) => (isStreamed ? [index] : []));
}

/** The exposures whose pixels the tiles hold. */
export function heldExposures({ exposures }: ImagingModel): Exposure[] {
  return exposures.filter(({ isStreamed }) => !isStreamed);
}

/** The width of the widest blur, in output pixels. */
export function widestBlur({ blur }: ImagingModel): number {
  return Math.max(...blur.shapes.map(blurWidth));
}

export function withOptics(model: ImagingModel, optics: Optics, pixel: PixelShape = 'square'): ImagingModel {
  const shapes = model.blur.softenings.map((softening) => shapeOf(widened(optics, softening), model.scale, pixel));
  return withBlur(model, { optics, shapes });
}

/** `softness` is in frame pixels². */
export function withSoftness(model: ImagingModel, softness: number): ImagingModel {
  const variance = softness * model.scale ** 2;
  const shapes = model.blur.shapes.map((shape) => widenedShape(shape, variance));
  return withBlur(model, { shapes, softness: model.blur.softness + variance });
}

export function withBlur(model: ImagingModel, changes: Partial<BlurModel>): ImagingModel {
  return { ...model, blur: { ...model.blur, ...changes } };
}

export function withNoise(model: ImagingModel, changes: Partial<NoiseModel>): ImagingModel {
  return { ...model, noise: { ...model.noise, ...changes } };
}

/** The first channel alone, under the edge-weighted prior, since the others bias what is estimated from the mean. */
export function guideModel(model: ImagingModel): ImagingModel {
  const solver = { ...model.solver, fourier: false };
  return { ...model, colours: guideOnly(model.colours), prior: 'edges', periodic: false, solver };
}

export function isPredicted({ exposures, reference }: ImagingModel): boolean {
  return exposures[reference].frame.isPredicted ?? false;
}

/** The share of the noise's deviation that a frame's finest detail lacks. A codec has taken texture with it. */
export function smoothedShare({ own, least, expected }: NoiseModel): number {
  return own > 0 ? Math.max(0, 1 - Math.max(least, own) / expected) : 0;
}
