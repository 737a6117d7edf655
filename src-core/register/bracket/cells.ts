// The same small places of the scene, as each frame of a bracket saw them.

import { type Homography, invert, mapPoint } from '../../image/homography.ts';
import { pointsAcross, wholeOf } from '../../image/regions.ts';
import { colourAt, type Frame, periodOf } from '../../image/stack.ts';

const CELLS_PER_SIDE = 72;

/** Writes each colour's mean on a square, whose border pixels count by the share that it covers. */
function readCell(out: Float32Array, frame: Frame, [x, y]: readonly number[], limit: number): void {
  const { samples, flags, width, height, channels, mosaic } = frame;
  const side = Math.max(2, periodOf(mosaic));
  const [left, top] = [x - (side - 1) / 2, y - (side - 1) / 2];
  const [column, row] = [Math.floor(left), Math.floor(top)];
  if (!(column >= 0 && row >= 0 && column + side < width && row + side < height)) {
    out.fill(Number.NaN);
    return;
  }
  const shareOf = (step: number, past: number): number => (step === 0 ? 1 - past : step === side ? past : 1);
  const totals = new Float32Array(out.length);
  for (let down = 0; down <= side; down++) {
    for (let across = 0; across <= side; across++) {
      const pixel = (row + down) * width + column + across;
      const share = shareOf(across, left - column) * shareOf(down, top - row);
      for (let channel = 0; channel < channels; channel++) {
        const colour = mosaic ? colourAt(mosaic, column + across, row + down) : channel;
        const sample = samples[pixel * channels + channel];
        if (sample >= limit || flags?.[pixel]) {
          // A camera mixes its colours, so one that is clipped spoils the others.
          out.fill(Number.NaN);
          return;
        }
        out[colour] += share * sample;
        totals[colour] += share;
      }
    }
  }
  for (let colour = 0; colour < out.length; colour++) out[colour] /= totals[colour];
}

/** Each colour of each cell of the reference's view. NaN where any of it reaches `limit`, is flagged or is outside. */
export function readCells(frame: Frame, toReference: Homography, limit: number): Float32Array {
  const colours = frame.mosaic ? 3 : frame.channels;
  const toFrame = invert(toReference);
  const points = pointsAcross(wholeOf(frame), CELLS_PER_SIDE);
  const cells = new Float32Array(points.length * colours);
  for (const [index, [x, y]] of points.entries())
    readCell(cells.subarray(index * colours, (index + 1) * colours), frame, mapPoint(toFrame, x, y), limit);
  return cells;
}
