// No short filter hides X-Trans's pattern, which would hold a faint scene at shifts of three pixels. Its green does.

import type { Rectangle } from '../image/picture.ts';
import { colourAt, type Mosaic, periodOf } from '../image/stack.ts';

const GREEN = 1;

/** Replaces each red or blue pixel of a region with the mean of two greens that face each other across it. */
export function keepGreen(values: Float32Array, mosaic: Mosaic, { x, y, width, height }: Rectangle): void {
  const period = periodOf(mosaic);
  for (let cell = 0; cell < mosaic.length; cell++) {
    const [left, top] = [cell % period, Math.floor(cell / period)];
    const isGreen = (across: number, down: number): boolean =>
      colourAt(mosaic, x + left + period + across, y + top + period + down) === GREEN;
    if (isGreen(0, 0)) continue;
    const isAcross = isGreen(-1, 0) && isGreen(1, 0);
    const [step, length] = isAcross ? [1, width] : [width, height];
    for (let row = top; row < height; row += period) {
      for (let column = left; column < width; column += period) {
        const at = row * width + column;
        const place = isAcross ? column : row;
        values[at] =
          (values[place > 0 ? at - step : at + step] + values[place < length - 1 ? at + step : at - step]) / 2;
      }
    }
  }
}
