// Four discrete Fourier transforms at once, one in each lane, of any length: Stockham's self-sorting scheme.
// An element is a vector of real parts followed by a vector of imaginary parts. `roots` holds the pairs
// (cos, −sin) of 2πk / length.

import { add, mul, sub } from '../simd';

export const ELEMENT: usize = 32;

export function real(element: usize): v128 {
  return v128.load(element);
}

export function imaginary(element: usize): v128 {
  return v128.load(element, 16);
}

export function put(element: usize, re: v128, im: v128): void {
  v128.store(element, re);
  v128.store(element, im, 16);
}

function putTurned(element: usize, re: v128, im: v128, root: usize): void {
  const c = v128.load32_splat(root);
  const s = v128.load32_splat(root, 4);
  put(element, sub(mul(re, c), mul(im, s)), add(mul(re, s), mul(im, c)));
}

// In each pass, `run` neighbouring elements share their twiddle factors, and there are `groups` such runs.

function passOfTwo(from: usize, to: usize, groups: usize, run: usize, roots: usize): void {
  const step = run * ELEMENT;
  const gap = groups * step;
  for (let group: usize = 0; group < groups; group++) {
    const root = roots + group * run * 8;
    for (let offset: usize = 0; offset < step; offset += ELEMENT) {
      const source = from + group * step + offset;
      const target = to + 2 * group * step + offset;
      const aRe = real(source);
      const aIm = imaginary(source);
      const bRe = real(source + gap);
      const bIm = imaginary(source + gap);
      put(target, add(aRe, bRe), add(aIm, bIm));
      inline.always(putTurned(target + step, sub(aRe, bRe), sub(aIm, bIm), root));
    }
  }
}

function passOfFour(from: usize, to: usize, groups: usize, run: usize, roots: usize): void {
  const step = run * ELEMENT;
  const gap = groups * step;
  for (let group: usize = 0; group < groups; group++) {
    const turn = group * run * 8;
    for (let offset: usize = 0; offset < step; offset += ELEMENT) {
      const a = from + group * step + offset;
      const b = a + gap;
      const c = b + gap;
      const d = c + gap;
      const evenSumRe = add(real(a), real(c));
      const evenSumIm = add(imaginary(a), imaginary(c));
      const evenGapRe = sub(real(a), real(c));
      const evenGapIm = sub(imaginary(a), imaginary(c));
      const oddSumRe = add(real(b), real(d));
      const oddSumIm = add(imaginary(b), imaginary(d));
      const oddGapRe = sub(real(b), real(d));
      const oddGapIm = sub(imaginary(b), imaginary(d));
      const target = to + 4 * group * step + offset;
      put(target, add(evenSumRe, oddSumRe), add(evenSumIm, oddSumIm));
      inline.always(putTurned(target + step, add(evenGapRe, oddGapIm), sub(evenGapIm, oddGapRe), roots + turn));
      inline.always(putTurned(target + 2 * step, sub(evenSumRe, oddSumRe), sub(evenSumIm, oddSumIm), roots + 2 * turn));
      inline.always(putTurned(target + 3 * step, sub(evenGapRe, oddGapIm), add(evenGapIm, oddGapRe), roots + 3 * turn));
    }
  }
}

/** Any odd radix. Inputs k and radix − k are folded into their sum and difference, which quarters the products. */
function oddPass(from: usize, to: usize, radix: usize, groups: usize, run: usize, roots: usize, folded: usize): void {
  const step = run * ELEMENT;
  const gap = groups * step;
  const half = radix >> 1;
  const rootStep = groups * run * 8;
  const fullTurn = radix * rootStep;
  for (let group: usize = 0; group < groups; group++) {
    const turn = group * run * 8;
    for (let offset: usize = 0; offset < step; offset += ELEMENT) {
      const source = from + group * step + offset;
      const target = to + radix * group * step + offset;
      const firstRe = real(source);
      const firstIm = imaginary(source);
      let totalRe = firstRe;
      let totalIm = firstIm;
      for (let k: usize = 1; k <= half; k++) {
        const a = source + k * gap;
        const b = source + (radix - k) * gap;
        const pair = folded + (k - 1) * 2 * ELEMENT;
        put(pair, add(real(a), real(b)), add(imaginary(a), imaginary(b)));
        put(pair + ELEMENT, sub(real(a), real(b)), sub(imaginary(a), imaginary(b)));
        totalRe = add(totalRe, real(pair));
        totalIm = add(totalIm, imaginary(pair));
      }
      put(target, totalRe, totalIm);
      for (let j: usize = 1; j <= half; j++) {
        let evenRe = firstRe;
        let evenIm = firstIm;
        let oddRe = f32x4.splat(0);
        let oddIm = f32x4.splat(0);
        let angle: usize = 0;
        for (let pair = folded; pair < folded + half * 2 * ELEMENT; pair += 2 * ELEMENT) {
          angle += j * rootStep;
          angle = select<usize>(angle - fullTurn, angle, angle >= fullTurn);
          const c = v128.load32_splat(roots + angle);
          const s = v128.load32_splat(roots + angle, 4);
          evenRe = add(evenRe, mul(c, real(pair)));
          evenIm = add(evenIm, mul(c, imaginary(pair)));
          oddRe = sub(oddRe, mul(s, imaginary(pair + ELEMENT)));
          oddIm = add(oddIm, mul(s, real(pair + ELEMENT)));
        }
        const mirror = radix - j;
        inline.always(putTurned(target + j * step, add(evenRe, oddRe), add(evenIm, oddIm), roots + j * turn));
        inline.always(putTurned(target + mirror * step, sub(evenRe, oddRe), sub(evenIm, oddIm), roots + mirror * turn));
      }
    }
  }
}

function nextRadix(length: usize): usize {
  if ((length & 3) === 0) return 4;
  if ((length & 1) === 0) return 2;
  for (let radix: usize = 3; radix * radix <= length; radix += 2) {
    if (length % radix === 0) return radix;
  }
  return length;
}

/** The forward transform, in place. `scratch` has room for 2 · length elements. */
export function transform(line: usize, length: usize, roots: usize, scratch: usize): void {
  let from = line;
  let groups = length;
  let run: usize = 1;
  while (groups > 1) {
    const radix = nextRadix(groups);
    groups /= radix;
    // The last pass writes each element where it read it, so it can always end in `line`.
    const to = groups === 1 || from !== line ? line : scratch;
    if (radix === 4) passOfFour(from, to, groups, run, roots);
    else if (radix === 2) passOfTwo(from, to, groups, run, roots);
    else oddPass(from, to, radix, groups, run, roots, scratch + length * ELEMENT);
    from = to;
    run *= radix;
  }
}
