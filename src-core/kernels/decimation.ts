import { roundUp } from './grid.ts';
import { NO_POINTER, type Pointer } from './heap.ts';
import type { Planes } from './planes.ts';

/** One axis of a decimation: a matrix with a row for each sample and a column for each pixel, as `sumRows` takes it. */
export interface AxisMatrix {
  readonly samples: number;
  readonly rows: Float32Array;
  readonly columns: Float32Array;
}

/** The whole numbers among the floats keep their bits, since the array is only ever copied. */
function packBands(lines: readonly Float32Array[]): Float32Array {
  const firsts = lines.map((line) => Math.max(0, line.findIndex(Boolean)));
  const bands = lines.map((line, index) => line.subarray(firsts[index], line.findLastIndex(Boolean) + 1));
  const packed = new Float32Array(bands.reduce((length, band) => length + 2 + band.length, 0));
  const integers = new Int32Array(packed.buffer);
  for (let index = 0, at = 0; index < bands.length; at += 2 + bands[index++].length) {
    integers.set([firsts[index], bands[index].length], at);
    packed.set(bands[index], at + 2);
  }
  return packed;
}

export function axisMatrixOf(rows: readonly Float32Array[]): AxisMatrix {
  const columns = Array.from(rows[0], () => new Float32Array(rows.length));
  rows.forEach((row, sample) => {
    for (let pixel = 0; pixel < row.length; pixel++) columns[pixel][sample] = row[pixel];
  });
  return { samples: rows.length, rows: packBands(rows), columns: packBands(columns) };
}

/** A separable map from a tile's pixels to fewer samples. Those are kept column by column, `stride` floats apart. */
export class Decimation {
  readonly stride: number;
  readonly length: number;

  constructor(
    private readonly planes: Planes,
    private readonly across: AxisMatrix,
    private readonly down: AxisMatrix,
  ) {
    this.stride = roundUp(down.samples, 4);
    this.length = this.stride * across.samples;
  }

  apply(samples: Pointer, image: Pointer): void {
    const { planes, across, down, stride } = this;
    const { heap, kernels } = planes;
    const [width, , bytes] = planes.shape;
    this.withHalfways((wide, tall, span) => {
      kernels.sumRows(wide, NO_POINTER, span, planes.at(image), bytes, heap.store(down.rows), width, down.samples);
      kernels.turnRows(tall, 4 * stride, wide, span, width, down.samples);
      const bands = heap.store(across.rows);
      kernels.sumRows(samples, NO_POINTER, 4 * stride, tall, 4 * stride, bands, down.samples, across.samples);
    });
  }

  /** out = base + the adjoint of some samples. */
  addAdjoint(out: Pointer, base: Pointer, samples: Pointer): void {
    const { planes, across, down, stride } = this;
    const { heap, kernels } = planes;
    const [width, height, bytes] = planes.shape;
    this.withHalfways((wide, tall, span) => {
      const bands = heap.store(across.columns);
      kernels.sumRows(tall, NO_POINTER, 4 * stride, samples, 4 * stride, bands, down.samples, width);
      kernels.turnRows(wide, span, tall, 4 * stride, down.samples, width);
      kernels.sumRows(planes.at(out), planes.at(base), bytes, wide, span, heap.store(down.columns), width, height);
    });
  }

  /** Lends room for an image that is decimated only downwards: in rows that are `span` bytes apart, and turned. */
  private withHalfways(work: (wide: Pointer, tall: Pointer, span: number) => void): void {
    const { heap, grid } = this.planes;
    const width = roundUp(grid.width, 4);
    heap.scoped(() => work(heap.allocate(width * this.stride), heap.allocate(width * this.stride), 4 * width));
  }
}
