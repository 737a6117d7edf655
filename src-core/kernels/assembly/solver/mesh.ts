// A mesh's equations. Planes of `count` floats follow one another: two make a displacement, and three a symmetric
// 2×2 block (xx, xy, yy) or the weights of the three bends. Two rows of zeros lie above and below the knots.
import { add, all, get, mad, mul, put, quotient, sub } from '../simd';

/** out = the second differences (xx, xy, yy) of one plane. They mean nothing at the border. */
export function bendsOf(out: usize, plane: usize, stride: i32, count: i32): void {
  const next = (<usize>count) << 2;
  for (let i = <usize>(2 * stride), end = next - 2 * stride; i < end; i += 16) {
    const at = plane + i;
    const centre = get(at);
    const right = sub(get(at + 4), centre);
    put(out + i, add(right, sub(get(at - 4), centre)));
    put(out + next + i, sub(sub(get(at + stride + 4), get(at + stride)), right));
    put(out + 2 * next + i, add(sub(get(at + stride), centre), sub(get(at - stride), centre)));
  }
}

/** out += the adjoint of `bendsOf`. */
export function addUnbent(out: usize, bends: usize, stride: i32, count: i32): void {
  const next = (<usize>count) << 2;
  for (let i = <usize>(2 * stride), end = next - 2 * stride; i < end; i += 16) {
    const xx = bends + i;
    const xy = xx + next;
    const yy = xy + next;
    const sides = add(add(get(xx - 4), get(xx + 4)), add(get(yy - stride), get(yy + stride)));
    const twist = sub(add(get(xy), get(xy - stride - 4)), add(get(xy - 4), get(xy - stride)));
    put(out + i, mad(add(get(out + i), add(sides, twist)), all(-2), add(get(xx), get(yy))));
  }
}

/** out = keep·out + blocks · displacement. */
export function applyBlocks(out: usize, keep: f32, blocks: usize, displacement: usize, count: i32): void {
  const next = (<usize>count) << 2;
  for (let i: usize = 0; i < next; i += 16) {
    const across = get(displacement + i);
    const down = get(displacement + next + i);
    const xy = get(blocks + next + i);
    put(out + i, mad(mad(mul(all(keep), get(out + i)), get(blocks + i), across), xy, down));
    put(out + next + i, mad(mad(mul(all(keep), get(out + next + i)), get(blocks + 2 * next + i), down), xy, across));
  }
}

/** out = (blocks + gain·diagonal·I)⁻¹, and 0 where that is singular. */
export function invertBlocks(out: usize, blocks: usize, gain: f32, diagonal: usize, count: i32): void {
  const next = (<usize>count) << 2;
  for (let i: usize = 0; i < next; i += 16) {
    const xy = get(blocks + next + i);
    const own = add(get(blocks + i), get(blocks + 2 * next + i));
    // The second part keeps a block of rank one invertible in single precision.
    const lift = mad(mul(all(gain), get(diagonal + i)), all(1e-4), own);
    const xx = add(get(blocks + i), lift);
    const yy = add(get(blocks + 2 * next + i), lift);
    const determinant = sub(mul(xx, yy), mul(xy, xy));
    const inverse = v128.and(f32x4.div(all(1), determinant), f32x4.gt(determinant, all(1e-30)));
    put(out + i, mul(yy, inverse));
    put(out + next + i, mul(f32x4.neg(xy), inverse));
    put(out + 2 * next + i, mul(xx, inverse));
  }
}

/** out = the symmetric square root of each block. */
export function rootOfBlocks(out: usize, blocks: usize, count: i32): void {
  const next = (<usize>count) << 2;
  for (let i: usize = 0; i < next; i += 16) {
    const xx = get(blocks + i);
    const xy = get(blocks + next + i);
    const yy = get(blocks + 2 * next + i);
    const area = f32x4.sqrt(f32x4.pmax(all(0), sub(mul(xx, yy), mul(xy, xy))));
    const scale = f32x4.div(all(1), f32x4.sqrt(f32x4.pmax(all(1e-20), mad(add(xx, yy), all(2), area))));
    put(out + i, mul(add(xx, area), scale));
    put(out + next + i, mul(xy, scale));
    put(out + 2 * next + i, mul(add(yy, area), scale));
  }
}

/**
 * `residual` comes as a prediction, and the slopes as those along the spline's axes. They go as what the values have
 * beyond it, and as slopes under the matrix (a b; c d). `known` is `usable`, less the pixels where any of them is NaN.
 */
export function prepareMatch(
  known: usize,
  residual: usize,
  across: usize,
  down: usize,
  values: usize,
  usable: usize,
  a: f32,
  b: f32,
  c: f32,
  d: f32,
  count: i32,
): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const predicted = get(residual + i);
    const hasValue = f32x4.eq(predicted, predicted);
    const hasAcross = f32x4.eq(get(across + i), get(across + i));
    const hasDown = f32x4.eq(get(down + i), get(down + i));
    const first = v128.and(hasAcross, get(across + i));
    const second = v128.and(hasDown, get(down + i));
    const share = v128.and(v128.and(hasValue, get(usable + i)), v128.and(hasAcross, hasDown));
    put(known + i, share);
    put(residual + i, mul(sub(get(values + i), v128.and(hasValue, predicted)), share));
    put(across + i, mad(mul(all(a), first), all(b), second));
    put(down + i, mad(mul(all(c), first), all(d), second));
  }
}

/** out = known / (redundancy · variance). That is `typical`, plus what `local` has beyond it and `squares` beyond `rare`. */
export function weighMatch(
  out: usize,
  known: usize,
  local: usize,
  squares: usize,
  typical: f32,
  rare: f32,
  redundancy: f32,
  count: i32,
): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const usual = add(all(typical), f32x4.pmax(all(0), sub(get(local + i), all(typical))));
    const variance = mul(all(redundancy), add(usual, f32x4.pmax(all(0), sub(get(squares + i), all(rare)))));
    put(out + i, quotient(get(known + i), variance));
  }
}
