// A network's layer of 3×3 filters, by Winograd's F(4, 3) down the columns: six rows of products give four rows of
// results, which halves the multiplications. `work` has six parts of `part` bytes: rows of inputs, then of sums.
import { add, all, clearTail, get, mad, mul, put, sub } from '../simd';
import { mixRowFourWays } from './mixing';

/** From six rows, `drop` bytes apart. Rows past `last` repeat it, and reach no result that is kept. */
function transformInput(out: usize, part: usize, first: usize, last: usize, drop: usize, end: usize): void {
  const second = min(first + drop, last);
  const third = min(second + drop, last);
  const fourth = min(third + drop, last);
  const fifth = min(fourth + drop, last);
  const sixth = min(fifth + drop, last);
  for (let i: usize = 0; i < end; i += 16) {
    const b = get(second + i);
    const c = get(third + i);
    const d = get(fourth + i);
    const e = get(fifth + i);
    const even = sub(e, c);
    const odd = sub(d, b);
    const wideEven = mad(e, all(-4), c);
    const wideOdd = mad(d, all(-4), b);
    let at = out + i;
    put(at, mad(even, all(4), sub(get(first + i), c)));
    at += part;
    put(at, add(wideEven, wideOdd));
    at += part;
    put(at, sub(wideEven, wideOdd));
    at += part;
    put(at, add(even, add(odd, odd)));
    at += part;
    put(at, sub(even, add(odd, odd)));
    put(at + part, mad(sub(get(sixth + i), d), all(-4), odd));
  }
}

function addPositive(at: usize, value: v128): void {
  put(at, add(get(at), f32x4.pmax(all(0), value)));
}

/** Adds the positive part of the results to `count` rows, `drop` bytes apart. */
function addResults(out: usize, drop: usize, count: i32, sums: usize, part: usize, width: i32): void {
  for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
    const at = sums + i;
    const even = add(get(at + part), get(at + 2 * part));
    const odd = sub(get(at + part), get(at + 2 * part));
    const wideEven = add(get(at + 3 * part), get(at + 4 * part));
    const wideOdd = sub(get(at + 3 * part), get(at + 4 * part));
    addPositive(out + i, add(get(at), add(even, wideEven)));
    if (count > 1) addPositive(out + drop + i, add(odd, add(wideOdd, wideOdd)));
    if (count > 2) addPositive(out + 2 * drop + i, mad(even, all(4), wideEven));
    if (count > 3) addPositive(out + 3 * drop + i, add(add(odd, get(at + 5 * part)), mul(all(8), wideOdd)));
  }
  for (let row = 0; row < count; row++) clearTail(out + row * drop, width);
}

/**
 * Each of `outs` += max(0, its sum), for inputs that were extended by `gap`. `rows` lists where each input and then
 * each sum lies in the first part of the work, and `terms` where each term starts there.
 */
export function addLayer(
  outs: usize,
  outCount: i32,
  inputs: usize,
  inputCount: i32,
  rows: usize,
  part: i32,
  terms: usize,
  termCount: i32,
  weights: usize,
  gap: i32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  const drop = gap * stride;
  const sums = rows + (inputCount << 2);
  for (let top = 0; top < height; top += 4 * gap) {
    for (let y = top; y < min(height, top + gap); y++) {
      for (let input = 0; input < inputCount; input++) {
        const plane = load<usize>(inputs + (input << 2)) - 16;
        const row = load<usize>(rows + (input << 2)) - 16;
        const last = plane + (height - 1 + gap) * stride;
        transformInput(row, part, plane + y * stride - drop, last, drop, (width + 8) << 2);
      }
      let weight = weights;
      for (let start = 0; start < 6 * part; start += part) {
        for (let out = 0; out < outCount; out += 4, weight += (termCount + 1) << 4) {
          mixRowFourWays(sums + (out << 2), terms, weight, termCount, start, width);
        }
      }
      for (let out = 0; out < outCount; out++) {
        const row = load<usize>(outs + (out << 2)) + y * stride;
        addResults(row, drop, min(4, (height - y + gap - 1) / gap), load<usize>(sums + (out << 2)), part, width);
      }
    }
  }
}
