import type { Picture } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import { type BlurShape, blurWidth, measuredTaps, separableTaps } from './blur-taps.ts';
import type { Planes } from './planes.ts';

/** H with the spline's prefilter folded in: it turns an image into the spline coefficients of its blurred self. */
export interface Blur {
  /** Its standard deviation, in output pixels. */
  readonly width: number;
  apply(out: Pointer, image: Pointer): void;
  applyAdjoint(out: Pointer, coefficients: Pointer): void;
  /** |Ĥ|² at a pair of frequencies, in radians a pixel. */
  power(across: number, down: number): number;
}

export function createSeparableBlur(planes: Planes, taps: readonly number[], width: number): Blur {
  const stored = planes.storeTaps(taps);
  const response = (frequency: number): number =>
    taps.reduce((sum, tap, k) => sum + (k ? 2 : 1) * tap * Math.cos(k * frequency), 0);
  const gain = response(0) ** 2;
  const apply = (out: Pointer, image: Pointer): void => planes.filter(out, image, stored);
  const power = (across: number, down: number): number => ((response(across) * response(down)) / gain) ** 2;
  return { width, apply, applyAdjoint: apply, power };
}

function createMeasuredBlur(planes: Planes, picture: Picture, width: number): Blur {
  const { taps, radius } = measuredTaps(picture);
  const { kernels, heap, workspace } = planes;
  const side = 2 * radius + 1;
  const rest = [...planes.shape, +planes.periodic, heap.store(taps), radius, workspace.row];
  const blankRow = heap.allocate(planes.grid.width + 4 * radius + 8) + 8 * radius;
  return {
    width,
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
    ? createSeparableBlur(planes, separableTaps(shape), blurWidth(shape))
    : createMeasuredBlur(planes, shape.picture, blurWidth(shape));
}
