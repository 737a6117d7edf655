// Shorthand for four floats. Throughout the kernels, strides and offsets are in bytes, and counts in floats.

export function get(address: usize): v128 {
  return v128.load(address);
}

export function put(address: usize, value: v128): void {
  v128.store(address, value);
}

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** sum + a·b. */
export function mad(sum: v128, a: v128, b: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_madd(a, b, sum);
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** What is at the address += a·b. */
export function addTo(address: usize, a: v128, b: v128): void {
  put(address, mad(get(address), a, b));
}

export function total(lanes: v128): f64 {
  const low = <f64>f32x4.extract_lane(lanes, 0) + <f64>f32x4.extract_lane(lanes, 1);
  return low + <f64>f32x4.extract_lane(lanes, 2) + <f64>f32x4.extract_lane(lanes, 3);
}

/** The base-2 logarithm of positive values, to about 1e-5. */
export function log2(value: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(value, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(value, i32x4.shl(exponent, 23));
  const t = f32x4.div(sub(mantissa, all(1)), add(mantissa, all(1)));
  const square = mul(t, t);
  const series = mad(all(2.88539), square, mad(all(0.961797), square, all(0.5897)));
  return mad(f32x4.convert_i32x4_s(exponent), t, series);
}

/** Two to a power between −126 and 126, to about 1e-6. */
export function exp2(power: v128): v128 {
  const whole = f32x4.nearest(power);
  const t = sub(power, whole);
  const high = mad(all(0.05550411), t, mad(all(0.00967077), t, all(0.00134004)));
  const series = mad(all(1), t, mad(all(0.69314718), t, mad(all(0.24022235), t, high)));
  // Adding 1.5·2²³ leaves a small whole number in the low bits.
  return i32x4.add(series, i32x4.shl(add(whole, all(12582912)), 23));
}

/** Zeroes what a row's last vector wrote past its end. */
export function clearTail(row: usize, width: i32): void {
  put(row + (width << 2), all(0));
}

export function sumOfLanes(vector: v128): f32 {
  const pairs = f32x4.add(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The address of float number `index`. */
export function at(start: usize, index: i32): usize {
  return start + <usize>(index << 2);
}

export function isMissing(value: f32): bool {
  return !(value >= -f32.MAX_VALUE);
}

/** The four floats that start one float into two neighbouring vectors. */
export function slid1(first: v128, second: v128): v128 {
  return f32x4.shuffle(first, second, 1, 2, 3, 4);
}

export function slid2(first: v128, second: v128): v128 {
  return f32x4.shuffle(first, second, 2, 3, 4, 5);
}

export function slid3(first: v128, second: v128): v128 {
  return f32x4.shuffle(first, second, 3, 4, 5, 6);
}

/** Between each of four entries of a table and the next. */
export function between(a: usize, b: usize, c: usize, d: usize, share: v128): v128 {
  const low = v128.load64_lane(b, v128.load64_zero(a), 1);
  const high = v128.load64_lane(d, v128.load64_zero(c), 1);
  const first = f32x4.shuffle(low, high, 0, 2, 4, 6);
  return mad(first, share, sub(f32x4.shuffle(low, high, 1, 3, 5, 7), first));
}

export function lerp(first: v128, second: v128, share: v128): v128 {
  return mad(first, share, sub(second, first));
}

/** The floats at four offsets from an address. */
export function gather(start: usize, offsets: v128): v128 {
  let values = v128.load32_zero(start + i32x4.extract_lane(offsets, 0));
  values = v128.load32_lane(start + i32x4.extract_lane(offsets, 1), values, 1);
  values = v128.load32_lane(start + i32x4.extract_lane(offsets, 2), values, 2);
  return v128.load32_lane(start + i32x4.extract_lane(offsets, 3), values, 3);
}

/** 0 where the divisor is not positive. */
export function quotient(x: v128, divisor: v128): v128 {
  return v128.and(f32x4.div(x, divisor), f32x4.gt(divisor, all(0)));
}

/**
 * As a loop's condition, this has the build write the loop out, which must take at most `_most` steps and have no
 * `break` or `continue`. With constant bounds, no test or counter is left.
 */
export function unrolled(goesOn: bool, _most: i32): bool {
  return goesOn;
}

/**
 * V8 makes all of a block's loads before any of its arithmetic, and spills those that find no register. This branch is
 * never taken, as no array starts at 0, but the sums must be ready for it.
 */
export function finish(address: usize, a: v128, b: v128, c: v128, d: v128): void {
  if (address !== 0) return;
  put(0, v128.or(v128.or(a, b), v128.or(c, d)));
  unreachable();
}
