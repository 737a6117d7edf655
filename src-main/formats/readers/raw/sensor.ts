// From what LibRaw unpacked to a sensor's samples, between black at 0 and one white.

import { colourAt, PixelFlag, periodOf } from '../../../../src-core/image/stack.ts';
import { sumOf } from '../../../../src-core/numeric/statistics.ts';
import { Unreadable } from '../../file-errors.ts';
import type { Raster } from '../../raster.ts';
import { developmentOf, WHITE } from './colours.ts';
import { valueAt } from './dng-tags.ts';
import { gainsInRow } from './gain-maps.ts';
import { filterAt, type Layout } from './layout.ts';
import { UNDECODABLE } from './libraw.ts';
import type { LibRawAnswer, LibRawFacts } from './libraw-thread.ts';

/** Many cameras saturate somewhat below the white that LibRaw lists for them, which shows as a pile of equal samples. */
function saturationOf(data: Uint16Array, { dng_version, color_data: { maximum } }: LibRawFacts): number {
  if (dng_version) return maximum;
  let [most, count] = [0, 0];
  for (let at = 0; at < data.length; at++) {
    if (data[at] > most) [most, count] = [data[at], 1];
    else if (data[at] === most) count++;
  }
  return most > 0.75 * maximum && count >= 16 ? Math.min(most, maximum) : maximum;
}

/** The black at (x, y) of the area is `lines[y % lines.length][x] + ofRows[y]`. */
function blacksOf(answer: LibRawAnswer, { area, dng }: Layout): { lines: Float64Array[]; ofRows: Float64Array } {
  const { facts, blacks } = answer;
  const pattern = { rows: blacks[4], columns: blacks[5], values: [...blacks.subarray(6)] };
  const [left, top] = [area.x - (dng?.active.x ?? 0), area.y - (dng?.active.y ?? 0)];
  const blackAt = (x: number, y: number): number => {
    if (dng?.blacks) return valueAt(dng.blacks, left + x, top + y) + (dng.columnBlacks[left + x] ?? 0);
    const [column, row] = [area.x + x, area.y + y];
    const ofPattern = valueAt(pattern, column - facts.left_margin, row - facts.top_margin) || 0;
    return facts.color_data.black + blacks[filterAt(answer, column, row)] + ofPattern;
  };
  const period = Math.min(area.height, 6 * Math.max(1, (dng?.blacks ?? pattern).rows));
  return {
    lines: Array.from({ length: period }, (_, y) => new Float64Array(area.width).map((_, x) => blackAt(x, y))),
    ofRows: new Float64Array(area.height).map((_, y) => (dng?.blacks && dng.rowBlacks[top + y]) || 0),
  };
}

/** The mean of each square. One that holds a saturated pixel is saturated. */
function binned(samples: Int16Array, width: number, block: number): Int16Array {
  const columns = width / block;
  return new Int16Array(samples.length / block ** 2).map((_, at) => {
    const corner = block * (Math.floor(at / columns) * width + (at % columns));
    let sum = 0;
    for (let row = corner; row < corner + block * width; row += width)
      for (let pixel = row; pixel < row + block; pixel++)
        sum += samples[pixel] === WHITE ? Number.POSITIVE_INFINITY : samples[pixel];
    return Math.min(WHITE, Math.round(sum / block ** 2));
  });
}

/** Each dead pixel gets the mean of the nearest live ones of its colour, and does not count as a measurement. */
function withDeadRepaired(raster: Raster, isDead: (x: number, y: number) => boolean): Raster {
  const { width, height, samples, mosaic } = raster;
  const step = periodOf(mosaic);
  let flags: Uint8Array | undefined;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (!isDead(x, y)) continue;
      let [sum, count] = [0, 0];
      for (let row = y < step ? y : y - step; row < height && row <= y + step; row += step)
        for (let column = x < step ? x : x - step; column < width && column <= x + step; column += step)
          if (!isDead(column, row)) [sum, count] = [sum + samples[row * width + column], count + 1];
      if (count === 0) continue;
      samples[y * width + x] = Math.round(sum / count);
      flags ??= new Uint8Array(width * height);
      flags[y * width + x] = PixelFlag.interpolated;
    }
  }
  return { ...raster, flags };
}

/** A mosaic or a monochrome sensor, as it is stored. */
export function readSensor(answer: LibRawAnswer, layout: Layout): Raster {
  const { facts, pixels } = answer;
  const { area, block, mosaic, dng } = layout;
  const { width, height } = area;
  if (!pixels || pixels.data.length < facts.raw_width * (area.y + height)) throw new Unreadable(UNDECODABLE);
  const { lines, ofRows } = blacksOf(answer, layout);
  const greatest = (levels: Float64Array): number => levels.reduce((most, level) => Math.max(most, level));
  // As DNG has it: all colours share one scale, on which the first to saturate is white.
  const white = saturationOf(pixels.data, facts);
  const range = white - Math.max(...lines.map(greatest)) - greatest(ofRows);
  if (!(range > 0)) throw new Unreadable('its black and white levels are damaged');
  const scale = WHITE / range;
  const colourOf = (x: number, y: number): number =>
    mosaic ? colourAt(mosaic, Math.floor(x / block), Math.floor(y / block)) : 0;
  const gainsAt = (y: number): Float32Array | undefined => {
    if (!dng?.gainMaps.length) return undefined;
    const [left, top] = [area.x - dng.active.x, area.y - dng.active.y];
    const colourIn = (x: number): number => colourOf(Math.max(0, x - left), y);
    return gainsInRow(dng.gainMaps, dng.active, top + y, 1, colourIn).subarray(left);
  };

  const samples = new Int16Array(width * height);
  for (let y = 0; y < height; y++) {
    const [line, ofRow, gains] = [lines[y % lines.length], ofRows[y], gainsAt(y)];
    const stored = pixels.data.subarray((area.y + y) * facts.raw_width + area.x);
    for (let x = 0; x < width; x++) {
      const light = scale * (stored[x] - line[x] - ofRow) * (gains ? (gains[x] ?? 1) : 1);
      samples[y * width + x] = stored[x] >= white ? WHITE : Math.max(-WHITE, Math.min(WHITE, Math.round(light)));
    }
  }

  const meanOfRows = ofRows.reduce((sum, level) => sum + level) / height;
  const black = (mosaic ? [0, 1, 2] : [0]).map((colour) => {
    const levels = lines.flatMap((line, y) => [...line.filter((_, x) => colourOf(x, y) === colour)]);
    return sumOf(levels, (level) => level) / levels.length + meanOfRows;
  });
  const raster: Raster = {
    ...{ width: width / block, height: height / block, channels: 1, bits: 16, mosaic },
    samples: block > 1 ? binned(samples, width, block) : samples,
    development: { ...developmentOf(answer), counts: { black, scale } },
  };
  const isZero = (x: number, y: number): boolean => pixels.data[(area.y + y) * facts.raw_width + area.x + x] === 0;
  return answer.isZeroDead && block === 1 ? withDeadRepaired(raster, isZero) : raster;
}
