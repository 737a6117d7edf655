// A pixel's spline weights are a product of those across and those down. So SᵀWS is symmetric along each axis by itself,
// and a pixel keeps only its entries to the right and below: 4×4 of 7×7, or 3×3 of a compact 5×5. Each entry has a
// plane, and those lie `gap` bytes apart, row by row.
import { add, all, finish, get, mad, put, slid1, slid2, slid3, unrolled } from '../simd';

/** One row of the result. A load that is not aligned costs more than a shuffle, so the image is slid in registers. */
function applyToRow(out: usize, entries: usize, gap: i32, image: usize, stride: i32, end: usize, side: i32): void {
  let before1 = all(0);
  let before2 = before1;
  let before3 = before1;
  for (let i: usize = 0; i < end; i += 16) {
    // What the pixels get from themselves and from their right, and what they give one, two and three to their right.
    let own = all(0);
    let got = own;
    let given1 = own;
    let given2 = own;
    let given3 = own;
    for (let down = 1 - side; unrolled(down < side, 7); down++) {
      const at = entries + i + (down < 0 ? down * (stride - side * gap) : down * side * gap);
      const values = get(image + down * stride + i);
      const next = v128.load(image + down * stride + i, 16);
      own = mad(own, get(at), values);
      let entry = get(at + gap);
      got = mad(got, entry, slid1(values, next));
      given1 = mad(given1, entry, values);
      entry = get(at + 2 * gap);
      own = mad(own, entry, slid2(values, next));
      given2 = mad(given2, entry, values);
      if (side === 4) {
        entry = get(at + 3 * gap);
        got = mad(got, entry, slid3(values, next));
        given3 = mad(given3, entry, values);
      }
      inline.always(finish(at, own, got, given1, side === 4 ? v128.or(given2, given3) : given2));
    }
    if (side === 4) got = add(got, slid1(before3, given3));
    put(out + i, add(add(own, got), add(slid3(before1, given1), slid2(before2, given2))));
    before1 = given1;
    before2 = given2;
    before3 = given3;
  }
}

function applyCompactly(out: usize, entries: usize, gap: i32, image: usize, stride: i32, end: usize): void {
  inline.always(applyToRow(out, entries, gap, image, stride, end, 3));
}

function applyInFull(out: usize, entries: usize, gap: i32, image: usize, stride: i32, end: usize): void {
  inline.always(applyToRow(out, entries, gap, image, stride, end, 4));
}

/** out = SᵀWS c, on the image and the two pixels around it. `side` is 4, or 3 for a compact stencil. */
export function applyStencil(
  out: usize,
  stencil: usize,
  gap: i32,
  side: i32,
  image: usize,
  width: i32,
  height: i32,
  stride: i32,
): void {
  const end = (<usize>(width + 6)) << 2;
  for (let y = -2; y < height + 2; y++) {
    const start = y * stride - 16;
    if (side === 3) applyCompactly(out + start, stencil + start, gap, image + start, stride, end);
    else applyInFull(out + start, stencil + start, gap, image + start, stride, end);
  }
}
