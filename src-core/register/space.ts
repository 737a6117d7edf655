import { type Kernels, kernelModule } from '../kernels/generated/registration.ts';
import { Heap, USUAL_HEAP_BYTES } from '../kernels/heap.ts';
import { Overlays } from '../kernels/overlays.ts';

export interface RegistrationSpace {
  readonly heap: Heap;
  readonly kernels: Kernels;
  /** Where templates' blocks lie, since a template outlives the scope that it was made in. */
  readonly templates: Overlays;
}

/** Twice what the template of the largest frame takes. */
const TEMPLATE_FLOATS = 2 ** 20;

export function createRegistrationSpace(): RegistrationSpace {
  const heap = new Heap(USUAL_HEAP_BYTES);
  return { heap, kernels: heap.load(kernelModule), templates: new Overlays(heap, TEMPLATE_FLOATS) };
}

let own: RegistrationSpace | undefined;

/** The space on this thread's one heap. Under Electron a process can have only about 124 heaps, live or dead. */
export function threadSpace(): RegistrationSpace {
  own ??= createRegistrationSpace();
  return own;
}
