// The deviation map in colour, with or without a labelled bar below it.

import { colourMapTable } from '../../../src-core/image/colour-map.ts';
import type { Picture } from '../../../src-core/image/picture.ts';
import type { OutputImage } from './output-image.ts';

const SAMPLED_PIXELS = 8000;
/** A few uncovered pixels at the border must not use up the whole map. */
const TOP_QUANTILE = 0.995;

/** Glyphs of 3 × 5 dots: one octal digit for each row. */
const GLYPHS: Readonly<Record<string, string>> = {
  ...Object.fromEntries('75557 26227 71747 71717 55711 74717 74757 71222 75757 75717'.split(' ').entries()),
  '.': '00002',
  '-': '00700',
  '+': '02720',
  e: '25743',
};
const BAR = { top: 2, bottom: 8, labelTop: 10, height: 17, side: 2 };

const rootMeanSquare = (a: number, b: number, c: number): number => Math.sqrt((a * a + b * b + c * c) / 3);

/** For colour, the root mean square over the channels. */
function deviationAt({ channels, data }: Picture, pixel: number): number {
  return channels === 1 ? data[pixel] : rootMeanSquare(data[3 * pixel], data[3 * pixel + 1], data[3 * pixel + 2]);
}

/** The deviation that gets the last colour, to two digits. Zero gets the first. */
export function colourMapTop(std: Picture): number {
  const pixels = std.width * std.height;
  const count = Math.min(pixels, SAMPLED_PIXELS);
  // Steps of the golden ratio never fall in line with the rows.
  const sampled = Float32Array.from({ length: count }, (_, index) =>
    deviationAt(std, count === pixels ? index : Math.floor(((index * 0.618033988749895) % 1) * pixels)),
  );
  const sorted = sampled.filter(Number.isFinite).sort();
  return Number(sorted[Math.floor(TOP_QUANTILE * (sorted.length - 1))]?.toPrecision(2)) || 1;
}

function drawBar(width: number, top: number, table: Uint8Array): Uint8Array {
  const dot = Math.max(1, Math.round(width / 256));
  const pixels = new Uint8Array(BAR.height * dot * width * 3).fill(255);
  const [left, length] = [BAR.side * dot, width - 2 * BAR.side * dot];
  const paint = (x: number, y: number, across: number, down: number, colour: ArrayLike<number>): void => {
    for (let row = y; row < y + down; row++) {
      for (let column = Math.max(0, x); column < Math.min(width, x + across); column++)
        pixels.set(colour, (row * width + column) * 3);
    }
  };
  for (let x = 0; x < length; x++) {
    const entry = 3 * Math.round((255 * x) / Math.max(1, length - 1));
    paint(left + x, BAR.top * dot, 1, (BAR.bottom - BAR.top) * dot, table.subarray(entry, entry + 3));
  }
  for (const share of length > 100 * dot ? [0, 0.5, 1] : [0, 1]) {
    const label = String(Number((share * top).toPrecision(3)));
    const start = left + Math.round(share * (length - (4 * label.length - 1) * dot));
    paint(left + Math.round(share * (length - dot)), BAR.bottom * dot, dot, dot, [0, 0, 0]);
    [...label].forEach((character, place) => {
      for (let index = 0; index < 15; index++) {
        const [row, column] = [Math.floor(index / 3), index % 3];
        if (Number(GLYPHS[character][row]) & (4 >> column)) {
          paint(start + (4 * place + column) * dot, (BAR.labelTop + row) * dot, dot, dot, [0, 0, 0]);
        }
      }
    });
  }
  return pixels;
}

function paintRow(std: Picture, start: number, levelsPerUnit: number, table: Uint8Array, colours: Uint8Array): void {
  for (let pixel = start, to = 0; to < colours.length; pixel++, to += 3) {
    const level = levelsPerUnit * deviationAt(std, pixel) + 0.5;
    // A deviation that is not known counts as the largest.
    const entry = 3 * (level < 255 ? level | 0 : 255);
    colours[to] = table[entry];
    colours[to + 1] = table[entry + 1];
    colours[to + 2] = table[entry + 2];
  }
}

export function colourMapImage(std: Picture, top: number, hasBar: boolean): OutputImage {
  const { width, height } = std;
  const table = colourMapTable();
  const bar = hasBar ? drawBar(width, top, table) : new Uint8Array(0);
  const rows = (first: number, count: number): Uint8Array => {
    const colours = new Uint8Array(count * width * 3);
    const inside = Math.max(0, Math.min(count, height - first));
    for (let row = 0; row < inside; row++) {
      paintRow(std, (first + row) * width, 255 / top, table, colours.subarray(row * width * 3, (row + 1) * width * 3));
    }
    const to = inside * width * 3;
    const barStart = Math.max(0, first - height) * width * 3;
    colours.set(bar.subarray(barStart, barStart + colours.length - to), to);
    return colours;
  };
  const description = `Resolvent posterior standard deviation, from 0 (black) to ${top} (pale yellow) in the input's units`;
  return { width, height: height + bar.length / (width * 3), channels: 3, bits: 8, description, rows };
}
