import type { Picture } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import { advance } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import { sumOf } from '../numeric/statistics.ts';
import {
  type BlurShape,
  blurWidth,
  measuredTaps,
  responseOf,
  type SeparableShape,
  separableTaps,
} from './blur-taps.ts';

/** What the preconditioner needs to know of a blur. */
export interface BlurSpectrum {
  /** Equal for blurs that are the same. */
  readonly key: string;
  /** Its standard deviation, in output pixels. */
  readonly width: number;
  /** |Ĥ|² at a pair of frequencies, in radians a pixel. */
  power(across: number, down: number): number;
  /** The variance of the prior's own filter K, which is part of this blur. */
  readonly softness: number;
}

/** H with the spline's prefilter folded in: it turns an image into the spline coefficients of its blurred self. */
export interface Blur extends BlurSpectrum {
  apply(out: Pointer, image: Pointer): void;
  applyAdjoint(out: Pointer, coefficients: Pointer): void;
}

function createSeparableBlur(planes: Planes, shape: SeparableShape): Blur {
  const taps = separableTaps(shape);
  const stored = planes.storeTaps(taps);
  const gain = responseOf(taps, 0) ** 2;
  const apply = (out: Pointer, image: Pointer): void => planes.filter(out, image, stored);
  const power = (across: number, down: number): number =>
    ((responseOf(taps, across) * responseOf(taps, down)) / gain) ** 2;
  return {
    key: JSON.stringify(shape),
    width: blurWidth(shape),
    softness: shape.softness ?? 0,
    apply,
    applyAdjoint: apply,
    power,
  };
}

function createMeasuredBlur(planes: Planes, picture: Picture, width: number): Blur {
  const { taps, radius } = measuredTaps(picture);
  const { kernels, heap, space } = planes;
  const side = 2 * radius + 1;
  const rest = [...planes.shape, planes.periodic, heap.store(taps), radius, space.row] as const;
  const blankRow = advance(heap.allocate(planes.grid.width + 4 * radius + 8), 2 * radius);
  return {
    key: taps.join(),
    width,
    softness: 0,
    apply: (out: Pointer, image: Pointer): void => {
      planes.zero(out);
      kernels.convolve(planes.at(out), planes.at(image), ...rest);
    },
    applyAdjoint: (out: Pointer, coefficients: Pointer): void => {
      planes.zero(out);
      kernels.convolveAdjoint(planes.at(out), planes.at(coefficients), ...rest, blankRow);
    },
    power: (across: number, down: number): number => {
      const phase = (i: number): number => across * (i % side) + down * Math.floor(i / side);
      const real = taps.reduce((sum, tap, i) => sum + tap * Math.cos(phase(i)), 0);
      return real ** 2 + taps.reduce((sum, tap, i) => sum + tap * Math.sin(phase(i)), 0) ** 2;
    },
  };
}

export function createBlur(planes: Planes, shape: BlurShape): Blur {
  return shape.kind === 'separable'
    ? createSeparableBlur(planes, shape)
    : createMeasuredBlur(planes, shape.picture, blurWidth(shape));
}

/** The mean spectrum of several blurs, each of which has a share of the data. */
export function mixSpectra(blurs: readonly BlurSpectrum[], amounts: readonly number[]): BlurSpectrum {
  if (blurs.length === 1) return blurs[0];
  const total = sumOf(amounts, (amount) => amount);
  const mean = (value: (blur: BlurSpectrum) => number): number =>
    sumOf(blurs, (blur, index) => amounts[index] * value(blur)) / total;
  return {
    key: blurs.map(({ key }, index) => `${amounts[index]} ${key}`).join(),
    width: mean(({ width }) => width),
    softness: blurs[0].softness,
    power: (across, down) => mean((blur) => blur.power(across, down)),
  };
}
