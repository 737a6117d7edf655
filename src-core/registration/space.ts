import { type Kernels, kernelModule } from '../kernels/generated/registration.ts';
import { Heap } from '../kernels/heap.ts';

export interface RegistrationSpace {
  readonly heap: Heap;
  readonly kernels: Kernels;
}

export function createRegistrationSpace(): RegistrationSpace {
  const heap = new Heap(8 * 2 ** 20);
  return { heap, kernels: heap.load(kernelModule) };
}
