import type { Pointer } from '../../kernels/heap.ts';
import type { Planes } from '../../kernels/planes.ts';

/** out = the image under a round Gaussian, whose variance in pixels² is kept exactly. */
export function soften(planes: Planes, out: Pointer, image: Pointer, variance: number): void {
  if (variance === 0) {
    planes.copy(out, image);
    return;
  }
  // A sampled Gaussian narrower than a pixel loses its variance.
  const side = variance / 4;
  const taps =
    variance < 1
      ? [(1 - 2 * side) ** 2 + 2 * side ** 2, 2 * side * (1 - 2 * side), side ** 2]
      : Array.from({ length: Math.ceil(4 * Math.sqrt(variance)) + 1 }, (_, k) => Math.exp(-(k ** 2) / (2 * variance)));
  planes.heap.scoped(() => planes.filter(out, image, planes.storeTaps(taps)));
}
