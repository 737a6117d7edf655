import type { Term } from '../../kernels/convolution.ts';
import { createConvolution } from '../../kernels/convolution.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Planes } from '../../kernels/planes.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { BlurShape, LensShape, MeasuredShape, SeparableShape } from './blur-shape.ts';
import { blurWidth } from './blur-shape.ts';
import { lensTaps, measuredTaps, responseOf, separableTaps } from './blur-taps.ts';
import { factorOval } from './oval-factors.ts';

/** What the preconditioner needs to know of a blur. */
export interface BlurSpectrum {
  /** Equal for blurs that are the same. */
  readonly key: string;
  /** Its standard deviation, in output pixels. */
  readonly width: number;
  /** |Ĥ|² at a pair of frequencies, in radians a pixel. */
  power(across: number, down: number): number;
}

/** H with the spline's prefilter folded in: it turns an image into the spline coefficients of its blurred self. */
export interface Blur extends BlurSpectrum {
  /** Along either axis, from the centre outwards, if it is separable. */
  readonly taps?: readonly number[];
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
    taps: taps.map((tap) => tap / responseOf(taps, 0)),
    apply,
    applyAdjoint: apply,
    power,
  };
}

/** A blur of any shape: all of its terms, and the kernels that are applied in turn to make it. */
interface Kernel {
  readonly terms: readonly Term[];
  readonly factors: readonly (readonly Term[])[];
}

/** Every tile has the same few blurs, so their kernels are worked out once. */
const kernels = new Map<string, Kernel>();
const MOST_KEPT_KERNELS = 16;

function kernelOf(shape: LensShape | MeasuredShape): Kernel {
  const { taps, radius } = shape.kind === 'lens' ? lensTaps(shape) : measuredTaps(shape);
  const side = 2 * radius + 1;
  const terms = [...taps.entries()]
    .filter(([, weight]) => weight !== 0)
    .map(([index, weight]) => ({ x: (index % side) - radius, y: Math.floor(index / side) - radius, weight }));
  return { terms, factors: (shape.kind === 'lens' && factorOval(shape, terms)) || [terms] };
}

function createSquareBlur(planes: Planes, shape: LensShape | MeasuredShape): Blur {
  const key = JSON.stringify(shape);
  const kernel = kernels.get(key) ?? kernelOf(shape);
  if (kernels.size >= MOST_KEPT_KERNELS) kernels.clear();
  kernels.set(key, kernel);
  const powerAt = (across: number, down: number): number =>
    sumOf(
      [Math.cos, Math.sin],
      (wave) => sumOf(kernel.terms, ({ x, y, weight }) => weight * wave(across * x + down * y)) ** 2,
    );
  return {
    key,
    width: blurWidth(shape),
    ...createConvolution(planes, kernel.factors),
    power: (across, down) => (powerAt(across, down) + powerAt(across, -down)) / 2,
  };
}

export function createBlur(planes: Planes, shape: BlurShape): Blur {
  return shape.kind === 'separable' ? createSeparableBlur(planes, shape) : createSquareBlur(planes, shape);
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
    power: (across, down) => mean((blur) => blur.power(across, down)),
  };
}
