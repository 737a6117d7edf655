import type { Homography } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import { advance, NO_POINTER } from '../kernels/heap.ts';
import { type Luminance, readLuminance } from './luminance.ts';
import type { RegistrationSpace } from './space.ts';

/** Part of a frame's luminance on the heap: cleaned, binned and smoothed. NaN marks what is missing. */
export interface Plane {
  readonly pointer: Pointer;
  readonly width: number;
  readonly height: number;
  /** Frame pixels to one of the plane's, along each axis. */
  readonly bin: number;
  /** The centre of the first pixel, in the frame. */
  readonly x: number;
  readonly y: number;
}

/** A region at ever coarser scales, from the finest that is worth holding whole. */
export interface Pyramid {
  readonly source: Luminance;
  readonly planes: readonly Plane[];
  readonly sharpness: number;
}

const STRIP_ROWS = 32;
const MOST_WHOLE_PIXELS = 400_000;
const SHORTEST_SIDE = 20;

function smoothed(
  { heap, kernels }: RegistrationSpace,
  shape: Omit<Plane, 'pointer'>,
  fill: (rough: Pointer) => void,
): Plane {
  const { width, height, bin, x, y } = shape;
  const pointer = heap.allocate(width * height);
  heap.scoped(() => {
    const rough = heap.allocate(width * height);
    fill(rough);
    kernels.smooth(pointer, rough, width, height, heap.allocate(width));
  });
  return { pointer, width, height, bin, x, y };
}

export function placeOfPlane({ x, y, width, height }: Rectangle, bin: number): Omit<Plane, 'pointer'> {
  const offset = (bin - 1) / 2;
  return { width: Math.floor(width / bin), height: Math.floor(height / bin), bin, x: x + offset, y: y + offset };
}

/** Reads a region strip by strip, so that a large frame is never held as floats. `detail` is for `addDetail`. */
export function readPlane(
  space: RegistrationSpace,
  source: Luminance,
  region: Rectangle,
  bin: number,
  detail?: Pointer,
): Plane {
  const { heap, kernels } = space;
  const shape = placeOfPlane(region, bin);
  const { width, height } = shape;
  const reach = source.frame.mosaic ? 2 : 1;
  const stripRows = Math.max(STRIP_ROWS, bin);
  return smoothed(space, shape, (rough) => {
    const strip = bin === 1 ? NO_POINTER : heap.allocate(region.width * stripRows);
    for (let first = 0; first < height * bin; first += stripRows) {
      const mark = heap.mark();
      const rows = Math.min(stripRows, height * bin - first);
      const top = Math.max(0, first - reach);
      const span = Math.min(region.height, first + rows + reach) - top;
      const raw = readLuminance(space, source, { x: region.x, y: region.y + top, width: region.width, height: span });
      const target = advance(rough, (width * first) / bin);
      const clean = bin === 1 ? target : strip;
      kernels.despeckle(clean, raw, region.width, span, first - top, rows, reach);
      if (detail) kernels.addDetail(detail, clean, region.width, rows, bin > 2 ? 3 : 1);
      if (bin > 1) kernels.bin(target, clean, region.width, rows, bin);
      heap.release(mark);
    }
  });
}

export function halve(space: RegistrationSpace, { pointer, width, height, bin, x, y }: Plane): Plane {
  const shape = { width: width >> 1, height: height >> 1, bin: 2 * bin, x: x + bin / 2, y: y + bin / 2 };
  return smoothed(space, shape, (rough) => space.kernels.bin(rough, pointer, width, height, 2));
}

/** The rms gradient, less what white noise explains, over the rms contrast. */
function sharpnessFrom([count, sum, squares, gradients, bends, roughness]: Float64Array, isMosaic: boolean): number {
  const contrast = squares - (sum * sum) / count;
  // Together the masks see every frequency. White noise gives them 24 and 72 parts for 36 of roughness. A mosaic's
  // pattern escapes only the gradient.
  const edges = isMosaic ? gradients : gradients + bends - (96 / 36) * roughness;
  return contrast > 0 && edges > 0 ? Math.sqrt(edges / contrast) / 8 : 0;
}

export function readPyramid(space: RegistrationSpace, source: Luminance, region: Rectangle): Pyramid {
  const shorter = Math.min(region.width, region.height);
  let bin = 1;
  while (region.width * region.height > MOST_WHOLE_PIXELS * bin * bin && shorter >= 2 * bin * SHORTEST_SIDE) bin *= 2;
  const detail = space.heap.allocate(12);
  const planes = [readPlane(space, source, region, bin, detail)];
  for (; shorter >= 2 * bin * SHORTEST_SIDE; bin *= 2) planes.push(halve(space, planes[planes.length - 1]));
  return { source, planes, sharpness: sharpnessFrom(space.heap.doubles(detail, 6), Boolean(source.frame.mosaic)) };
}

/** A grid of points in the reference: its centre, the count of points on each axis, and their spacing. */
export interface PointGrid {
  readonly x: number;
  readonly y: number;
  readonly columns: number;
  readonly rows: number;
  readonly bin: number;
}

/** Samples a frame's plane where `toFrame` takes a points, which is small enough for the map to be affine on it. */
export function samplePoints(
  space: RegistrationSpace,
  out: Pointer,
  plane: Plane,
  toFrame: Homography,
  points: PointGrid,
): void {
  const { x, y, columns, rows } = points;
  const depth = toFrame[6] * x + toFrame[7] * y + toFrame[8];
  const u = (toFrame[0] * x + toFrame[1] * y + toFrame[2]) / depth;
  const v = (toFrame[3] * x + toFrame[4] * y + toFrame[5]) / depth;
  const step = points.bin / (plane.bin * depth);
  const uByColumn = (toFrame[0] - u * toFrame[6]) * step;
  const uByRow = (toFrame[1] - u * toFrame[7]) * step;
  const vByColumn = (toFrame[3] - v * toFrame[6]) * step;
  const vByRow = (toFrame[4] - v * toFrame[7]) * step;
  const firstU = (u - plane.x) / plane.bin - (uByColumn * (columns - 1) + uByRow * (rows - 1)) / 2;
  const firstV = (v - plane.y) / plane.bin - (vByColumn * (columns - 1) + vByRow * (rows - 1)) / 2;
  space.kernels.warp(
    out,
    columns,
    rows,
    plane.pointer,
    plane.width,
    plane.height,
    firstU,
    uByColumn,
    uByRow,
    firstV,
    vByColumn,
    vByRow,
  );
}
