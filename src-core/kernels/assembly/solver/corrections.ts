// Fits a profile's square grid of corrections. A cell is the square between four entries, and is counted like its first.
import { all, between, get, lerp, mad, mul, put, sub } from '../simd';
import { fourFrom, inBytes, moffat, told } from './profile';

/**
 * The precision with which each entry is expected to be zero. Its deviation is a `share` of the Moffat function, plus
 * `ofPeak` of that's peak near the centre, and falls to nothing at the grid's edge.
 */
export function findFirmness(out: usize, profile: usize, side: i32, spacing: f32, share: f32, ofPeak: f32): void {
  const reach = <f32>(side >> 1) * spacing;
  for (let row = 0; row < side; row++) {
    const v = all(<f32>row * spacing - reach);
    for (let column = 0; column < side; column += 4) {
      const u = fourFrom(<f32>column * spacing - reach, spacing);
      const room = f32x4.pmax(all(0), mad(all(1), all(-1 / reach), f32x4.sqrt(mad(mul(u, u), v, v))));
      const ofLight = mul(mul(all(share), moffat(profile, u, v)), f32x4.pmin(all(1), mul(all(4), room)));
      const deviation = mad(ofLight, mul(all(ofPeak), told(profile, 7)), mul(room, room));
      put(out + ((row * side + column) << 2), f32x4.pmin(all(1e30), f32x4.div(all(1), mul(deviation, deviation))));
    }
  }
}

/** Adds one pixel to its cell: four pulls and four precisions, one for each corner. */
function addToCell(cell: usize, across: v128, down: v128, pull: v128, precision: v128): void {
  const shares = mul(
    mad(f32x4(1, 0, 1, 0), across, f32x4(-1, 1, -1, 1)),
    mad(f32x4(1, 1, 0, 0), down, f32x4(-1, -1, 1, 1)),
  );
  put(cell, mad(get(cell), pull, shares));
  put(cell + 16, mad(get(cell + 16), precision, shares));
}

/** Of the four cells that an entry is a corner of. */
function sumRound(cell: usize, side: i32): f32 {
  const above = cell - (side << 5);
  return load<f32>(cell) + load<f32>(cell - 32, 4) + load<f32>(above, 8) + load<f32>(above - 32, 12);
}

/**
 * One robust step for a grid that is `side` entries wide, from some pixels' offsets, what the Moffat function leaves of
 * them, and their weights. `sums` has eight zeroed floats for each entry of a grid with two more rows.
 */
export function improveCorrections(
  corrections: usize,
  firmness: usize,
  sums: usize,
  side: i32,
  spacing: f32,
  across: usize,
  down: usize,
  unexplained: usize,
  weights: usize,
  count: i32,
  transparency: f32,
  outlying: f32,
): void {
  const last = <f32>(side - 1);
  const cells = sums + ((2 * side) << 5);
  const drop = side << 2;
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const u = mul(get(across + i), all(1 / spacing));
    const v = mul(get(down + i), all(1 / spacing));
    const inside = f32x4.lt(f32x4.pmax(f32x4.abs(u), f32x4.abs(v)), all(0.4999 * last));
    const x = v128.and(inside, sub(u, all(-last / 2)));
    const y = v128.and(inside, sub(v, all(-last / 2)));
    const right = sub(x, f32x4.floor(x));
    const below = sub(y, f32x4.floor(y));
    const entries = inBytes(mad(f32x4.floor(x), f32x4.floor(y), all(<f32>side)));
    const a = i32x4.extract_lane(entries, 0);
    const b = i32x4.extract_lane(entries, 1);
    const c = i32x4.extract_lane(entries, 2);
    const d = i32x4.extract_lane(entries, 3);
    const next = corrections + drop;
    const upper = inline.always(between(corrections + a, corrections + b, corrections + c, corrections + d, right));
    const lower = inline.always(between(next + a, next + b, next + c, next + d, right));
    const residual = mad(get(unexplained + i), all(-transparency), lerp(upper, lower, below));
    const own = v128.and(inside, get(weights + i));
    const off = mul(residual, all(1 / outlying));
    const weight = f32x4.div(mul(own, all(transparency)), mad(all(1), own, mul(off, off)));
    const pull = mul(weight, residual);
    const precision = mul(weight, all(transparency));
    inline.always(addToCell(cells + (a << 3), first(right), first(below), first(pull), first(precision)));
    inline.always(addToCell(cells + (b << 3), second(right), second(below), second(pull), second(precision)));
    inline.always(addToCell(cells + (c << 3), third(right), third(below), third(pull), third(precision)));
    inline.always(addToCell(cells + (d << 3), fourth(right), fourth(below), fourth(pull), fourth(precision)));
  }
  for (let i: usize = 0, end = <usize>((side * side) << 2); i < end; i += 4) {
    const firm = load<f32>(firmness + i);
    const before = load<f32>(corrections + i);
    const pull = sumRound(cells + (i << 3), side) - firm * before;
    store<f32>(corrections + i, before + pull / (sumRound(cells + (i << 3) + 16, side) + firm));
  }
}

function first(lanes: v128): v128 {
  return f32x4.shuffle(lanes, lanes, 0, 0, 0, 0);
}

function second(lanes: v128): v128 {
  return f32x4.shuffle(lanes, lanes, 1, 1, 1, 1);
}

function third(lanes: v128): v128 {
  return f32x4.shuffle(lanes, lanes, 2, 2, 2, 2);
}

function fourth(lanes: v128): v128 {
  return f32x4.shuffle(lanes, lanes, 3, 3, 3, 3);
}
