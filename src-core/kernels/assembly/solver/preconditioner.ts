// FᵀF, where F mixes ever smoother copies of an image. Each band smooths the one before it by K, the taps [1 2 1] along
// both axes. All the bands run down the image together, each a few rows behind its source, so that what passes between
// them stays in the cache: in rings of a few rows, which come extended.
import { add, all, clearTail, get, mad, mul, put, slid1, slid2, slid3 } from '../simd';
import { extendRow, reflect } from './rows';

/** What is done with a row under K: sum += gain·row; the same, and then row = gain·sum; or row += gain·sum. */
const ANALYSE: i32 = 0;
const TURN: i32 = 1;
const SYNTHESISE: i32 = 2;

function binomial(before: v128, centre: v128, after: v128): v128 {
  return mad(add(before, after), centre, all(2));
}

function binomialDown(above: usize, middle: usize, below: usize, i: usize): v128 {
  return binomial(get(above + i), get(middle + i), get(below + i));
}

function binomialAcross(before: v128, own: v128, after: v128): v128 {
  return binomial(slid3(before, own), own, slid1(own, after));
}

function putBand(out: usize, gain: usize, sum: usize, smooth: v128, use: i32): void {
  if (use === SYNTHESISE) {
    put(out, mad(smooth, get(gain), get(sum)));
    return;
  }
  const gains = get(gain);
  const total = mad(get(sum), gains, smooth);
  put(sum, total);
  put(out, use === TURN ? mul(gains, total) : smooth);
}

function filterBand(
  out: usize,
  gain: usize,
  sum: usize,
  above: usize,
  middle: usize,
  below: usize,
  gap: i32,
  end: usize,
  use: i32,
): void {
  if (gap >= 4) {
    for (let i: usize = 0; i < end; i += 16) {
      const before = inline.always(binomialDown(above, middle, below, i - (gap << 2)));
      const after = inline.always(binomialDown(above, middle, below, i + (gap << 2)));
      const smooth = binomial(before, inline.always(binomialDown(above, middle, below, i)), after);
      inline.always(putBand(out + i, gain + i, sum + i, smooth, use));
    }
    return;
  }
  let before = inline.always(binomialDown(above, middle, below, -16));
  let own = inline.always(binomialDown(above, middle, below, 0));
  for (let i: usize = 0; i < end; i += 16) {
    const after = inline.always(binomialDown(above, middle, below, i + 16));
    let sides: v128;
    if (gap === 1) sides = add(slid3(before, own), slid1(own, after));
    else sides = add(slid2(before, own), slid2(own, after));
    inline.always(putBand(out + i, gain + i, sum + i, mad(sides, own, all(2)), use));
    before = own;
    own = after;
  }
}

function analyseBand(
  out: usize,
  gain: usize,
  sum: usize,
  above: usize,
  middle: usize,
  below: usize,
  gap: i32,
  end: usize,
): void {
  inline.always(filterBand(out, gain, sum, above, middle, below, gap, end, ANALYSE));
}

function turnBand(
  out: usize,
  gain: usize,
  sum: usize,
  above: usize,
  middle: usize,
  below: usize,
  gap: i32,
  end: usize,
): void {
  inline.always(filterBand(out, gain, sum, above, middle, below, gap, end, TURN));
}

function synthesiseBand(
  out: usize,
  gain: usize,
  sum: usize,
  above: usize,
  middle: usize,
  below: usize,
  gap: i32,
  end: usize,
): void {
  inline.always(filterBand(out, gain, sum, above, middle, below, gap, end, SYNTHESISE));
}

function analysePixels(out: usize, gain: usize, sum: usize, image: usize, end: usize): void {
  for (let i: usize = 0; i < end; i += 16) {
    const own = get(image + i);
    put(sum + i, mul(get(gain + i), own));
    put(out + i, own);
  }
}

/**
 * The finest bands, where the axes differ: out = K image, and sum = a mix of the image, and of it under K across, under K
 * down and under both. Their four gains lie `gap` bytes apart.
 */
function analyseAxes(out: usize, gains: usize, gap: i32, sum: usize, image: usize, stride: i32, end: usize): void {
  let before = get(image - 16);
  let own = get(image);
  let downBefore = inline.always(binomialDown(image - stride, image, image + stride, -16));
  let down = inline.always(binomialDown(image - stride, image, image + stride, 0));
  for (let i: usize = 0; i < end; i += 16) {
    const at = image + i + 16;
    const after = get(at);
    const downAfter = binomial(get(at - stride), after, get(at + stride));
    const both = binomialAcross(downBefore, down, downAfter);
    put(out + i, both);
    const gain = gains + i;
    const along = mad(mul(get(gain + gap), binomialAcross(before, own, after)), get(gain + 2 * gap), down);
    put(sum + i, mad(mad(along, get(gain), own), get(gain + 3 * gap), both));
    before = own;
    own = after;
    downBefore = down;
    down = downAfter;
  }
}

/** What K down makes of the same bands of Fᵀ, with the gains of the rows `up` and `down` bytes away. */
function synthesiseDown(
  out: usize,
  gains: usize,
  gap: i32,
  up: i32,
  down: i32,
  above: usize,
  sum: usize,
  below: usize,
  end: usize,
): void {
  const ofDown = gains + 2 * gap;
  for (let i: usize = 0; i < end; i += 16) {
    const at = ofDown + i;
    const sides = mad(mul(get(at + up), get(above + i)), get(at + down), get(below + i));
    put(out + i, mad(sides, mad(get(gains + i), get(at), all(2)), get(sum + i)));
  }
}

/** out = what K across is to be applied to. */
function gatherAcross(
  out: usize,
  gain: usize,
  sum: usize,
  above: usize,
  middle: usize,
  below: usize,
  end: usize,
): void {
  for (let i: usize = 0; i < end; i += 16) {
    put(out + i, mad(inline.always(binomialDown(above, middle, below, i)), get(gain + i), get(sum + i)));
  }
}

function addAcross(out: usize, row: usize, end: usize): void {
  let before = get(row - 16);
  let own = get(row);
  for (let i: usize = 0; i < end; i += 16) {
    const after = v128.load(row + i, 16);
    put(out + i, add(get(out + i), binomialAcross(before, own, after)));
    before = own;
    own = after;
  }
}

/** A ring is three whole numbers: the address of its first pixel, its stride, and the mask that turns a row into its own. */
function rowOf(rings: usize, ring: i32, y: i32): usize {
  const at = rings + 12 * ring;
  return load<usize>(at) + load<i32>(at, 4) * (y & load<i32>(at, 8));
}

/** How far apart a band's taps are. */
function gapOf(band: i32): i32 {
  return 1 << max(0, band - 1);
}

/**
 * out = FᵀF image. `gains` are planes, `gap` bytes apart: of the image itself, of it under K across and down if `hasAxes`,
 * and then of each band. The first of `rings` is for the sum, and the others are the sources of the bands of F and then
 * of Fᵀ, in the order in which they run. With `hasAxes` the image comes extended by one, and F's first band has no ring.
 */
export function applyBands(
  out: usize,
  image: usize,
  gains: usize,
  gap: i32,
  bands: i32,
  hasAxes: bool,
  rings: usize,
  width: i32,
  height: i32,
  stride: i32,
  periodic: bool,
  row: usize,
): void {
  const end = (<usize>width) << 2;
  const first = hasAxes ? 1 : 0;
  const stages = 2 * bands;
  const ofBands = gains + 2 * first * gap;
  for (let front = 0, y = 0; y < height - 1 || front === 0; front++) {
    y = front;
    if (y < height) {
      const target = rowOf(rings, 1 + first, y);
      if (hasAxes) analyseAxes(target, gains + y * stride, gap, rowOf(rings, 0, y), image + y * stride, stride, end);
      else analysePixels(target, gains + y * stride, rowOf(rings, 0, y), image + y * stride, end);
      extendRow(target, width, periodic, 1);
    }
    for (let stage = first; stage < stages; stage++) {
      const band = min(stage, stages - 1 - stage);
      const reach = gapOf(band);
      // The top of a periodic image reads its bottom.
      y -= periodic ? height : reach;
      if (<u32>y >= <u32>height) continue;
      const up = reflect(y - reach, height, periodic);
      const down = reflect(y + reach, height, periodic);
      const above = rowOf(rings, 1 + stage, up);
      const middle = rowOf(rings, 1 + stage, y);
      const below = rowOf(rings, 1 + stage, down);
      const sum = rowOf(rings, 0, y);
      const isLast = stage === stages - 1;
      const target = isLast ? out + y * stride : rowOf(rings, 2 + stage, y);
      const gain = ofBands + band * gap + y * stride;
      if (stage < bands - 1) analyseBand(target, gain + gap, sum, above, middle, below, reach, end);
      else if (stage < bands) turnBand(target, gain + gap, sum, above, middle, below, reach, end);
      else if (!isLast || !hasAxes) synthesiseBand(target, gain, sum, above, middle, below, reach, end);
      else {
        gatherAcross(row, gain - gap, sum, above, middle, below, end);
        extendRow(row, width, periodic, 1);
        const sumAbove = rowOf(rings, 0, up);
        const sumBelow = rowOf(rings, 0, down);
        synthesiseDown(
          target,
          gain - 2 * gap,
          gap,
          (up - y) * stride,
          (down - y) * stride,
          sumAbove,
          sum,
          sumBelow,
          end,
        );
        addAcross(target, row, end);
      }
      if (isLast) clearTail(target, width);
      else extendRow(target, width, periodic, gapOf(min(stage + 1, stages - 2 - stage)));
    }
  }
}
