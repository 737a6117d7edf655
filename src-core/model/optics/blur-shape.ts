import type { Picture } from '../../image/picture.ts';
import type { Optics } from './optics.ts';
import { varianceOf, widened } from './optics.ts';
import { addSpreads, axesOf, roundSpread, withoutSharpening } from './spread.ts';

/** The variance of a square pixel, in its own pixels². */
export const PIXEL_VARIANCE = 1 / 12;

/** Round Gaussian optics of width `sigma` followed by a square pixel, in output pixels. */
export interface SeparableShape {
  readonly kind: 'separable';
  readonly sigma: number;
  readonly pixel: number;
}

/** Any other optics, followed by a square pixel of this width in output pixels. */
export interface LensShape {
  readonly kind: 'lens';
  readonly optics: Optics;
  readonly scale: number;
  readonly pixel: number;
}

/** A picture of the whole blur, widened by a Gaussian of `sigma`, in output pixels. */
export interface MeasuredShape {
  readonly kind: 'measured';
  readonly picture: Picture;
  readonly sigma: number;
}

export type BlurShape = SeparableShape | LensShape | MeasuredShape;

/** A square pixel passes nothing at the frames' own sampling rate. A soft one, of the same variance, does. */
export type PixelShape = 'square' | 'soft';

/** `variance` is the optics', in frame pixels². A negative one narrows the sensor's pixel instead. */
export function opticalBlur(variance: number, scale: number, shape: PixelShape = 'square'): SeparableShape {
  const pixel = shape === 'soft' ? 1 : Math.max(1, scale * Math.sqrt(1 + 12 * Math.min(0, variance)));
  const rest = variance * scale ** 2 + (scale ** 2 - pixel ** 2) / 12;
  return { kind: 'separable', sigma: rest > 1e-9 ? Math.sqrt(rest) : 0, pixel };
}

/** The cheapest shape that stands for these optics. */
export function shapeOf(optics: Optics, scale: number, pixel: PixelShape = 'square'): BlurShape {
  const { longer, shorter } = axesOf(optics.spread);
  if (optics.disc === 0 && optics.airy === 0 && longer - shorter < 1e-9) return opticalBlur(longer, scale, pixel);
  const width = pixel === 'soft' ? 1 : scale;
  const spread = addSpreads(withoutSharpening(optics.spread), roundSpread((1 - (width / scale) ** 2) / 12));
  return { kind: 'lens', optics: { ...optics, spread }, scale, pixel: width };
}

/** Wider by a round Gaussian, whose variance is in output pixels². Below zero it narrows what Gaussian there is. */
export function widenedShape(shape: BlurShape, variance: number): BlurShape {
  if (variance === 0) return shape;
  if (shape.kind !== 'lens') return { ...shape, sigma: Math.sqrt(Math.max(0, shape.sigma ** 2 + variance)) };
  const { spread } = widened(shape.optics, roundSpread(variance / shape.scale ** 2));
  return { ...shape, optics: { ...shape.optics, spread: withoutSharpening(spread) } };
}

/** In output pixels: the deviation of the widest round Gaussian, with its pixel, that the blur is sure to contain. */
export function leastWidth(shape: BlurShape): number {
  if (shape.kind === 'separable') return blurWidth(shape);
  if (shape.kind === 'measured') return shape.sigma;
  const { shorter } = axesOf(shape.optics.spread);
  return Math.sqrt(Math.max(0, shape.scale ** 2 * shorter + (shape.pixel ** 2 - 1) / 12));
}

/** The standard deviation of the whole blur, in output pixels. */
export function blurWidth(shape: BlurShape): number {
  if (shape.kind === 'separable') return Math.sqrt(shape.sigma ** 2 + (shape.pixel ** 2 - 1) / 12);
  if (shape.kind === 'lens')
    return Math.sqrt(shape.scale ** 2 * varianceOf(shape.optics) + (shape.pixel ** 2 - 1) / 12);
  const { width, height, data } = shape.picture;
  let mass = 0;
  let moment = 0;
  data.forEach((value, i) => {
    mass += value;
    moment += value * (((i % width) - (width - 1) / 2) ** 2 + (Math.floor(i / width) - (height - 1) / 2) ** 2);
  });
  return Math.sqrt(Math.max(0, moment / mass / 2) + shape.sigma ** 2);
}

/** A separable blur of the same width, for where the shape hardly matters and a lens would cost far more. */
export function roundLike(shape: BlurShape): BlurShape {
  if (shape.kind !== 'lens') return shape;
  return { kind: 'separable', sigma: shape.scale * Math.sqrt(varianceOf(shape.optics)), pixel: shape.pixel };
}
