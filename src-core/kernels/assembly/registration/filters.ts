// Filters on planes of floats, without padding, in which NaN stands for a missing pixel.
import { at, isMissing, sumOfLanes } from '../simd';

// A star lights its four nearest pixels more than the diagonal ones, and a hot pixel does not. That halo buys a
// pixel room to stand out, once it passes a share of the neighbours' range that noise seldom reaches.
const HALO_GAIN: f32 = 20;
const HALO_NOISE: f32 = 0.25;

function despeckleOne(plane: usize, width: i32, height: i32, x: i32, y: i32, reach: i32): f32 {
  let low = f32.MAX_VALUE;
  let high = -f32.MAX_VALUE;
  let sum: f32 = 0;
  let halo: f32 = 0;
  let count = 0;
  for (let step = 1; step <= reach; step++) {
    sum = 0;
    count = 0;
    for (let row = y - step; row <= y + step; row += step) {
      for (let column = x - step; column <= x + step; column += step) {
        if (<u32>row >= <u32>height || <u32>column >= <u32>width || (row === y && column === x)) continue;
        const neighbour = load<f32>(at(plane, row * width + column));
        if (isMissing(neighbour)) continue;
        low = min(low, neighbour);
        high = max(high, neighbour);
        sum += neighbour;
        halo += row === y || column === x ? neighbour : -neighbour;
        count++;
      }
    }
  }
  const value = load<f32>(at(plane, y * width + x));
  if (isMissing(value)) return count > 0 ? sum / <f32>count : value;
  if (count < 3) return value;
  halo = reach === 1 && count === 8 ? halo / 4 : 0;
  const range = high - low;
  const above = range / 2 + HALO_GAIN * max<f32>(0, halo - HALO_NOISE * range);
  const below = range / 2 + HALO_GAIN * max<f32>(0, -halo - HALO_NOISE * range);
  return max(min(value, high + above), low - below);
}

/**
 * Holds each pixel near to its neighbours' range, which flattens a hot pixel and spares a star, and
 * fills a missing pixel from whichever neighbours it has. A `reach` of 2 suits a mosaic. Writes `rows` rows from `firstRow`.
 */
export function despeckle(
  out: usize,
  plane: usize,
  width: i32,
  height: i32,
  firstRow: i32,
  rows: i32,
  reach: i32,
): void {
  const zero = f32x4.splat(0);
  const half = f32x4.splat(0.5);
  const haloGain = f32x4.splat(reach === 1 ? HALO_GAIN / 4 : 0);
  const haloDoubt = f32x4.splat(HALO_GAIN * HALO_NOISE);
  for (let y = firstRow; y < firstRow + rows; y++) {
    const target = at(out, (y - firstRow) * width);
    const inner = y >= reach && y < height - reach;
    let x = 0;
    while (x < width) {
      let slow = 1;
      if (inner && x >= reach && x + 4 + reach <= width) {
        const centre = at(plane, y * width + x);
        const value = v128.load(centre);
        let low = v128.load(centre - 4);
        let high = low;
        let sides = f32x4.splat(0);
        let corners = sides;
        for (let step = 1; step <= reach; step++) {
          const across = <usize>(step << 2);
          const above = centre - across * <usize>width;
          const below = centre + across * <usize>width;
          const a = v128.load(above - across);
          const b = v128.load(above);
          const c = v128.load(above + across);
          const d = v128.load(centre - across);
          const e = v128.load(centre + across);
          const f = v128.load(below - across);
          const g = v128.load(below);
          const h = v128.load(below + across);
          low = f32x4.pmin(low, f32x4.pmin(f32x4.pmin(a, b), f32x4.pmin(c, d)));
          low = f32x4.pmin(low, f32x4.pmin(f32x4.pmin(e, f), f32x4.pmin(g, h)));
          high = f32x4.pmax(high, f32x4.pmax(f32x4.pmax(a, b), f32x4.pmax(c, d)));
          high = f32x4.pmax(high, f32x4.pmax(f32x4.pmax(e, f), f32x4.pmax(g, h)));
          sides = f32x4.add(sides, f32x4.add(f32x4.add(b, d), f32x4.add(e, g)));
          corners = f32x4.add(corners, f32x4.add(f32x4.add(a, c), f32x4.add(f, h)));
        }
        const sum = f32x4.add(value, f32x4.add(sides, corners));
        if (!v128.any_true(f32x4.ne(sum, sum))) {
          const range = f32x4.sub(high, low);
          const halo = f32x4.mul(f32x4.sub(sides, corners), haloGain);
          const doubt = f32x4.mul(range, haloDoubt);
          const slack = f32x4.mul(range, half);
          const ceiling = f32x4.add(f32x4.add(high, slack), f32x4.pmax(zero, f32x4.sub(halo, doubt)));
          const ground = f32x4.add(f32x4.sub(low, slack), f32x4.pmin(zero, f32x4.add(halo, doubt)));
          v128.store(at(target, x), f32x4.pmax(f32x4.pmin(value, ceiling), ground));
          x += 4;
          continue;
        }
        slow = 4;
      }
      for (; slow > 0; slow--, x++) store<f32>(at(target, x), despeckleOne(plane, width, height, x, y, reach));
    }
  }
}

/**
 * Adds to six doubles: the count of pixels, and the sums of their values, squared values, squared Sobel gradients,
 * squared Sobel second derivatives, and squared responses to [1 −2 1] ⊗ [1 −2 1]. It leaves out the border, and
 * columns that fill no whole vector.
 */
export function addDetail(totals: usize, plane: usize, width: i32, height: i32, rowStep: i32): void {
  const down = <usize>(width << 2);
  for (let y = 1; y < height - 1; y += rowStep) {
    let counts = f32x4.splat(0);
    let values = counts;
    let squares = counts;
    let gradients = counts;
    let bends = counts;
    let roughness = counts;
    for (let x = 1; x + 5 <= width; x += 4) {
      const centre = at(plane, y * width + x);
      const a = v128.load(centre - down - 4);
      const c = v128.load(centre - down + 4);
      const f = v128.load(centre + down - 4);
      const h = v128.load(centre + down + 4);
      const up = v128.load(centre - down);
      const under = v128.load(centre + down);
      const left = v128.load(centre - 4);
      const right = v128.load(centre + 4);
      const middle = v128.load(centre);
      const two = f32x4.splat(2);
      const falling = f32x4.sub(h, a);
      const rising = f32x4.sub(c, f);
      const alongX = f32x4.add(f32x4.add(falling, rising), f32x4.mul(two, f32x4.sub(right, left)));
      const alongY = f32x4.add(f32x4.sub(falling, rising), f32x4.mul(two, f32x4.sub(under, up)));
      const sides = f32x4.sub(f32x4.add(f32x4.add(up, under), f32x4.add(left, right)), f32x4.mul(two, middle));
      const rough = f32x4.sub(f32x4.add(f32x4.add(a, c), f32x4.add(f, h)), f32x4.mul(two, sides));
      // Across each axis, [1 2 1] is [1 −2 1] with four more of the centre.
      const twice = f32x4.mul(two, middle);
      const bendX = f32x4.add(rough, f32x4.mul(f32x4.splat(4), f32x4.sub(f32x4.add(left, right), twice)));
      const bendY = f32x4.add(rough, f32x4.mul(f32x4.splat(4), f32x4.sub(f32x4.add(up, under), twice)));
      const known = f32x4.eq(rough, rough);
      const value = v128.and(known, middle);
      counts = f32x4.add(counts, v128.and(known, f32x4.splat(1)));
      values = f32x4.add(values, value);
      squares = f32x4.add(squares, f32x4.mul(value, value));
      gradients = f32x4.add(
        gradients,
        v128.and(known, f32x4.add(f32x4.mul(alongX, alongX), f32x4.mul(alongY, alongY))),
      );
      bends = f32x4.add(bends, v128.and(known, f32x4.add(f32x4.mul(bendX, bendX), f32x4.mul(bendY, bendY))));
      roughness = f32x4.add(roughness, v128.and(known, f32x4.mul(rough, rough)));
    }
    addTo(totals, counts);
    addTo(totals + 8, values);
    addTo(totals + 16, squares);
    addTo(totals + 24, gradients);
    addTo(totals + 32, bends);
    addTo(totals + 40, roughness);
  }
}

function addTo(total: usize, lanes: v128): void {
  store<f64>(total, load<f64>(total) + <f64>sumOfLanes(lanes));
}

function meanOfKnown(corner: usize, width: i32, factor: i32): f32 {
  let sum: f32 = 0;
  let count = 0;
  for (let y = 0; y < factor; y++) {
    for (let x = 0; x < factor; x++) {
      const value = load<f32>(at(corner, y * width + x));
      if (isMissing(value)) continue;
      sum += value;
      count++;
    }
  }
  return 2 * count >= factor * factor ? sum / <f32>count : f32.NaN;
}

/** Means of squares of `factor` pixels, a power of two from 2. A square needs half of its pixels. */
export function bin(out: usize, plane: usize, width: i32, height: i32, factor: i32): void {
  const columns = width / factor;
  const share: f32 = 1 / <f32>(factor * factor);
  for (let y = 0; y < height / factor; y++) {
    for (let x = 0; x < columns; x++) {
      const corner = at(plane, (y * width + x) * factor);
      let sums = f32x4.splat(0);
      if (factor === 2) {
        sums = f32x4.add(v128.load64_zero(corner), v128.load64_zero(at(corner, width)));
      } else {
        for (let row = 0; row < factor; row++) {
          for (let column = 0; column < factor; column += 4) {
            sums = f32x4.add(sums, v128.load(at(corner, row * width + column)));
          }
        }
      }
      const mean = sumOfLanes(sums) * share;
      store<f32>(at(out, y * columns + x), isMissing(mean) ? meanOfKnown(corner, width, factor) : mean);
    }
  }
}

function blend(out: usize, before: usize, centre: usize, after: usize, count: i32): void {
  let index = 0;
  for (; index + 4 <= count; index += 4) {
    const middle = v128.load(at(centre, index));
    const sides = f32x4.add(v128.load(at(before, index)), v128.load(at(after, index)));
    v128.store(at(out, index), f32x4.mul(f32x4.add(sides, f32x4.add(middle, middle)), f32x4.splat(0.25)));
  }
  for (; index < count; index++) {
    const sides = load<f32>(at(before, index)) + load<f32>(at(after, index));
    store<f32>(at(out, index), (sides + 2 * load<f32>(at(centre, index))) * 0.25);
  }
}

/** [1 2 1] / 4 along both axes, which also turns a mosaic into luminance. `row` is room for one row. */
export function smooth(out: usize, plane: usize, width: i32, height: i32, row: usize): void {
  const last = width - 1;
  for (let y = 0; y < height; y++) {
    const above = y > 0 ? y - 1 : min(1, height - 1);
    const below = y < height - 1 ? y + 1 : max(y - 1, 0);
    blend(row, at(plane, above * width), at(plane, y * width), at(plane, below * width), width);
    const target = at(out, y * width);
    blend(target + 4, row, row + 4, row + 8, width - 2);
    store<f32>(target, (load<f32>(row) + load<f32>(at(row, min(1, last)))) * 0.5);
    store<f32>(at(target, last), (load<f32>(at(row, last)) + load<f32>(at(row, max(last - 1, 0)))) * 0.5);
  }
}
