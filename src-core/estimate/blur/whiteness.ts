// A photograph has as much contrast between large blocks as between small ones, or more. Print and strands have little
// between large ones, so their spectrum is whiter than the evidence expects, and that hides blur from it.

import { shrunkBlock } from '../../image/blocks.ts';
import type { Picture } from '../../image/picture.ts';

/** A small block's side in frame pixels, which blur hardly affects, and a large one's in small ones. */
const SMALL = 2;
const LARGE = 4;

function meanOver({ width, data }: Picture, left: number, top: number, side: number): number {
  let sum = 0;
  for (let y = top; y < top + side; y++) for (let x = left; x < left + side; x++) sum += data[y * width + x];
  return sum / side ** 2;
}

/** The mean square difference between blocks of this side that lie next to each other. */
function contrastOf(pictures: readonly Picture[], side: number): number {
  let [sum, count] = [0, 0];
  for (const picture of pictures) {
    for (let y = 0; y + 2 * side <= picture.height; y++) {
      for (let x = 0; x + 2 * side <= picture.width; x++, count += 2) {
        const here = meanOver(picture, x, y, side);
        sum += (meanOver(picture, x + side, y, side) - here) ** 2 + (meanOver(picture, x, y + side, side) - here) ** 2;
      }
    }
  }
  return sum / count;
}

/** The logarithm of small blocks' contrast over large ones'. It is 0 for pictures that are flat or too small. */
export function measureWhiteness(pictures: readonly Picture[], scale: number): number {
  const step = SMALL * scale;
  const shrunk = pictures.map((picture) => {
    const [width, height] = [picture.width, picture.height].map((length) => Math.floor(length / step));
    return shrunkBlock(picture, step, { x: 0, y: 0, width, height });
  });
  const whiteness = Math.log(contrastOf(shrunk, 1) / contrastOf(shrunk, LARGE)) / 2;
  return Number.isFinite(whiteness) ? whiteness : 0;
}
