import { roundUp } from './grid.ts';
import { advance, type Pointer } from './heap.ts';
import type { Planes } from './planes.ts';

/** How far apart each band's taps are, as the kernel has it. The taps are [1 2 1] along both axes, and so sum to 16. */
export const GAPS: readonly number[] = [1, 1, 2, 4, 8, 16, 32];

/** F: a mix of an image and of its first `count` bands, each of which smooths the one before it. */
export interface Bands {
  /** Plane after plane: of the image itself, of it smoothed across and down if `hasAxes`, and then of each band. */
  readonly gains: Pointer;
  readonly count: number;
  readonly hasAxes: boolean;
}

/** Room for the latest rows of F's sum, and of the source of each band of F and then of Fᵀ. */
function createRings({ heap, grid, periodic }: Planes, count: number): Pointer {
  const rings = heap.allocate(3 * (2 * count + 1));
  const reachOfAll = 2 ** (count - 1);
  for (let ring = 0; ring <= 2 * count; ring++) {
    const reach = ring === 0 ? reachOfAll : GAPS[Math.min(ring - 1, 2 * count - ring)];
    const margin = ring === 0 ? 0 : roundUp(reach, 4);
    const stride = roundUp(grid.width, 4) + 2 * margin;
    const rows = periodic ? 2 ** 30 : 4 * reach;
    const first = advance(heap.allocate(stride * Math.min(grid.height, rows)), margin);
    const numbers = heap.integers(advance(rings, 3 * ring), 3);
    numbers[0] = first;
    numbers[1] = 4 * stride;
    numbers[2] = rows - 1;
  }
  return rings;
}

/** out = FᵀF image. */
export function applyBands(planes: Planes, out: Pointer, image: Pointer, { gains, count, hasAxes }: Bands): void {
  const { kernels, heap, space, grid } = planes;
  heap.scoped(() => {
    const bands = [planes.at(gains), 4 * grid.length, count, hasAxes, createRings(planes, count)] as const;
    if (hasAxes) planes.extend(image, 1);
    kernels.applyBands(planes.at(out), planes.at(image), ...bands, ...planes.shape, planes.periodic, space.row);
    if (hasAxes) planes.trim(image, 1);
  });
}
