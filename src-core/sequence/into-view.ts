// A frame's result, moved into the view that is held. It is solved in the frame's own view, since a wide margin that no
// frame shows would slow the solver and weaken the prior: the result would then soften as the frames drift.

import type { Homography } from '../image/homography.ts';
import { compose, invert, mapPoint } from '../image/homography.ts';
import { createPicture, type Picture, type Rectangle } from '../image/picture.ts';
import { mirrorIndex } from '../image/resample.ts';
import { referenceToTile } from '../model/coordinates.ts';

/** In the result's pixels. A shorter kernel would soften a frame by more or less, as it falls between pixels or on them. */
export const KERNEL_REACH = 4;
const PHASES = 256;

/** For each phase, the weights of the pixels from 1 − reach to reach. */
interface Kernel {
  readonly reach: number;
  readonly weights: readonly Float32Array[];
}

function tabulate(reach: number, shape: (distance: number) => number): Kernel {
  const weights = Array.from({ length: PHASES + 1 }, (_, phase) => {
    const taps = Float32Array.from({ length: 2 * reach }, (_, tap) => shape(tap + 1 - reach - phase / PHASES));
    const sum = taps.reduce((total, weight) => total + weight);
    return taps.map((weight) => weight / sum);
  });
  return { reach, weights };
}

const sinc = (x: number): number => (Number.isInteger(x) ? Number(x === 0) : Math.sin(Math.PI * x) / (Math.PI * x));

function resample(picture: Picture, toPicture: Homography, out: Picture, { reach, weights }: Kernel): void {
  const { width, height, channels, data } = picture;
  const taps = 2 * reach;
  const startsOf = (length: number, step: number): Int32Array =>
    Int32Array.from({ length: length + taps }, (_, at) => step * mirrorIndex(at - reach, length));
  const [columns, rows] = [startsOf(width, channels), startsOf(height, width * channels)];
  out.data.fill(Number.NaN);
  for (let pixel = 0; pixel < out.width * out.height; pixel++) {
    const [x, y] = mapPoint(toPicture, pixel % out.width, Math.floor(pixel / out.width));
    if (!(x >= -1 && y >= -1 && x < width && y < height)) continue;
    const [left, top] = [Math.floor(x), Math.floor(y)];
    const across = weights[Math.round((x - left) * PHASES)];
    const down = weights[Math.round((y - top) * PHASES)];
    for (let colour = 0; colour < channels; colour++) {
      let sum = 0;
      for (let row = 0; row < taps; row++) {
        const start = rows[top + 1 + row] + colour;
        let along = 0;
        for (let column = 0; column < taps; column++)
          along += across[column] * data[start + columns[left + 1 + column]];
        sum += down[row] * along;
      }
      out.data[pixel * channels + colour] = sum;
    }
  }
}

export interface HeldView {
  /** The frame's pixels that its result covers, and the view's pixels that are wanted. */
  readonly own: Rectangle;
  readonly region: Rectangle;
  /** From the frame's pixels to the view's. */
  readonly toView: Homography;
  readonly scale: number;
}

/** Both are NaN where the frame does not reach. The mean takes Lanczos' kernel, and the deviation a linear one, which keeps it positive. */
export function intoView(
  { mean, std }: Readonly<Record<'mean' | 'std', Picture>>,
  { own, region, toView, scale }: HeldView,
): Record<'mean' | 'std', Picture> {
  const toOutput = (of: Rectangle): Homography =>
    referenceToTile({ region: of, scale, periodic: false }, { x: 0, y: 0 });
  const toPicture = compose(toOutput(own), invert(toView), invert(toOutput(region)));
  const moved = (picture: Picture, kernel: Kernel): Picture => {
    const out = createPicture(scale * region.width, scale * region.height, picture.channels);
    resample(picture, toPicture, out, kernel);
    return out;
  };
  return {
    mean: moved(
      mean,
      tabulate(KERNEL_REACH, (distance) => sinc(distance) * sinc(distance / KERNEL_REACH)),
    ),
    std: moved(
      std,
      tabulate(1, (distance) => 1 - Math.abs(distance)),
    ),
  };
}
