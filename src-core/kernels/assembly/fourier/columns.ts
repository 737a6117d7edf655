// The vertical half of the transform of an image's scale² interleaved sub-images.
//
// The image is real, so only vertical frequencies 0 … cells / 2 are kept, in bands of four, one in each lane. Within
// a band, the spectrum holds one line of elements for each sub-image. `places` gives, for each column of the image,
// its byte offset among the lines of one row phase. Eight columns go through a transform together: four as its real
// part, and four as its imaginary part.

import { add, sub } from '../simd';
import { ELEMENT, imaginary, put, real, transform } from './transform';

/** Transposes the 4×4 floats at four addresses, to four others. */
function transpose(a: usize, b: usize, c: usize, d: usize, toA: usize, toB: usize, toC: usize, toD: usize): void {
  const lowAB = v128.shuffle<f32>(v128.load(a), v128.load(b), 0, 4, 1, 5);
  const highAB = v128.shuffle<f32>(v128.load(a), v128.load(b), 2, 6, 3, 7);
  const lowCD = v128.shuffle<f32>(v128.load(c), v128.load(d), 0, 4, 1, 5);
  const highCD = v128.shuffle<f32>(v128.load(c), v128.load(d), 2, 6, 3, 7);
  v128.store(toA, v128.shuffle<f32>(lowAB, lowCD, 0, 1, 4, 5));
  v128.store(toB, v128.shuffle<f32>(lowAB, lowCD, 2, 3, 6, 7));
  v128.store(toC, v128.shuffle<f32>(highAB, highCD, 0, 1, 4, 5));
  v128.store(toD, v128.shuffle<f32>(highAB, highCD, 2, 3, 6, 7));
}

/** Moves four columns between `half`, where a lane is a column, and the spectrum, where a lane is a frequency. */
function exchange(half: usize, lines: usize, places: usize, bands: usize, bandBytes: usize, toSpectrum: bool): void {
  const a = load<usize>(places);
  const b = load<usize>(places, 4);
  const c = load<usize>(places, 8);
  const d = load<usize>(places, 12);
  for (let part: usize = 0; part < 2 * bands; part++) {
    const own = half + (part >> 1) * 4 * ELEMENT + (part & 1) * 16;
    const band = lines + (part >> 1) * bandBytes + (part & 1) * 16;
    if (toSpectrum) inline.always(transpose(own, own + 32, own + 64, own + 96, band + a, band + b, band + c, band + d));
    else inline.always(transpose(band + a, band + b, band + c, band + d, own, own + 32, own + 64, own + 96));
  }
}

/** Twice the transform, down the rows `image`, `image + rowBytes`, …, of `width` columns. */
export function transformColumns(
  lines: usize,
  image: usize,
  width: u32,
  cells: u32,
  rowBytes: u32,
  places: usize,
  bandBytes: u32,
  roots: usize,
  work: usize,
): void {
  const bands = (cells >> 3) + 1;
  const left = work;
  const right = left + bands * 4 * ELEMENT;
  const strip = right + bands * 4 * ELEMENT;
  for (let x: usize = 0; x < width; x += 8) {
    for (let row: usize = 0; row < cells; row++) {
      const pixels = image + row * rowBytes + x * 4;
      put(strip + row * ELEMENT, real(pixels), imaginary(pixels));
    }
    transform(strip, cells, roots, strip + cells * ELEMENT);
    for (let frequency: usize = 0; frequency <= cells >> 1; frequency++) {
      const z = strip + frequency * ELEMENT;
      const mirror = frequency ? strip + (cells - frequency) * ELEMENT : strip;
      put(left + frequency * ELEMENT, add(real(z), real(mirror)), sub(imaginary(z), imaginary(mirror)));
      put(right + frequency * ELEMENT, add(imaginary(z), imaginary(mirror)), sub(real(mirror), real(z)));
    }
    exchange(left, lines, places + x * 4, bands, bandBytes, true);
    exchange(right, lines, places + x * 4 + 16, bands, bandBytes, true);
  }
}

/** The way back, from the conjugate of a spectrum. Floats past `width` are set to zero. */
export function restoreColumns(
  lines: usize,
  image: usize,
  width: u32,
  cells: u32,
  rowBytes: u32,
  places: usize,
  bandBytes: u32,
  roots: usize,
  work: usize,
): void {
  const bands = (cells >> 3) + 1;
  const left = work;
  const right = left + bands * 4 * ELEMENT;
  const strip = right + bands * 4 * ELEMENT;
  for (let x: usize = 0; x < width; x += 8) {
    exchange(left, lines, places + x * 4, bands, bandBytes, false);
    exchange(right, lines, places + x * 4 + 16, bands, bandBytes, false);
    const remaining = i32x4.splat(<i32>(width - x));
    const inLeft = i32x4.lt_s(i32x4(0, 1, 2, 3), remaining);
    const inRight = i32x4.lt_s(i32x4(4, 5, 6, 7), remaining);
    for (let frequency: usize = 0; frequency <= cells >> 1; frequency++) {
      const aRe = v128.and(real(left + frequency * ELEMENT), inLeft);
      const aIm = v128.and(imaginary(left + frequency * ELEMENT), inLeft);
      const bRe = v128.and(real(right + frequency * ELEMENT), inRight);
      const bIm = v128.and(imaginary(right + frequency * ELEMENT), inRight);
      if (frequency) put(strip + (cells - frequency) * ELEMENT, add(aRe, bIm), sub(bRe, aIm));
      put(strip + frequency * ELEMENT, sub(aRe, bIm), add(aIm, bRe));
    }
    transform(strip, cells, roots, strip + cells * ELEMENT);
    for (let row: usize = 0; row < cells; row++) {
      const z = strip + row * ELEMENT;
      put(image + row * rowBytes + x * 4, v128.and(real(z), inLeft), v128.and(imaginary(z), inRight));
    }
  }
}
