import { compileKernels, type KernelModule } from './kernel-module.ts';

declare const ADDRESS: unique symbol;

/** A byte address in a heap. The brand keeps a count from being passed in its place. */
export type Pointer = number & { readonly [ADDRESS]: true };

/** Stands for an array that a kernel can do without. */
export const NO_POINTER = 0 as Pointer;

/** The address `count` four-byte values further on. */
export function advance(pointer: Pointer, count: number): Pointer {
  return (pointer + 4 * count) as Pointer;
}

/** What a thread needs for a tile or two. */
export const USUAL_HEAP_BYTES = 100 * 2 ** 20;

const PAGE_BYTES = 65536;
const CACHE_LINE_BYTES = 64;

/** WebAssembly memory, handed out and taken back like a stack. */
export class Heap {
  private readonly memory: WebAssembly.Memory;
  /** All of the memory. Asking it for its buffer is slow. */
  private whole: Uint8Array;
  private values: DataView;
  private readonly instances = new Map<KernelModule<unknown>, unknown>();
  // The first page is left to the modules' own constants.
  private top = PAGE_BYTES as Pointer;
  private highWater = PAGE_BYTES;

  /** Untouched memory costs nothing, while each growth sets off a full garbage collection. */
  constructor(expectedBytes: number = 0) {
    this.memory = new WebAssembly.Memory({ initial: 2 + Math.ceil(expectedBytes / PAGE_BYTES) });
    this.whole = new Uint8Array(this.memory.buffer);
    this.values = new DataView(this.whole.buffer);
  }

  /** The functions of a generated kernel module, working on this heap. */
  load<Kernels>(module: KernelModule<Kernels>): Kernels {
    if (!this.instances.has(module)) {
      const { exports } = new WebAssembly.Instance(compileKernels(module), { env: { memory: this.memory } });
      this.instances.set(module, exports);
    }
    return this.instances.get(module) as Kernels;
  }

  /** Room for `count` zeroed four-byte values. This may move the memory: take views afterwards. */
  allocate(count: number): Pointer {
    const untouched = this.highWater;
    const start = this.reserve(count);
    if (start < untouched) this.whole.fill(0, start, Math.min(this.top, untouched));
    return start;
  }

  /** The same with any content, for values that are all written before one is read. */
  reserve(count: number): Pointer {
    const start = this.top;
    const end = advance(start, (Math.ceil((count * 4) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES) / 4);
    // The spare line lets a kernel load a whole vector at the end of an array.
    const missing = end + CACHE_LINE_BYTES - this.whole.length;
    if (missing > 0) {
      this.memory.grow(Math.ceil(Math.max(missing, Math.min(end / 2, 2 ** 26)) / PAGE_BYTES));
      this.whole = new Uint8Array(this.memory.buffer);
      this.values = new DataView(this.whole.buffer);
    }
    this.top = end;
    this.highWater = Math.max(this.highWater, end);
    return start;
  }

  /** A copy of `values` on the heap. */
  store(values: ArrayLike<number>): Pointer {
    const pointer = this.allocate(values.length);
    this.floats(pointer, values.length).set(values);
    return pointer;
  }

  /** A point to come back to with `release`. */
  mark(): Pointer {
    return this.top;
  }

  /** Frees all that was allocated since `mark`. */
  release(mark: Pointer): void {
    this.top = mark;
  }

  /** Runs `work`, and frees what it allocated. */
  scoped<Output>(work: () => Output): Output {
    const mark = this.mark();
    try {
      return work();
    } finally {
      this.release(mark);
    }
  }

  floatAt(pointer: Pointer): number {
    return this.values.getFloat32(pointer, true);
  }

  floats(pointer: Pointer, count: number): Float32Array {
    return new Float32Array(this.whole.buffer, pointer, count);
  }

  doubles(pointer: Pointer, count: number): Float64Array {
    return new Float64Array(this.whole.buffer, pointer, count);
  }

  integers(pointer: Pointer, count: number): Int32Array {
    return new Int32Array(this.whole.buffer, pointer, count);
  }

  bytes(pointer: Pointer, count: number): Uint8Array {
    return new Uint8Array(this.whole.buffer, pointer, count);
  }
}
