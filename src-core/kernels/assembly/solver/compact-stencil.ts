// As in `stencil.ts`, but each pixel keeps 13 of 25 entries: offsets 0 to 2 along its own row, then −2 to 2 along each
// of the two rows below. See `assembleCompact`.
import { add, get, mad, mul, put } from '../simd';

export const ENTRIES: i32 = 13;

/** Five entries, `step` bytes apart, each times its factor. */
function sumFive(entries: usize, step: i32, a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
  const third = entries + step + step;
  const fourth = third + step;
  const pair = mad(mul(get(entries), a), get(entries + step), b);
  return add(pair, mad(mad(mul(get(third), c), get(fourth), d), get(fourth + step), e));
}

function addAt(at: usize, value: v128): void {
  put(at, add(get(at), value));
}

/**
 * What one row of the image gives to five of the result, the last of which starts here. WebAssembly cannot prefetch,
 * so it also reads a float from each cache line of the next row's entries, and returns their bits.
 */
function applyToRow(out: usize, entries: usize, image: usize, stride: i32, end: usize): i32 {
  const backwards = stride - 4;
  let touched = 0;
  for (let i: usize = 0, ahead = entries + ENTRIES * stride; i < end; i += 16, ahead += ENTRIES * 16) {
    touched |= load<i32>(ahead) | load<i32>(ahead, 52) | load<i32>(ahead, 104) | load<i32>(ahead, 156);
    const first = image + i - 8;
    const a = v128.load(first);
    const b = v128.load(first, 4);
    const c = v128.load(first, 8);
    const d = v128.load(first, 12);
    const e = v128.load(first, 16);
    const own = entries + i;
    const target = out + i;
    addAt(target - 2 * stride, inline.always(sumFive(own + (8 - 2 * ENTRIES) * stride, stride, a, b, c, d, e)));
    addAt(target - stride, inline.always(sumFive(own + (3 - ENTRIES) * stride, stride, a, b, c, d, e)));
    const near = own + stride - 4;
    const far = near + backwards;
    const left = mad(mul(v128.load(far), a), v128.load(near), b);
    addAt(target, add(left, mad(mad(mul(get(own), c), v128.load(near, 4), d), v128.load(far, 8), e)));
    addAt(target + stride, inline.always(sumFive(own + 3 * stride + 8, backwards, e, d, c, b, a)));
    put(target + 2 * stride, inline.always(sumFive(own + 8 * stride + 8, backwards, e, d, c, b, a)));
  }
  return touched;
}

/** out = SᵀWS c, on the image and the two pixels around it. What it returns only keeps the early reads alive. */
export function applyCompactStencil(
  out: usize,
  stencil: usize,
  image: usize,
  width: i32,
  height: i32,
  stride: i32,
): i32 {
  let touched = 0;
  memory.fill(out - 4 * stride - 16, 0, 4 * stride);
  for (let y = -2; y < height + 2; y++) {
    const start = y * stride - 16;
    touched |= applyToRow(out + start, stencil + y * ENTRIES * stride - 16, image + start, stride, (width + 6) << 2);
  }
  return touched;
}
