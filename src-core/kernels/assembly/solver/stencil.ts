// SᵀWS is symmetric, so each pixel keeps 25 of its 49 entries: offsets 0 to 3 along its own row, then −3 to 3 along
// each of the three rows below. An image row's entries lie together, as 25 rows of the image's own stride.
import { add, all, get, mad, mul, put, slid1, slid2, slid3 } from '../simd';

/**
 * Each entry is loaded once and serves twice: for its own pixel, and mirrored for one `drop` bytes below. WebAssembly
 * cannot prefetch, so it also reads a float from each cache line of the entries `ahead`, and returns their bits.
 */
function accumulateRows(out: usize, entries: usize, step: i32, image: usize, drop: i32, end: usize, ahead: usize): i32 {
  let left3 = all(0);
  let left2 = left3;
  let left1 = left3;
  let right1 = left3;
  let right2 = left3;
  let right3 = left3;
  let pending = left3;
  let touched = 0;
  for (let i: usize = 0; i < end; i += 16, ahead += 128) {
    touched |= load<i32>(ahead) | load<i32>(ahead, 64);
    const own = get(image + i);
    const below = image + drop + i - 12;
    let at = entries + i;
    let entry = get(at);
    let sum = mad(get(out + i), entry, v128.load(below));
    let product = mul(entry, own);
    pending = add(pending, slid3(left3, product));
    left3 = product;
    at += step;
    entry = get(at);
    sum = mad(sum, entry, v128.load(below, 4));
    product = mul(entry, own);
    pending = add(pending, slid2(left2, product));
    left2 = product;
    at += step;
    entry = get(at);
    sum = mad(sum, entry, v128.load(below, 8));
    product = mul(entry, own);
    const finished = out + drop + i - 16;
    put(finished, add(get(finished), add(pending, slid1(left1, product))));
    left1 = product;
    at += step;
    entry = get(at);
    sum = mad(sum, entry, v128.load(below, 12));
    pending = mul(entry, own);
    at += step;
    entry = get(at);
    sum = mad(sum, entry, v128.load(below, 16));
    product = mul(entry, own);
    pending = add(pending, slid3(right1, product));
    right1 = product;
    at += step;
    entry = get(at);
    sum = mad(sum, entry, v128.load(below, 20));
    product = mul(entry, own);
    pending = add(pending, slid2(right2, product));
    right2 = product;
    at += step;
    entry = get(at);
    put(out + i, mad(sum, entry, v128.load(below, 24)));
    product = mul(entry, own);
    pending = add(pending, slid1(right3, product));
    right3 = product;
  }
  return touched;
}

/** out = SᵀWS c, on the image and the two pixels around it. What it returns only keeps the early reads alive. */
export function applyStencil(out: usize, stencil: usize, image: usize, width: i32, height: i32, stride: i32): i32 {
  const end = (<usize>(width + 6)) << 2;
  let touched = 0;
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
    for (let dy = 1; dy <= 3; dy++) {
      const first = entries + (7 * dy - 3) * stride;
      touched |= accumulateRows(target, first, stride, source, dy * stride, end + 16, entries + (17 + 8 * dy) * stride);
    }
  }
  return touched;
}
