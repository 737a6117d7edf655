// Image formation by direct convolution and windowed-sinc sampling. It shares nothing with the engine's operator,
// so that a fault in one shows against the other.

import type { Homography } from '../image/homography.ts';
import type { Picture } from '../image/picture.ts';
import { mirrorIndex } from '../image/resample.ts';
import type { Bending } from './bending.ts';

export type Boundary = 'mirror' | 'periodic';

const LOBES = 4;
const TAPS = 2 * LOBES;
const PHASES = 1024;

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

function normalised(weights: Float64Array): Float64Array {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}

function folding(boundary: Boundary, length: number): (index: number) => number {
  return (index) => (boundary === 'mirror' ? mirrorIndex(index, length) : ((index % length) + length) % length);
}

/** Gaussian optics, of `sigma` frame pixels, and the sensor's square pixel: their transfer function, transformed. */
export function lensKernel(sigma: number, scale: number): Float64Array {
  const radius = Math.ceil(scale * (4 * sigma + 0.5)) + 3;
  const steps = 512;
  const kernel = new Float64Array(2 * radius + 1).map((_, tap) => {
    let sum = 0;
    for (let step = 0; step < steps; step++) {
      const frequency = (step + 0.5) / (2 * steps);
      const transfer = Math.exp(-2 * (Math.PI * frequency * sigma * scale) ** 2) * sinc(frequency * scale);
      sum += transfer * Math.cos(2 * Math.PI * frequency * (tap - radius));
    }
    return sum;
  });
  return normalised(kernel);
}

/** A centred box, `width` scene pixels wide. */
export function boxKernel(width: number): Float64Array {
  const radius = Math.ceil((width - 1) / 2);
  return normalised(
    new Float64Array(2 * radius + 1).map((_, tap) => Math.min(1, (width + 1) / 2 - Math.abs(tap - radius))),
  );
}

function addScaled(sum: Float64Array, values: Float32Array, start: number, weight: number): void {
  for (let index = 0; index < sum.length; index++) sum[index] += weight * values[start + index];
}

/** The scene under a symmetric kernel along both axes. */
export function blur({ width, height, channels, data }: Picture, kernel: Float64Array, boundary: Boundary): Picture {
  const radius = (kernel.length - 1) / 2;
  const [foldColumn, foldRow] = [folding(boundary, width), folding(boundary, height)];
  const rowLength = width * channels;
  const margin = radius * channels;
  const sum = new Float64Array(rowLength);
  const padded = new Float32Array(rowLength + 2 * margin);
  const blurred = new Float32Array(data.length);
  for (let y = 0; y < height; y++) {
    sum.fill(0);
    for (const [tap, weight] of kernel.entries()) addScaled(sum, data, foldRow(y + tap - radius) * rowLength, weight);
    padded.set(sum, margin);
    for (let step = 0; step < radius; step++) {
      for (const x of [-1 - step, width + step]) {
        for (let channel = 0; channel < channels; channel++)
          padded[margin + x * channels + channel] = sum[foldColumn(x) * channels + channel];
      }
    }
    sum.fill(0);
    for (const [tap, weight] of kernel.entries()) addScaled(sum, padded, tap * channels, weight);
    blurred.set(sum, y * rowLength);
  }
  return { width, height, channels, data: blurred };
}

const firstTap = (position: number): number => Math.floor(position) - (LOBES - 1);
const firstWeight = (position: number): number => Math.round((position - Math.floor(position)) * PHASES) * TAPS;

let lanczosTable: Float64Array | undefined;

function lanczosWeights(): Float64Array {
  if (lanczosTable) return lanczosTable;
  lanczosTable = new Float64Array((PHASES + 1) * TAPS);
  for (let phase = 0; phase <= PHASES; phase++) {
    const offsets = new Float64Array(TAPS).map((_, tap) => tap - (LOBES - 1) - phase / PHASES);
    lanczosTable.set(normalised(offsets.map((offset) => sinc(offset) * sinc(offset / LOBES))), phase * TAPS);
  }
  return lanczosTable;
}

/** The same samples as `sampleScene`, one axis at a time, for a map that neither turns nor shears. */
function sampleUpright(
  scene: Picture,
  toScene: Homography,
  width: number,
  height: number,
  boundary: Boundary,
): Float32Array {
  const { channels, data } = scene;
  const tapsAlong = (count: number, step: number, first: number, length: number): [Int32Array, Float64Array] => {
    const fold = folding(boundary, length);
    const positionOf = (entry: number): number => (first + step * Math.floor(entry / TAPS)) / toScene[8];
    const table = lanczosWeights();
    return [
      new Int32Array(count * TAPS).map((_, entry) => fold(firstTap(positionOf(entry)) + (entry % TAPS))),
      new Float64Array(count * TAPS).map((_, entry) => table[firstWeight(positionOf(entry)) + (entry % TAPS)]),
    ];
  };
  const [columns, across] = tapsAlong(width, toScene[0], toScene[2], scene.width);
  const [rows, down] = tapsAlong(height, toScene[4], toScene[5], scene.height);
  const line = new Float64Array(scene.width * channels);
  const samples = new Float32Array(width * height * channels);
  for (let y = 0; y < height; y++) {
    line.fill(0);
    for (let tap = y * TAPS; tap < (y + 1) * TAPS; tap++) addScaled(line, data, rows[tap] * line.length, down[tap]);
    for (let x = 0; x < width; x++) {
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let tap = x * TAPS; tap < (x + 1) * TAPS; tap++)
          sum += across[tap] * line[columns[tap] * channels + channel];
        samples[(y * width + x) * channels + channel] = sum;
      }
    }
  }
  return samples;
}

/** Lanczos samples of a scene, at the points to which `toScene` takes the pixels of a frame. */
export function sampleScene(
  scene: Picture,
  toScene: Homography,
  width: number,
  height: number,
  boundary: Boundary,
  bending: Bending | null = null,
): Float32Array {
  const { channels, data } = scene;
  const weights = lanczosWeights();
  const [foldColumn, foldRow] = [folding(boundary, scene.width), folding(boundary, scene.height)];
  const [a, b, c, d, e, f, g, h, i] = toScene;
  if (!bending && b === 0 && d === 0 && g === 0 && h === 0)
    return sampleUpright(scene, toScene, width, height, boundary);
  const columns = new Int32Array(TAPS);
  const rows = new Int32Array(TAPS);
  const samples = new Float32Array(width * height * channels);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const moved = bending?.(x, y);
      const p = moved ? x + moved[0] : x;
      const q = moved ? y + moved[1] : y;
      const depth = g * p + h * q + i;
      const u = (a * p + b * q + c) / depth;
      const v = (d * p + e * q + f) / depth;
      const left = firstTap(u);
      const top = firstTap(v);
      const across = firstWeight(u);
      const down = firstWeight(v);
      const isInside = left >= 0 && top >= 0 && left + TAPS <= scene.width && top + TAPS <= scene.height;
      for (let tap = 0; tap < TAPS; tap++) {
        columns[tap] = (isInside ? left + tap : foldColumn(left + tap)) * channels;
        rows[tap] = (isInside ? top + tap : foldRow(top + tap)) * scene.width * channels;
      }
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let row = 0; row < TAPS; row++) {
          const start = rows[row] + channel;
          let line = 0;
          for (let column = 0; column < TAPS; column++)
            line += weights[across + column] * data[start + columns[column]];
          sum += weights[down + row] * line;
        }
        samples[(y * width + x) * channels + channel] = sum;
      }
    }
  }
  return samples;
}
