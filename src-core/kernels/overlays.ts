import { advance, type Heap, type Pointer } from './heap.ts';

/** Arrays that always lie at the same addresses, though others use those in between. */
export interface Overlay {
  /** Room for `count` four-byte values, which are not zeroed. */
  allocate(count: number): Pointer;
  /** Makes its addresses good, until another overlay is entered or begun. */
  enter(): void;
}

interface Content {
  length: number;
  saved: Float32Array;
}

/** Four-byte values in a cache line. */
const LINE = 16;

/** A fixed part of a heap, which overlays take in turn. One that is out lives in ordinary memory, and needs no freeing. */
export class Overlays {
  private readonly start: Pointer;
  private present: Content | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly capacity: number,
  ) {
    this.start = heap.allocate(capacity);
  }

  /** A new overlay, which has been entered. */
  begin(): Overlay {
    const content: Content = { length: 0, saved: new Float32Array(0) };
    this.bringIn(content);
    return {
      enter: () => this.bringIn(content),
      allocate: (count) => {
        const pointer = advance(this.start, content.length);
        content.length += Math.ceil(count / LINE) * LINE;
        if (content.length > this.capacity) throw new Error('An overlay has outgrown its part of the heap.');
        return pointer;
      },
    };
  }

  private bringIn(content: Content): void {
    const { present } = this;
    if (present === content) return;
    const floats = this.heap.floats(this.start, this.capacity);
    if (present) present.saved = floats.slice(0, present.length);
    floats.set(content.saved);
    this.present = content;
  }
}
