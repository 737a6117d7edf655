// For smooth images, a patch's pixel may stand for the tile's nearest one. `cells` holds its offset there, in bytes.
import { add, all, gather, get, mad, put } from '../simd';
import { nearestCells, patchHeight, patchStride, patchWidth } from './patch';

export function findCells(cells: usize, patch: usize): void {
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    for (let x = 0, width = patchWidth(patch); x < width; x += 4) {
      put(cells + y * patchStride(patch) + (x << 2), nearestCells(patch, x, y));
    }
  }
}

/** Unless a frame is turned or scaled, four cells nearly always are. */
function areInARow(cells: usize): bool {
  return i32x4.all_true(i32x4.eq(get(cells), i32x4.add(v128.load32_splat(cells), i32x4(0, 4, 8, 12))));
}

export function readFourCells(image: usize, cells: usize): v128 {
  return inline.always(areInARow(cells)) ? get(image + load<i32>(cells)) : inline.always(gather(image, get(cells)));
}

export function addToFourCells(image: usize, cells: usize, amounts: v128): void {
  const first = image + load<i32>(cells);
  if (inline.always(areInARow(cells))) {
    put(first, add(get(first), amounts));
    return;
  }
  const second = image + load<i32>(cells, 4);
  const third = image + load<i32>(cells, 8);
  const fourth = image + load<i32>(cells, 12);
  store<f32>(first, load<f32>(first) + f32x4.extract_lane(amounts, 0));
  store<f32>(second, load<f32>(second) + f32x4.extract_lane(amounts, 1));
  store<f32>(third, load<f32>(third) + f32x4.extract_lane(amounts, 2));
  store<f32>(fourth, load<f32>(fourth) + f32x4.extract_lane(amounts, 3));
}

/** out += gain · the image at the cells. This fills the padding too. */
export function addFromCells(out: usize, gain: f32, image: usize, cells: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16)
    put(out + i, mad(get(out + i), all(gain), inline.always(readFourCells(image, cells + i))));
}

export function addToCells(image: usize, amounts: usize, cells: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16)
    inline.always(addToFourCells(image, cells + i, get(amounts + i)));
}
