// RAW files that LibRaw gives in three colours: those that are stored so, and those that it has to demosaic.

import { sumOf } from '../../../../src-core/numeric/statistics.ts';
import { Unreadable } from '../../file-errors.ts';
import { crop, type Raster } from '../../raster.ts';
import { developmentOf, IDENTITY, WHITE } from './colours.ts';
import { gainsInRow } from './gain-maps.ts';
import { type Layout, visibleArea } from './layout.ts';
import { UNDECODABLE } from './libraw.ts';
import type { LibRawAnswer } from './libraw-thread.ts';

/** LibRaw has taken off their mean. */
function lessMean(levels: readonly number[] = []): number[] {
  const mean = sumOf(levels, (level) => level) / levels.length;
  return levels.map((level) => level - mean);
}

export function readPicture(answer: LibRawAnswer, { kind, area, dng }: Layout): Raster {
  const { facts, pixels, blacks, pictureWhite = 0 } = answer;
  if (!pixels || pixels.data.length !== 3 * pixels.width * pixels.height) throw new Unreadable(UNDECODABLE);
  const { width, height, data } = pixels;
  // LibRaw's own scaling forgets a black that is given for three colours, and not four.
  const levels = blacks.subarray(0, 4);
  const range = kind === 'linear' ? pictureWhite - Math.max(...levels) + Math.min(...levels) : 0xffff;
  if (!(range > 0)) throw new Unreadable('its black and white levels are damaged');
  const visible = visibleArea(facts);
  const own = kind === 'linear' ? dng : undefined;
  const [left, top] = [visible.x - (own?.active.x ?? 0), visible.y - (own?.active.y ?? 0)];
  const [ofRows, ofColumns] = [lessMean(own?.rowBlacks), lessMean(own?.columnBlacks)];
  const line = new Float32Array(3 * width).map((_, at) => ofColumns[left + Math.floor(at / 3)] ?? 0);
  const samples = new Int16Array(data.buffer, data.byteOffset, data.length);
  for (let y = 0; y < height; y++) {
    const gains = own?.gainMaps.length
      ? gainsInRow(own.gainMaps, own.active, top + y, 3).subarray(3 * left)
      : undefined;
    const ofRow = ofRows[top + y] ?? 0;
    for (let x = 0, at = 3 * y * width; x < line.length; x++, at++) {
      const light = (data[at] - ofRow - line[x]) * (gains ? (gains[x] ?? 1) : 1);
      samples[at] = data[at] >= range ? WHITE : Math.max(-WHITE, Math.min(WHITE, Math.round((light * WHITE) / range)));
    }
  }
  const whole = { width, height, channels: 3, bits: 16, samples } as const;
  if (kind !== 'linear') return { ...whole, development: { white: WHITE, balance: [1, 1, 1], toSrgb: IDENTITY } };
  const isAll = area.width === width && area.height === height;
  const shown = isAll ? whole : crop(whole, { ...area, x: area.x - visible.x, y: area.y - visible.y });
  return { ...shown, development: developmentOf(answer) };
}
