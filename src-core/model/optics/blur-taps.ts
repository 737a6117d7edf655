import { sumOf } from '../../numeric/statistics.ts';
import type { LensShape, MeasuredShape, SeparableShape } from './blur-shape.ts';
import { responseOfOptics } from './optics.ts';
import { axesOf } from './spread.ts';

/** A square of taps, row by row. */
export interface SquareTaps {
  readonly taps: Float64Array;
  readonly radius: number;
}

/** The response of a symmetric filter, whose taps run from the centre outwards. */
export function responseOf(taps: readonly number[], frequency: number): number {
  let sum = taps[0];
  for (let k = 1; k < taps.length; k++) sum += 2 * taps[k] * Math.cos(k * frequency);
  return sum;
}

const QUADRATURE_POINTS = 256;
const PREFILTER_REACH = 5;
/** In widths. The rings beyond are too faint to keep. */
const AIRY_REACH = 5;
const NEGLIGIBLE_TAP = 3e-4;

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

/** An output pixel is itself an average over its area, so the sensor's is a sum of whole ones, and not a smooth box. */
export function pixelResponse(pixel: number, frequency: number): number {
  if (frequency === 0) return 1;
  return Math.sin((pixel * frequency) / 2) / (pixel * Math.sin(frequency / 2));
}

/** One axis of the blur and the prefilter, from the centre outwards. */
export function separableTaps({ sigma, pixel }: SeparableShape): number[] {
  const response = (frequency: number): number =>
    Math.exp(-0.5 * (sigma * frequency) ** 2) * pixelResponse(pixel, frequency);
  const longest = Math.ceil(3.5 * sigma + pixel / 2 + 9);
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
export function measuredTaps({ picture: { width, height, data }, sigma }: MeasuredShape): SquareTaps {
  const radius = Math.floor(Math.max(width, height) / 2 + 3 * sigma) + PREFILTER_REACH;
  const side = 2 * radius + 1;
  const halfSteps = splineTaps((frequency) => Math.exp(-0.5 * (sigma * frequency) ** 2), 2 * side, 0.5);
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

/** The optics, the pixel and the prefilter, as a square that sums to 1. */
export function lensTaps({ optics, scale, pixel }: LensShape): SquareTaps {
  const reach = 3.5 * Math.sqrt(axesOf(optics.spread).longer) + optics.disc + AIRY_REACH * optics.airy + 0.5;
  const radius = Math.ceil(scale * reach) + PREFILTER_REACH;
  const side = 2 * radius + 1;
  // The response is even, so half of the frequency plane is enough.
  const frequencies = Array.from({ length: 2 * side }, (_, index) => (Math.PI * (index + 0.5 - side)) / side);
  const ofSensor = (frequency: number): number => (3 * pixelResponse(pixel, frequency)) / (2 + Math.cos(frequency));
  const taps = new Float64Array(side * side);
  for (const down of frequencies.slice(side)) {
    const gains = frequencies.map(
      (across) => responseOfOptics(optics, scale * across, scale * down) * ofSensor(across) * ofSensor(down),
    );
    for (let x = -radius; x <= radius; x++) {
      const [even, odd] = [Math.cos, Math.sin].map((wave) =>
        sumOf(gains, (gain, index) => gain * wave(x * frequencies[index])),
      );
      for (let y = -radius; y <= radius; y++)
        taps[(y + radius) * side + x + radius] += even * Math.cos(y * down) - odd * Math.sin(y * down);
    }
  }
  return cropSquare(taps, radius);
}

/** Drops the negligible taps, and the empty rings around the rest, since each tap costs time. */
function cropSquare(taps: Float64Array, radius: number): SquareTaps {
  const side = 2 * radius + 1;
  const ring = (i: number): number => Math.max(Math.abs((i % side) - radius), Math.abs(Math.floor(i / side) - radius));
  const peak = taps.reduce((most, tap) => Math.max(most, tap));
  const notable = taps.map((tap) => (Math.abs(tap) > NEGLIGIBLE_TAP * peak ? tap : 0));
  const needed = notable.reduce((most, tap, i) => (tap === 0 ? most : Math.max(most, ring(i))), 1);
  const kept = notable.filter((_, i) => ring(i) <= needed);
  const sum = kept.reduce((total, tap) => total + tap);
  return { taps: kept.map((tap) => tap / sum), radius: needed };
}
