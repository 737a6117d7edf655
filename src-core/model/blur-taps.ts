import type { Picture } from '../image/picture.ts';

/** H, in output pixels: Gaussian optics of width `sigma` followed by a square pixel, or a measured picture. */
export type BlurShape =
  | { readonly kind: 'separable'; readonly sigma: number; readonly pixel: number }
  | { readonly kind: 'measured'; readonly picture: Picture };

export type SeparableShape = Extract<BlurShape, { kind: 'separable' }>;

const QUADRATURE_POINTS = 256;
const PREFILTER_REACH = 5;

/** The band-limited filter with this response, times the cubic spline's prefilter, at a distance from its centre. */
function splineTap(response: (frequency: number) => number, distance: number): number {
  let sum = 0;
  for (let point = 0; point < QUADRATURE_POINTS; point++) {
    const frequency = (Math.PI * (point + 0.5)) / QUADRATURE_POINTS;
    sum += (response(frequency) * Math.cos(frequency * distance) * 3) / (2 + Math.cos(frequency));
  }
  return sum / QUADRATURE_POINTS;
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
export function separableTaps({ sigma, pixel }: SeparableShape, radius?: number): number[] {
  const response = (frequency: number): number =>
    (Math.exp(-0.5 * (sigma * frequency) ** 2) * Math.sin((pixel * frequency) / 2)) / (pixel * Math.sin(frequency / 2));
  const longest = radius ?? Math.ceil(3.5 * sigma + pixel / 2 + 9);
  const taps = Array.from({ length: longest + 1 }, (_, k) => splineTap(response, k));
  const negligible = taps[0] * (sigma > 0 ? 2e-3 : 1e-5);
  while (radius === undefined && taps.length > 2 && taps.slice(-2).every((tap) => Math.abs(tap) < negligible)) {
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
  const halfSteps = Array.from({ length: 4 * side }, (_, step) => splineTap(() => 1, step / 2));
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
