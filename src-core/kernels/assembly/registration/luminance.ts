import { at } from '../simd';

function loadFour<Sample>(samples: usize, index: i32): v128 {
  const address = samples + <usize>index * sizeof<Sample>();
  if (isFloat<Sample>()) return v128.load(address);
  if (isSigned<Sample>()) return f32x4.convert_i32x4_s(v128.load16x4_s(address));
  if (sizeof<Sample>() === 2) return f32x4.convert_i32x4_s(v128.load16x4_u(address));
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(address))));
}

function sumOfColours<Sample>(samples: usize, pixel: i32): v128 {
  const a = loadFour<Sample>(samples, 3 * pixel);
  const b = loadFour<Sample>(samples, 3 * pixel + 4);
  const c = loadFour<Sample>(samples, 3 * pixel + 8);
  const red = v128.shuffle<f32>(v128.shuffle<f32>(a, b, 0, 3, 6, 0), c, 0, 1, 2, 5);
  const green = v128.shuffle<f32>(v128.shuffle<f32>(a, b, 1, 4, 7, 0), c, 0, 1, 2, 6);
  const blue = v128.shuffle<f32>(v128.shuffle<f32>(a, b, 2, 5, 0, 0), c, 0, 1, 4, 7);
  return f32x4.add(f32x4.add(red, green), blue);
}

/** out = (the sum of a pixel's channels − centre) · scale; NaN where that is not finite. Writes whole vectors. */
function luminance<Sample>(out: usize, samples: usize, count: i32, channels: i32, centre: f32, scale: f32): void {
  const centres = f32x4.splat(centre);
  const scales = f32x4.splat(scale);
  // Keeps the square of a wild value finite.
  const limit = f32x4.splat(1e6);
  for (let pixel = 0; pixel < count; pixel += 4) {
    const sum = channels === 1 ? loadFour<Sample>(samples, pixel) : sumOfColours<Sample>(samples, pixel);
    let value = f32x4.mul(f32x4.sub(sum, centres), scales);
    if (isFloat<Sample>())
      value = f32x4.add(f32x4.pmax(f32x4.pmin(value, limit), f32x4.neg(limit)), f32x4.sub(sum, sum));
    v128.store(at(out, pixel), value);
  }
}

export function luminanceOfBytes(out: usize, samples: usize, count: i32, channels: i32, centre: f32, scale: f32): void {
  luminance<u8>(out, samples, count, channels, centre, scale);
}

export function luminanceOfWords(out: usize, samples: usize, count: i32, channels: i32, centre: f32, scale: f32): void {
  luminance<u16>(out, samples, count, channels, centre, scale);
}

export function luminanceOfShorts(
  out: usize,
  samples: usize,
  count: i32,
  channels: i32,
  centre: f32,
  scale: f32,
): void {
  luminance<i16>(out, samples, count, channels, centre, scale);
}

export function luminanceOfFloats(
  out: usize,
  samples: usize,
  count: i32,
  channels: i32,
  centre: f32,
  scale: f32,
): void {
  luminance<f32>(out, samples, count, channels, centre, scale);
}

/** Writes NaN where a pixel's flag is `missing`. */
export function markMissing(values: usize, flags: usize, count: i32, missing: i32): void {
  for (let first = 0; first < count; first += 16) {
    if (!v128.any_true(v128.load(flags + <usize>first))) continue;
    for (let pixel = first; pixel < min(first + 16, count); pixel++) {
      if (<i32>load<u8>(flags + <usize>pixel) === missing) store<f32>(at(values, pixel), f32.NaN);
    }
  }
}
