// A network's layer of 3×3 filters, by Winograd's F(4×4, 3×3): 36 products give a block of 16 results, which is a quarter
// of the multiplications. It takes a run of blocks at a time, so that their numbers stay in the cache.
import { add, all, get, mad, put, sub } from '../simd';
import { mixChannels, PIXEL_BYTES } from './channels';

/** In pixels: a run, and the columns that it reads. */
const RUN: i32 = 32;
const COLUMNS: i32 = RUN + 4;
/** One of the 36 products, of all the run's blocks. */
const PRODUCT_BYTES: i32 = (RUN >> 2) * PIXEL_BYTES;
const WEIGHT_BYTES: i32 = 17 * PIXEL_BYTES;

/** Writes six mixes of six neighbours, `gap` bytes apart. */
function transform(
  out: usize,
  gap: i32,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
  four: v128,
  less: v128,
): void {
  const even = sub(e, c);
  const odd = sub(d, b);
  const wideEven = mad(e, less, c);
  const wideOdd = mad(d, less, b);
  const twice = add(odd, odd);
  put(out, mad(even, four, sub(a, c)));
  put(out + gap, add(wideEven, wideOdd));
  put(out + 2 * gap, sub(wideEven, wideOdd));
  put(out + 3 * gap, add(even, twice));
  put(out + 4 * gap, sub(even, twice));
  put(out + 5 * gap, mad(sub(f, d), less, odd));
}

/** From six `rows`, each read from `start` bytes on. */
function transformDown(out: usize, rows: usize, start: i32, count: i32): void {
  const first = load<usize>(rows) + start;
  const second = load<usize>(rows, 4) + start;
  const third = load<usize>(rows, 8) + start;
  const fourth = load<usize>(rows, 12) + start;
  const fifth = load<usize>(rows, 16) + start;
  const sixth = load<usize>(rows, 20) + start;
  for (let i: usize = 0, end = <usize>count * PIXEL_BYTES; i < end; i += 16) {
    inline.always(
      transform(
        out + i,
        COLUMNS * PIXEL_BYTES,
        get(first + i),
        get(second + i),
        get(third + i),
        get(fourth + i),
        get(fifth + i),
        get(sixth + i),
        all(4),
        all(-4),
      ),
    );
  }
}

/** Where the block that is `i` bytes into a product starts in its row. Taps that lie apart make the blocks interleave. */
function blockStart(i: i32, step: i32): i32 {
  return ((i & -step) << 2) + (i & (step - 1));
}

function transformAcross(out: usize, row: usize, step: i32, end: i32): void {
  for (let i = 0; i < end; i += 16) {
    const at = row + blockStart(i, step);
    inline.always(
      transform(
        out + i,
        PRODUCT_BYTES,
        get(at),
        get(at + step),
        get(at + 2 * step),
        get(at + 3 * step),
        get(at + 4 * step),
        get(at + 5 * step),
        all(4),
        all(-4),
      ),
    );
  }
}

function putResult(out: usize, base: usize, offset: i32, value: v128, kind: i32): void {
  if (kind === 0) put(out + offset, value);
  else if (kind === 1) put(out + offset, f32x4.pmax(all(0), add(get(out + offset), value)));
  else put(out + offset, add(get(base + offset), f32x4.pmax(all(0), value)));
}

/** From six products, `gap` bytes apart, to four results, `step` bytes apart. */
function transformBack(out: usize, base: usize, step: i32, products: usize, gap: i32, kind: i32): void {
  const b = get(products + gap);
  const c = get(products + 2 * gap);
  const d = get(products + 3 * gap);
  const e = get(products + 4 * gap);
  const even = add(b, c);
  const odd = sub(b, c);
  const wideEven = add(d, e);
  const wideOdd = sub(d, e);
  inline.always(putResult(out, base, 0, add(get(products), add(even, wideEven)), kind));
  inline.always(putResult(out, base, step, mad(odd, all(2), wideOdd), kind));
  inline.always(putResult(out, base, 2 * step, mad(even, all(4), wideEven), kind));
  inline.always(putResult(out, base, 3 * step, mad(add(odd, get(products + 5 * gap)), all(8), wideOdd), kind));
}

function finishRow(out: usize, base: usize, step: i32, products: usize, end: i32, isFirst: bool): void {
  for (let i = 0; i < end; i += 16) {
    const start = blockStart(i, step);
    if (isFirst) inline.always(transformBack(out + start, 0, step, products + i, PRODUCT_BYTES, 1));
    else inline.always(transformBack(out + start, base + start, step, products + i, PRODUCT_BYTES, 2));
  }
}

/**
 * Four rows of a layer, from six extended ones. `rows` lists those six and then the four, which like the taps lie `gap`
 * pixels apart, 1 or 2. The first layer gives max(0, what is there + the sum), and a later one its input + max(0, the
 * sum). `width` is a multiple of 8, and `work` is room for 512 pixels.
 */
export function applyLayer(rows: usize, weights: usize, gap: i32, isFirst: bool, width: i32, work: usize): void {
  const step = gap * PIXEL_BYTES;
  const products = work + 6 * COLUMNS * PIXEL_BYTES;
  for (let x = 0; x < width; x += RUN) {
    const count = min(RUN, width - x);
    const end = (count >> 2) * PIXEL_BYTES;
    transformDown(work, rows, (x - gap) * PIXEL_BYTES, count + 2 * gap);
    for (let row = 0; row < 6; row++) {
      transformAcross(products + 6 * row * PRODUCT_BYTES, work + row * COLUMNS * PIXEL_BYTES, step, end);
    }
    for (let part = 0; part < 36; part++) {
      mixChannels(products + part * PRODUCT_BYTES, weights + part * WEIGHT_BYTES, count >> 2);
    }
    for (let at = products; at < products + 6 * PRODUCT_BYTES; at += PRODUCT_BYTES) {
      for (let i = 0; i < end; i += 16) {
        inline.always(transformBack(at + i, 0, 6 * PRODUCT_BYTES, at + i, 6 * PRODUCT_BYTES, 0));
      }
    }
    for (let row = 0; row < 4; row++) {
      const out = load<usize>(rows + (row << 2), 24) + x * PIXEL_BYTES;
      const base = load<usize>(rows + (row << 2), 4) + x * PIXEL_BYTES;
      finishRow(out, base, step, products + 6 * row * PRODUCT_BYTES, end, isFirst);
    }
  }
}
