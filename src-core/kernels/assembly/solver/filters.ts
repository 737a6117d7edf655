import { add, all, clearTail, finish, get, mad, mul, put, slid1, slid2, slid3, unrolled } from '../simd';
import { extendRow, mirroredEnd, reflect, reversed } from './rows';

/** out = Σ taps[k] · (sources[2k] + sources[2k + 1]), for a list of row addresses. Sixteen floats a step. */
function sumPairs(out: usize, sources: usize, taps: usize, pairs: i32, width: i32): void {
  const end = (<usize>width) << 2;
  let i: usize = 0;
  for (; i + 48 < end; i += 64) {
    let a = all(0);
    let b = a;
    let c = a;
    let d = a;
    for (let k = 0; k < pairs; k++) {
      const tap = v128.load32_splat(taps + (k << 2));
      const first = load<usize>(sources + (k << 3)) + i;
      const second = load<usize>(sources + (k << 3), 4) + i;
      a = mad(a, tap, add(v128.load(first), v128.load(second)));
      b = mad(b, tap, add(v128.load(first, 16), v128.load(second, 16)));
      c = mad(c, tap, add(v128.load(first, 32), v128.load(second, 32)));
      d = mad(d, tap, add(v128.load(first, 48), v128.load(second, 48)));
    }
    v128.store(out + i, a);
    v128.store(out + i, b, 16);
    v128.store(out + i, c, 32);
    v128.store(out + i, d, 48);
  }
  for (; i < end; i += 16) {
    let sum = all(0);
    for (let k = 0; k < pairs; k++) {
      const pair = add(get(load<usize>(sources + (k << 3)) + i), get(load<usize>(sources + (k << 3), 4) + i));
      sum = mad(sum, v128.load32_splat(taps + (k << 2)), pair);
    }
    put(out + i, sum);
  }
}

/** Four columns under the taps, from the rows that `sources` lists in pairs. */
function sumDown(sources: usize, i: usize, radius: i32, t0: v128, t1: v128, t2: v128, t3: v128, t4: v128): v128 {
  let sum = mul(t0, get(load<usize>(sources) + i));
  for (let k = 1; unrolled(k <= radius, 4); k++) {
    const pair = add(get(load<usize>(sources + (k << 3)) + i), get(load<usize>(sources + (k << 3), 4) + i));
    sum = mad(sum, k === 1 ? t1 : k === 2 ? t2 : k === 3 ? t3 : t4, pair);
    if (k === 2 && radius > 2) inline.always(finish(sources + i, sum, sum, sum, sum));
  }
  return sum;
}

function sumAcross(a: v128, b: v128, c: v128, radius: i32, t0: v128, t1: v128, t2: v128, t3: v128, t4: v128): v128 {
  const near = mad(mad(mul(t0, b), t1, add(slid3(a, b), slid1(b, c))), t2, add(slid2(a, b), slid2(b, c)));
  const far = radius > 2 ? mad(near, t3, add(slid1(a, b), slid3(b, c))) : near;
  return radius > 3 ? mad(far, t4, add(a, c)) : far;
}

/** A row under a filter that reaches 2 to 4 pixels, with mirrored borders. Its columns never leave the registers. */
function filterRow(out: usize, sources: usize, taps: usize, radius: i32, width: i32): void {
  const t0 = add(v128.load32_splat(taps), v128.load32_splat(taps));
  const t1 = v128.load32_splat(taps, 4);
  const t2 = v128.load32_splat(taps, 8);
  const t3 = v128.load32_splat(taps, 12);
  const t4 = v128.load32_splat(taps, 16);
  let own = inline.always(sumDown(sources, 0, radius, t0, t1, t2, t3, t4));
  let before = reversed(own);
  const whole = (<usize>(width >> 2)) << 4;
  for (let i: usize = 16; i < whole; i += 16) {
    const after = inline.always(sumDown(sources, i, radius, t0, t1, t2, t3, t4));
    put(out + i - 16, inline.always(sumAcross(before, own, after, radius, t0, t1, t2, t3, t4)));
    before = own;
    own = after;
  }
  const last = inline.always(sumDown(sources, (width - 4) << 2, radius, t0, t1, t2, t3, t4));
  const partial = mirroredEnd(last, width, 0);
  put(out + whole - 16, inline.always(sumAcross(before, own, partial, radius, t0, t1, t2, t3, t4)));
  put(out + whole, inline.always(sumAcross(own, partial, mirroredEnd(last, width, 4), radius, t0, t1, t2, t3, t4)));
}

function filterRowWithin2(out: usize, sources: usize, taps: usize, width: i32): void {
  inline.always(filterRow(out, sources, taps, 2, width));
}

function filterRowWithin3(out: usize, sources: usize, taps: usize, width: i32): void {
  inline.always(filterRow(out, sources, taps, 3, width));
}

function filterRowWithin4(out: usize, sources: usize, taps: usize, width: i32): void {
  inline.always(filterRow(out, sources, taps, 4, width));
}

/** The same symmetric filter along both axes. `taps` runs from the centre outwards, with the centre's halved, and
 * zeros follow it up to the fifth. */
export function filterSeparably(
  out: usize,
  image: usize,
  width: i32,
  height: i32,
  stride: i32,
  periodic: bool,
  taps: usize,
  radius: i32,
  row: usize,
  addresses: usize,
): void {
  const isNarrow = radius <= 4 && !periodic && width >= 4;
  if (isNarrow) radius = max(radius, 2);
  const across = addresses + ((radius + 1) << 3);
  for (let k = 0; k <= radius; k++) {
    store<usize>(across + (k << 3), row - (k << 2));
    store<usize>(across + (k << 3), row + (k << 2), 4);
  }
  for (let y = 0; y < height; y++) {
    for (let k = 0; k <= radius; k++) {
      store<usize>(addresses + (k << 3), image + reflect(y - k, height, periodic) * stride);
      store<usize>(addresses + (k << 3), image + reflect(y + k, height, periodic) * stride, 4);
    }
    if (!isNarrow) {
      sumPairs(row, addresses, taps, radius + 1, width);
      extendRow(row, width, periodic, radius);
      sumPairs(out + y * stride, across, taps, radius + 1, width);
    } else if (radius === 2) filterRowWithin2(out + y * stride, addresses, taps, width);
    else if (radius === 3) filterRowWithin3(out + y * stride, addresses, taps, width);
    else filterRowWithin4(out + y * stride, addresses, taps, width);
    clearTail(out + y * stride, width);
  }
}

/** Fills the buffer with row y of the image under the vertical taps [1 2 1], `gap` rows apart, and extends it. */
function binomialColumns(
  row: usize,
  image: usize,
  y: i32,
  width: i32,
  height: i32,
  stride: i32,
  periodic: bool,
  gap: i32,
): void {
  const above = image + reflect(y - gap, height, periodic) * stride;
  const middle = image + y * stride;
  const below = image + reflect(y + gap, height, periodic) * stride;
  for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
    const centre = get(middle + i);
    put(row + i, mad(add(get(above + i), get(below + i)), centre, all(2)));
  }
  extendRow(row, width, periodic, gap);
}

/** The horizontal taps [1 2 1]. With `binomialColumns`, the taps sum to 16. */
function binomialAt(at: usize, gapBytes: usize): v128 {
  const centre = get(at);
  return mad(add(get(at - gapBytes), get(at + gapBytes)), centre, all(2));
}

/** [1 2 1] / 4 along both axes, with the taps `gap` pixels apart. */
export function filterBinomially(
  out: usize,
  image: usize,
  width: i32,
  height: i32,
  stride: i32,
  periodic: bool,
  gap: i32,
  row: usize,
): void {
  for (let y = 0; y < height; y++) {
    binomialColumns(row, image, y, width, height, stride, periodic, gap);
    const target = out + y * stride;
    for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
      put(target + i, mul(binomialAt(row + i, gap << 2), all(0.0625)));
    }
    clearTail(target, width);
  }
}
