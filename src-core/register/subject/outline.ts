// A subject that moves has something else behind it in every frame. Only the reference can say what lies around it.

import { type Homography, IDENTITY, invert, mapPoint } from '../../image/homography.ts';
import { intersect, type Rectangle } from '../../image/picture.ts';
import { centreOf, grow, mapRegion, pixelsIn, wholeOf } from '../../image/regions.ts';
import { type Frame, PixelFlag, sharedSamples } from '../../image/stack.ts';
import { median } from '../../numeric/statistics.ts';
import { type Cells, cellStep, readCells } from './likeness.ts';

/** Which cells of the reference belong to the subject. */
export interface Outline extends Cells {
  readonly isSubject: Uint8Array;
}

/** A frame, with the maps to it from the reference. */
export interface Witness {
  readonly frame: Frame;
  readonly ofSubject: Homography;
  readonly ofSurround: Homography;
}

/** In pixels: how far beyond the region the subject is kept. */
const MARGIN = 16;
const MOST_CELLS = 2 ** 16;
/** A cell is of the surround if that motion leaves less than this share of the difference that the subject's does. */
const CLEARLY_BETTER = 0.6;

/** For each cell, the median over the frames of its difference from the reference. */
function usualDifferences(own: Float32Array, others: readonly Float32Array[]): Float32Array {
  return own.map((value, cell) => median(others.map((other) => Math.abs(other[cell] - value)).filter(Number.isFinite)));
}

/** Each cell goes with most of its neighbours. */
function byMajority(marks: Uint8Array, { columns, rows }: Cells): Uint8Array {
  return marks.map((_, cell) => {
    const [column, row] = [cell % columns, Math.floor(cell / columns)];
    let lead = 0;
    for (let y = Math.max(0, row - 1); y <= Math.min(rows - 1, row + 1); y++)
      for (let x = Math.max(0, column - 1); x <= Math.min(columns - 1, column + 1); x++)
        lead += 2 * marks[y * columns + x] - 1;
    return Number(lead > 0);
  });
}

/** The cells that can be reached from `starts` through those that are `open`. */
function flood(open: Uint8Array, starts: number[], { columns }: Cells): Uint8Array {
  const reached = new Uint8Array(open.length);
  for (let cell = starts.pop(); cell !== undefined; cell = starts.pop()) {
    if (!open[cell] || reached[cell]) continue;
    reached[cell] = 1;
    starts.push(cell - columns, cell + columns);
    if (cell % columns > 0) starts.push(cell - 1);
    if (cell % columns < columns - 1) starts.push(cell + 1);
  }
  return reached;
}

export function findOutline(reference: Frame, region: Rectangle, witnesses: readonly Witness[]): Outline {
  const area = intersect(grow(region, MARGIN), wholeOf(reference));
  const step = Math.ceil(cellStep(reference, Math.sqrt((area.width * area.height) / MOST_CELLS)));
  const [columns, rows] = [area.width, area.height].map((length) => Math.ceil(length / step));
  const cells: Cells = {
    centre: centreOf({ ...area, width: columns * step, height: rows * step }),
    columns,
    rows,
    step,
  };
  const own = readCells(reference, IDENTITY, cells);
  const [withSubject, withSurround] = (['ofSubject', 'ofSurround'] as const).map((motion) =>
    usualDifferences(
      own,
      witnesses.map((witness) => readCells(witness.frame, witness[motion], cells)),
    ),
  );
  const isBehind = byMajority(
    Uint8Array.from(own, (_, cell) => Number(withSurround[cell] < CLEARLY_BETTER * withSubject[cell])),
    cells,
  );
  const all = [...own.keys()];
  const isOnRim = (cell: number): boolean => cell < columns || cell >= own.length - columns || (cell + 1) % columns < 2;
  const isMiddle = (cell: number): boolean => {
    const [x, y] = centreOf(region);
    const [across, down] = [area.x + step * (cell % columns) - x, area.y + step * Math.floor(cell / columns) - y];
    return Math.abs(across) <= region.width / 4 && Math.abs(down) <= region.height / 4;
  };
  // Holes in the subject and islands in the surround are plain places, which both motions fit.
  const isOutside = flood(isBehind, all.filter(isOnRim), cells);
  return {
    ...cells,
    isSubject: flood(
      isOutside.map((outside) => 1 - outside),
      all.filter(isMiddle),
      cells,
    ),
  };
}

/** The frame with all but the subject missing. */
export function subjectAlone(frame: Frame, toReference: Homography, outline: Outline): Frame {
  const { centre, columns, rows, step, isSubject } = outline;
  const [left, top] = [centre[0] - (columns * step) / 2, centre[1] - (rows * step) / 2];
  const area = { x: left + 0.5, y: top + 0.5, width: columns * step, height: rows * step };
  const { x, y, width, height } = pixelsIn(mapRegion(invert(toReference), area), frame, 0) ?? { ...area, height: 0 };
  const flags = sharedSamples(Uint8Array, frame.width * frame.height).fill(PixelFlag.missing);
  for (let row = y; row < y + height; row++) {
    for (let column = x; column < x + width; column++) {
      const [u, v] = mapPoint(toReference, column, row);
      const [across, down] = [Math.floor((u - left) / step), Math.floor((v - top) / step)];
      const pixel = row * frame.width + column;
      if (across >= 0 && across < columns && isSubject[down * columns + across])
        flags[pixel] = frame.flags?.[pixel] ?? PixelFlag.measured;
    }
  }
  return { ...frame, flags };
}
