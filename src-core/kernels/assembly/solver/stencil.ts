// SᵀWS is symmetric, so each pixel keeps 25 of its 49 entries: offsets 0 to 3 along its own row, then −3 to 3 along
// each of the three rows below. An image row's entries lie together, as 25 rows of the image's own stride.
import { add, all, get, mad, mul, put } from '../simd';

/** Σ over dx = −3…3 of entries[dx] · image[dx], with entries `step` bytes apart. */
function rowOfSeven(entries: usize, step: i32, image: usize): v128 {
  const before = get(image - 16);
  const here = get(image);
  const after = get(image + 16);
  let left = mul(get(entries), f32x4.shuffle(before, here, 1, 2, 3, 4));
  let right = mul(get(entries + step), f32x4.shuffle(before, here, 2, 3, 4, 5));
  left = mad(left, get(entries + 2 * step), f32x4.shuffle(before, here, 3, 4, 5, 6));
  right = mad(right, get(entries + 3 * step), here);
  left = mad(left, get(entries + 4 * step), f32x4.shuffle(here, after, 1, 2, 3, 4));
  right = mad(right, get(entries + 5 * step), f32x4.shuffle(here, after, 2, 3, 4, 5));
  return add(mad(left, get(entries + 6 * step), f32x4.shuffle(here, after, 3, 4, 5, 6)), right);
}

/** One row of entries serves twice while it is at hand: for its own pixels, and mirrored for those `drop` bytes below. */
function accumulateRows(out: usize, entries: usize, stride: i32, image: usize, drop: i32, end: usize): void {
  for (let i: usize = 0; i < end; i += 16) {
    put(out + i, add(get(out + i), inline.always(rowOfSeven(entries + i, stride, image + drop + i))));
  }
  const mirrored = entries + 6 * stride - 12;
  for (let i: usize = 0; i < end; i += 16) {
    put(out + drop + i, add(get(out + drop + i), inline.always(rowOfSeven(mirrored + i, 4 - stride, image + i))));
  }
}

/** out = SᵀWS c, on the image and the two pixels around it. */
export function applyStencil(out: usize, stencil: usize, image: usize, width: i32, height: i32, stride: i32): void {
  const end = (<usize>(width + 6)) << 2;
  memory.fill(out - 2 * stride - 16, 0, 3 * stride);
  for (let y = -2; y < height + 2; y++) {
    const target = out + y * stride - 16;
    const source = image + y * stride - 16;
    const entries = stencil + y * 25 * stride - 16;
    for (let i: usize = 0; i < end; i += 16) {
      let sum = mul(get(entries + i), get(source + i));
      let mirrored = get(target + i);
      const first = entries + stride + i;
      sum = mad(sum, get(first), get(source + i + 4));
      mirrored = mad(mirrored, get(first - 4), get(source + i - 4));
      sum = mad(sum, get(first + stride), get(source + i + 8));
      mirrored = mad(mirrored, get(first + stride - 8), get(source + i - 8));
      sum = mad(sum, get(first + 2 * stride), get(source + i + 12));
      mirrored = mad(mirrored, get(first + 2 * stride - 12), get(source + i - 12));
      put(target + i, add(sum, mirrored));
      put(target + 3 * stride + i, all(0));
    }
    for (let dy = 1; dy <= 3; dy++)
      accumulateRows(target, entries + (7 * dy - 3) * stride, stride, source, dy * stride, end);
  }
}
