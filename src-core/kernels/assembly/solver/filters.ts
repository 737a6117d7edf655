import { add, all, clearTail, get, mad, mul, put } from '../simd';
import { binomialAt, binomialColumns, extendRow, reflect } from './rows';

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

/** The same symmetric filter along both axes. `taps` runs from the centre outwards, with the centre's halved. */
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
    sumPairs(row, addresses, taps, radius + 1, width);
    extendRow(row, width, periodic, radius);
    sumPairs(out + y * stride, across, taps, radius + 1, width);
    clearTail(out + y * stride, width);
  }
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
