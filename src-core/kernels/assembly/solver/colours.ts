// From the engine's planes to a picture's pixels.
import { add, all, get, mad, mul, put } from '../simd';

/** `mix` holds the three channels' shares, and then a level that is added after any root is taken. */
function mixed(mix: usize, first: v128, second: v128, third: v128, root: bool): v128 {
  const pair = mad(mul(v128.load32_splat(mix), first), v128.load32_splat(mix, 4), second);
  const sum = mad(pair, v128.load32_splat(mix, 8), third);
  return add(v128.load32_splat(mix, 12), root ? f32x4.sqrt(f32x4.max(all(0), sum)) : sum);
}

/** Writes pixels of one or three colours, without padding, and up to three more after them. Each colour has four floats in `mixes`. */
export function mixColours(
  out: usize,
  colours: i32,
  mixes: usize,
  root: bool,
  first: usize,
  second: usize,
  third: usize,
  width: i32,
  height: i32,
  stride: i32,
): void {
  for (let y = 0; y < height; y++) {
    let to = out + ((y * width * colours) << 2);
    for (let i = <usize>(y * stride), end = i + (width << 2); i < end; i += 16, to += colours << 4) {
      const a = get(first + i);
      const b = get(second + i);
      const c = get(third + i);
      const red = inline.always(mixed(mixes, a, b, c, root));
      if (colours === 1) {
        put(to, red);
        continue;
      }
      const green = inline.always(mixed(mixes + 16, a, b, c, root));
      const blue = inline.always(mixed(mixes + 32, a, b, c, root));
      put(to, f32x4.shuffle(f32x4.shuffle(red, green, 0, 4, 1, 5), blue, 0, 1, 4, 2));
      put(to + 16, f32x4.shuffle(f32x4.shuffle(red, green, 5, 2, 6, 6), blue, 0, 5, 1, 2));
      put(to + 32, f32x4.shuffle(f32x4.shuffle(red, green, 3, 7, 3, 7), blue, 6, 0, 1, 7));
    }
  }
}
