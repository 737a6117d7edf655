import type { Canvas } from './starlight.ts';

/** Where a pixel would come in a rising list. */
function rankOf(pixels: Int32Array, pixel: number): number {
  let low = 0;
  for (let high = pixels.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (pixels[middle] < pixel) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The places on a canvas of some of a frame's pixels, which are listed in rising order. */
export function placesOn(
  { x, y, step, width, height, stride }: Canvas,
  pixels: Int32Array,
  frameWidth: number,
): number[] {
  const places: number[] = [];
  const end = rankOf(pixels, (y + height * step) * frameWidth);
  for (let index = rankOf(pixels, y * frameWidth); index < end; index++) {
    const across = (pixels[index] % frameWidth) - x;
    const down = Math.floor(pixels[index] / frameWidth) - y;
    if (across >= 0 && across < width * step && across % step === 0 && down % step === 0)
      places.push((down * stride + across) / step);
  }
  return places;
}
