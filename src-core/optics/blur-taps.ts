import type { Picture } from '../image/picture.ts';

/** Gaussian optics of width `sigma` followed by a square pixel, in output pixels. */
export interface SeparableShape {
  readonly kind: 'separable';
  readonly sigma: number;
  readonly pixel: number;
  /**
   * The variance of a small filter K that belongs to the prior: the image is K x, since real scenes are a little
   * smoother than a penalty on gradients allows. The model's blur is then H K.
   */
  readonly softness?: number;
}

export type BlurShape = SeparableShape | { readonly kind: 'measured'; readonly picture: Picture };

/** A square pixel passes nothing at the frames' own sampling rate. A soft one, of the same variance, does. */
export type PixelShape = 'square' | 'soft';

/** `variance` is the optics', in frame pixels². A negative one narrows the sensor's pixel instead. */
export function opticalBlur(variance: number, scale: number, shape: PixelShape = 'square'): SeparableShape {
  const pixel = shape === 'soft' ? 1 : Math.max(1, scale * Math.sqrt(1 + 12 * Math.min(0, variance)));
  const rest = variance * scale ** 2 + (scale ** 2 - pixel ** 2) / 12;
  return { kind: 'separable', sigma: rest > 1e-9 ? Math.sqrt(rest) : 0, pixel };
}

/** The inverse of `opticalBlur`. */
export function opticsVariance({ sigma, pixel }: SeparableShape, scale: number): number {
  return (sigma ** 2 + (pixel ** 2 - scale ** 2) / 12) / scale ** 2;
}

/** The share of even the finest detail that K passes on each axis, since every real scene has some grain. */
const GRAIN = 0.4;

/** K, from the centre outwards: a sharp core, and a discrete Gaussian that holds the variance. */
export function softnessTaps(softness: number): number[] {
  const variance = softness / (1 - GRAIN);
  const passes = Math.ceil(variance / 0.25);
  let taps = [1];
  for (let pass = 0; pass < passes; pass++) {
    const [last, side] = [taps, variance / passes / 2];
    const at = (k: number): number => last[Math.abs(k)] ?? 0;
    taps = [...last, 0].map((_, k) => at(k) + side * (at(k - 1) - 2 * at(k) + at(k + 1)));
  }
  return taps.map((tap, k) => (1 - GRAIN) * tap + (k ? 0 : GRAIN));
}

/** The response of a symmetric filter, whose taps run from the centre outwards. */
export function responseOf(taps: readonly number[], frequency: number): number {
  let sum = taps[0];
  for (let k = 1; k < taps.length; k++) sum += 2 * taps[k] * Math.cos(k * frequency);
  return sum;
}

const QUADRATURE_POINTS = 256;
const PREFILTER_REACH = 5;

/** The band-limited filter with this response, times the cubic spline's prefilter, from its centre outwards. */
function splineTaps(response: (frequency: number) => number, count: number, spacing: number): number[] {
  const taps = new Array<number>(count).fill(0);
  for (let point = 0; point < QUADRATURE_POINTS; point++) {
    const frequency = (Math.PI * (point + 0.5)) / QUADRATURE_POINTS;
    const gain = (3 * response(frequency)) / (2 + Math.cos(frequency)) / QUADRATURE_POINTS;
    for (let k = 0; k < count; k++) taps[k] += gain * Math.cos(frequency * k * spacing);
  }
  return taps;
}

/** The standard deviation of the whole blur, in output pixels. */
export function blurWidth(shape: BlurShape): number {
  if (shape.kind === 'separable') return Math.sqrt(shape.sigma ** 2 + (shape.pixel ** 2 - 1) / 12);
  const { width, height, data } = shape.picture;
  let mass = 0;
  let moment = 0;
  data.forEach((value, i) => {
    mass += value;
    moment += value * (((i % width) - (width - 1) / 2) ** 2 + (Math.floor(i / width) - (height - 1) / 2) ** 2);
  });
  return Math.sqrt(Math.max(0, moment / mass / 2));
}

/**
 * One axis of the blur and the prefilter, from the centre outwards. An output pixel is itself an average over its
 * area, so the sensor's pixel is a sum of whole output pixels and not a continuous box.
 */
export function separableTaps({ sigma, pixel, softness = 0 }: SeparableShape): number[] {
  const prior = softnessTaps(softness);
  const response = (frequency: number): number =>
    (responseOf(prior, frequency) * Math.exp(-0.5 * (sigma * frequency) ** 2) * Math.sin((pixel * frequency) / 2)) /
    (pixel * Math.sin(frequency / 2));
  const longest = Math.ceil(3.5 * Math.sqrt(sigma ** 2 + softness) + pixel / 2 + 9);
  const taps = splineTaps(response, longest + 1, 1);
  const negligible = taps[0] * (sigma > 0 ? 6e-3 : 1e-5);
  while (taps.length > 2 && taps.slice(-2).every((tap) => Math.abs(tap) < negligible)) {
    taps.pop();
  }
  // The tail alternates in sign, so half of its first term stands for all of it.
  taps[taps.length - 1] /= 2;
  return taps;
}

/** A measured blur and the prefilter, as a square that sums to 1. The picture's centre is the blur's origin. */
export function measuredTaps({ width, height, data }: Picture): { taps: Float64Array; radius: number } {
  const radius = Math.floor(Math.max(width, height) / 2) + PREFILTER_REACH;
  const side = 2 * radius + 1;
  const halfSteps = splineTaps(() => 1, 2 * side, 0.5);
  const tap = (index: number, pixel: number, length: number): number =>
    halfSteps[Math.abs(2 * (index - radius - pixel) + length - 1)];
  const rows = new Float64Array(height * side);
  const taps = new Float64Array(side * side);
  for (let y = 0; y < height; y++) {
    for (let i = 0; i < side; i++) {
      for (let x = 0; x < width; x++) rows[y * side + i] += data[y * width + x] * tap(i, x, width);
      for (let j = 0; j < side; j++) taps[j * side + i] += rows[y * side + i] * tap(j, y, height);
    }
  }
  return cropSquare(taps, radius);
}

/** Drops the empty rings around a square of taps, since each one costs time. */
function cropSquare(taps: Float64Array, radius: number): { taps: Float64Array; radius: number } {
  const side = 2 * radius + 1;
  const ring = (i: number): number => Math.max(Math.abs((i % side) - radius), Math.abs(Math.floor(i / side) - radius));
  const peak = taps.reduce((most, tap) => Math.max(most, tap));
  const needed = taps.reduce((most, tap, i) => (Math.abs(tap) > 5e-4 * peak ? Math.max(most, ring(i)) : most), 1);
  const kept = taps.filter((_, i) => ring(i) <= needed);
  const sum = kept.reduce((total, tap) => total + tap);
  return { taps: kept.map((tap) => tap / sum), radius: needed };
}
