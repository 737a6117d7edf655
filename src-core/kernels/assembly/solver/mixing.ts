// Weighted sums of shifted planes: filters of any shape. `sources` lists the address of each
// term's first pixel. Rows are written eight floats at a time.
import { add, all, get, mad, put } from '../simd';

function clearAfter(row: usize, width: i32): void {
  put(row + (width << 2), all(0));
  put(row + (width << 2) + 16, all(0));
}

/** Four sums at once, since they share their loads. `weights` has four for each term. */
function mixRowFourWays(outs: usize, sources: usize, weights: usize, terms: i32, start: usize, width: i32): void {
  const last = sources + (terms << 2);
  for (let i = start, end = start + (width << 2); i < end; i += 32) {
    let a0 = all(0);
    let b0 = a0;
    let c0 = a0;
    let d0 = a0;
    let a1 = a0;
    let b1 = b0;
    let c1 = c0;
    let d1 = d0;
    for (let source = sources, weight = weights; source < last; source += 4, weight += 16) {
      const from = load<usize>(source) + i;
      const left = v128.load(from);
      const right = v128.load(from, 16);
      let gain = v128.load32_splat(weight);
      a0 = mad(a0, gain, left);
      a1 = mad(a1, gain, right);
      gain = v128.load32_splat(weight, 4);
      b0 = mad(b0, gain, left);
      b1 = mad(b1, gain, right);
      gain = v128.load32_splat(weight, 8);
      c0 = mad(c0, gain, left);
      c1 = mad(c1, gain, right);
      gain = v128.load32_splat(weight, 12);
      d0 = mad(d0, gain, left);
      d1 = mad(d1, gain, right);
    }
    addPair(load<usize>(outs) + i, a0, a1);
    addPair(load<usize>(outs, 4) + i, b0, b1);
    addPair(load<usize>(outs, 8) + i, c0, c1);
    addPair(load<usize>(outs, 12) + i, d0, d1);
  }
}

function putPair(address: usize, left: v128, right: v128): void {
  v128.store(address, left);
  v128.store(address, right, 16);
}

function addPair(address: usize, left: v128, right: v128): void {
  putPair(address, add(get(address), left), add(v128.load(address, 16), right));
}

/** Adds to `groups` times four planes, whose first pixels `outs` lists. */
export function addMixes(
  outs: usize,
  groups: i32,
  sources: usize,
  weights: usize,
  terms: i32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  for (let y = 0; y < height; y++) {
    for (let group = 0; group < groups; group++) {
      mixRowFourWays(outs + (group << 4), sources, weights + group * (terms << 4), terms, y * stride, width);
    }
  }
}

/** One sum. Each of `offsets` leads from `origin` to a term's first pixel. The eight floats after each row are cleared. */
export function sumTaps(
  out: usize,
  origin: usize,
  offsets: usize,
  weights: usize,
  terms: i32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  for (let y = 0; y < height; y++) {
    let i = <usize>(y * stride);
    const end = i + (width << 2);
    for (; i + 96 < end; i += 128) sumThirtyTwo(out + i, origin + i, offsets, weights, terms);
    for (; i < end; i += 32) {
      let left = all(0);
      let right = left;
      for (let term = 0; term < terms; term++) {
        const from = origin + i + load<usize>(offsets + (term << 2));
        const gain = v128.load32_splat(weights + (term << 2));
        left = mad(left, gain, get(from));
        right = mad(right, gain, get(from + 16));
      }
      putPair(out + i, left, right);
    }
    clearAfter(out + y * stride, width);
  }
}

/** Eight sums side by side hide the time that each addition takes. */
function sumThirtyTwo(out: usize, origin: usize, offsets: usize, weights: usize, terms: i32): void {
  let a = all(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  let h = a;
  for (let term = 0; term < terms; term++) {
    const from = origin + load<usize>(offsets + (term << 2));
    const gain = v128.load32_splat(weights + (term << 2));
    a = mad(a, gain, v128.load(from));
    b = mad(b, gain, v128.load(from, 16));
    c = mad(c, gain, v128.load(from, 32));
    d = mad(d, gain, v128.load(from, 48));
    e = mad(e, gain, v128.load(from, 64));
    f = mad(f, gain, v128.load(from, 80));
    g = mad(g, gain, v128.load(from, 96));
    h = mad(h, gain, v128.load(from, 112));
  }
  putPair(out, a, b);
  putPair(out + 32, c, d);
  putPair(out + 64, e, f);
  putPair(out + 96, g, h);
}

export function copyRows(out: usize, outStride: i32, image: usize, width: i32, height: i32, stride: i32): void {
  for (let y = 0; y < height; y++) memory.copy(out + y * outStride, image + y * stride, width << 2);
}
