import { base64 } from '../kernels/generated/registration.ts';
import { Heap, type Pointer } from '../kernels/heap.ts';

type Luminance = (
  out: Pointer,
  samples: Pointer,
  count: number,
  channels: number,
  centre: number,
  scale: number,
) => void;

/** See kernels/assembly/registration for what each does. */
export interface RegistrationKernels {
  luminanceOfBytes: Luminance;
  luminanceOfWords: Luminance;
  luminanceOfShorts: Luminance;
  luminanceOfFloats: Luminance;
  markMissing(values: Pointer, flags: Pointer, count: number, missing: number): void;
  despeckle(
    out: Pointer,
    plane: Pointer,
    width: number,
    height: number,
    firstRow: number,
    rows: number,
    reach: number,
  ): void;
  addDetail(totals: Pointer, plane: Pointer, width: number, height: number, rowStep: number): void;
  bin(out: Pointer, plane: Pointer, width: number, height: number, factor: number): void;
  smooth(out: Pointer, plane: Pointer, width: number, height: number, row: Pointer): void;
  warp(
    out: Pointer,
    columns: number,
    rows: number,
    plane: Pointer,
    width: number,
    height: number,
    x: number,
    xByColumn: number,
    xByRow: number,
    y: number,
    yByColumn: number,
    yByRow: number,
  ): void;
  compareBlock(out: Pointer, reference: Pointer, frame: Pointer, size: number): void;
}

export interface RegistrationSpace {
  readonly heap: Heap;
  readonly kernels: RegistrationKernels;
}

export function createRegistrationSpace(): RegistrationSpace {
  const heap = new Heap(8 * 2 ** 20);
  return { heap, kernels: heap.load<RegistrationKernels>(base64) };
}
