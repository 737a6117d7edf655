// For smooth images, a patch's pixel may stand for the tile's nearest one. `cells` holds its offset there, in bytes.
import { all, get, mad, put } from '../simd';
import { nearestCells, patchHeight, patchStride, patchWidth } from './patch';

export function findCells(cells: usize, patch: usize): void {
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    for (let x = 0, width = patchWidth(patch); x < width; x += 4) {
      put(cells + y * patchStride(patch) + (x << 2), nearestCells(patch, x, y));
    }
  }
}

/** out += gain · the image at the cells. This fills the padding too. */
export function addFromCells(out: usize, gain: f32, image: usize, cells: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const at = cells + i;
    let values = v128.load32_zero(image + load<i32>(at));
    values = v128.load32_lane(image + load<i32>(at, 4), values, 1);
    values = v128.load32_lane(image + load<i32>(at, 8), values, 2);
    values = v128.load32_lane(image + load<i32>(at, 12), values, 3);
    put(out + i, mad(get(out + i), all(gain), values));
  }
}

export function addToCells(image: usize, amounts: usize, cells: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 4) {
    const at = image + load<i32>(cells + i);
    store<f32>(at, load<f32>(at) + load<f32>(amounts + i));
  }
}
