import { add, mul, sub } from '../simd';
import { ELEMENT, imaginary, put, real, transform } from './transform';

export { restoreColumns, transformColumns } from './columns';

/**
 * One frequency of `size` lines: r ← conj(Wᴴ diag(1 / (γn·d + γx·p)) W r). Each row of W is followed by one element
 * that holds its d and p.
 */
function solveBlock(
  first: usize,
  lineBytes: usize,
  size: usize,
  block: usize,
  noisePrecision: v128,
  imagePrecision: v128,
  modes: usize,
): void {
  const rowBytes = (size + 1) * ELEMENT;
  for (let mode: usize = 0; mode < size; mode++) {
    let re = f32x4.splat(0);
    let im = f32x4.splat(0);
    let w = block + mode * rowBytes;
    for (let r = first; r < first + size * lineBytes; r += lineBytes) {
      re = add(re, sub(mul(real(w), real(r)), mul(imaginary(w), imaginary(r))));
      im = add(im, add(mul(real(w), imaginary(r)), mul(imaginary(w), real(r))));
      w += ELEMENT;
    }
    const variance = f32x4.div(f32x4.splat(1), add(mul(noisePrecision, real(w)), mul(imagePrecision, imaginary(w))));
    put(modes + mode * ELEMENT, mul(re, variance), mul(im, variance));
  }
  for (let line: usize = 0; line < size; line++) {
    let re = f32x4.splat(0);
    let im = f32x4.splat(0);
    let w = block + line * ELEMENT;
    for (let m = modes; m < modes + size * ELEMENT; m += ELEMENT) {
      re = add(re, add(mul(real(w), real(m)), mul(imaginary(w), imaginary(m))));
      im = add(im, sub(mul(imaginary(w), real(m)), mul(real(w), imaginary(m))));
      w += rowBytes;
    }
    put(first + line * lineBytes, re, im);
  }
}

/**
 * For one band of four vertical frequencies: transforms its lines, solves each block, and transforms again. The
 * blocks leave a conjugate, so the second forward transform does the work of an inverse.
 */
export function solveBand(
  band: usize,
  size: u32,
  cells: u32,
  lineBytes: u32,
  blocks: usize,
  noisePrecision: f32,
  imagePrecision: f32,
  roots: usize,
  work: usize,
): void {
  const noise = f32x4.splat(noisePrecision);
  const image = f32x4.splat(imagePrecision);
  for (let line: usize = 0; line < size; line++) transform(band + line * lineBytes, cells, roots, work);
  for (let frequency: usize = 0; frequency < cells; frequency++) {
    const block = blocks + frequency * size * (size + 1) * ELEMENT;
    solveBlock(band + frequency * ELEMENT, lineBytes, size, block, noise, image, work);
  }
  for (let line: usize = 0; line < size; line++) transform(band + line * lineBytes, cells, roots, work);
}
