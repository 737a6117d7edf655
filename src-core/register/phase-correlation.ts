import FFT from 'fft.js';
import { quantile } from '../numeric/statistics.ts';
import { summit } from '../numeric/summit.ts';

/** A transform with sides that are powers of two; real and imaginary parts alternate. */
export interface Spectrum {
  readonly width: number;
  readonly height: number;
  readonly values: Float64Array;
}

export interface Peak {
  /** What the reference shows at (x, y), the frame shows at (x + dx, y + dy). */
  readonly dx: number;
  readonly dy: number;
  /** In standard deviations of the whole correlation surface. */
  readonly height: number;
}

const transforms = new Map<number, FFT>();

function transformLines(values: Float64Array, length: number, step: number, lines: number, lineStep: number): void {
  const fft = transforms.get(length) ?? new FFT(length);
  transforms.set(length, fft);
  const input = new Float64Array(2 * length);
  const output = new Float64Array(2 * length);
  for (let line = 0; line < lines; line++) {
    for (let index = 0, at = 2 * line * lineStep; index < 2 * length; index += 2, at += 2 * step) {
      input[index] = values[at];
      input[index + 1] = values[at + 1];
    }
    fft.transform(output, input);
    for (let index = 0, at = 2 * line * lineStep; index < 2 * length; index += 2, at += 2 * step) {
      values[at] = output[index];
      values[at + 1] = output[index + 1];
    }
  }
}

export function transform({ width, height, values }: Spectrum, filledRows: number): void {
  transformLines(values, width, 1, filledRows, width);
  transformLines(values, height, width, width, 1);
}

/** Fades only the outer eighths, so that frames which share just a corner still correlate. */
export function taper(length: number): Float64Array {
  return new Float64Array(length).map((_, index) => {
    const depth = (8 * (Math.min(index, length - 1 - index) + 0.5)) / length;
    return Math.sin((Math.PI / 2) * Math.min(1, depth)) ** 2;
  });
}

/** Keeps one very bright thing, which may be moving, from outweighing the rest of the scene. */
const compress = (value: number): number => value / Math.sqrt(1 + Math.abs(value));

function meanOfCompressed(pixels: Float32Array): number {
  let sum = 0;
  let count = 0;
  for (let index = 0; index < pixels.length; index++) {
    if (Number.isNaN(pixels[index])) continue;
    sum += compress(pixels[index]);
    count++;
  }
  return sum / count;
}

function taperRow(out: Float64Array, row: Float32Array, mean: number, across: Float64Array, down: number): void {
  for (let x = 0; x < across.length; x++) out[2 * x] = (compress(row[x]) - mean || 0) * across[x] * down;
}

export function spectrumOf(pixels: Float32Array, columns: number, rows: number): Spectrum {
  const [width, height] = [columns, rows].map((side) => 2 ** Math.ceil(Math.log2(Math.max(side, 2))));
  const spectrum = { width, height, values: new Float64Array(2 * width * height) };
  const [mean, across] = [meanOfCompressed(pixels), taper(columns)];
  taper(rows).forEach((down, y) => {
    taperRow(spectrum.values.subarray(2 * y * width), pixels.subarray(y * columns), mean, across, down);
  });
  transform(spectrum, rows);
  return spectrum;
}

function multiplyByConjugate(values: Float64Array, sizes: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let at = 0; at < a.length; at += 2) {
    values[at] = a[at] * b[at] + a[at + 1] * b[at + 1];
    values[at + 1] = a[at + 1] * b[at] - a[at] * b[at + 1];
    sizes[at >> 1] = Math.sqrt(values[at] ** 2 + values[at + 1] ** 2);
  }
}

function whiten(values: Float64Array, sizes: Float64Array, floor: number): void {
  for (let at = 0; at < values.length; at++) values[at] /= sizes[at >> 1] + floor;
}

/** reference · conj(frame), whitened only where it stands above its floor, since the rest is noise. */
function crossSpectrum(reference: Spectrum, frame: Spectrum): Spectrum {
  const values = new Float64Array(reference.values.length);
  const sizes = new Float64Array(values.length / 2);
  multiplyByConjugate(values, sizes, reference.values, frame.values);
  const probes = new Float64Array(255).map((_, index) => sizes[Math.floor(((index * Math.SQRT2) % 1) * sizes.length)]);
  whiten(values, sizes, quantile(probes, 0.8) + Number.MIN_VALUE);
  return { width: reference.width, height: reference.height, values };
}

function realEnergy(values: Float64Array): number {
  let squares = 0;
  for (let at = 0; at < values.length; at += 2) squares += values[at] ** 2;
  return squares;
}

function cellsAbove(values: Float64Array, level: number): number[] {
  const cells: number[] = [];
  for (let at = 0; at < values.length; at += 2) if (values[at] > level) cells.push(at >> 1);
  return cells;
}

/** The likeliest shifts, the best first. */
export function correlationPeaks(reference: Spectrum, frame: Spectrum, count: number): Peak[] {
  const surface = crossSpectrum(reference, frame);
  const { width, height, values } = surface;
  // The forward transform of the conjugate stands in for the inverse.
  transform(surface, height);
  const deviation = Math.sqrt(realEnergy(values) / (width * height));
  const at = (x: number, y: number): number => values[2 * ((y & (height - 1)) * width + (x & (width - 1)))];
  const peaks: Peak[] = [];
  const signed = (index: number, period: number): number => (index < period / 2 ? index : index - period);
  for (const cell of cellsAbove(values, 2 * deviation)) {
    const x = signed(cell % width, width);
    const y = signed(Math.floor(cell / width), height);
    const top = at(x, y);
    if (top <= Math.max(at(x - 1, y), at(x - 1, y - 1), at(x, y - 1), at(x + 1, y - 1))) continue;
    if (top < Math.max(at(x + 1, y), at(x - 1, y + 1), at(x, y + 1), at(x + 1, y + 1))) continue;
    const dx = x + summit(at(x - 1, y), top, at(x + 1, y));
    peaks.push({ dx, dy: y + summit(at(x, y - 1), top, at(x, y + 1)), height: top / deviation });
  }
  return peaks.sort((first, second) => second.height - first.height).slice(0, count);
}
