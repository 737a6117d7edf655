import type { Lattice } from '../image/lattice.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import { latticesOf } from '../model/colours.ts';
import { developResult, scratchPicture } from '../model/developed.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import type { Outputs } from './publish.ts';

/** For each output pixel along one axis, the frame pixels on either side of it, and the second's share. */
function neighbours(model: ImagingModel, axis: 'x' | 'y', lattice: Lattice, start: number, count: number): number[][] {
  const { frame } = model.exposures[model.reference];
  const last = Math.ceil(((axis === 'x' ? frame.width : frame.height) - lattice[axis]) / lattice.step) - 1;
  return Array.from({ length: count }, (_, index) => {
    const inFrame = model.region[axis] + (start + index + 0.5) / model.scale - 0.5;
    const place = Math.max(0, Math.min(last, (inFrame - lattice[axis]) / lattice.step));
    const [before, after] = [Math.floor(place), Math.ceil(place)].map((cell) => lattice[axis] + cell * lattice.step);
    return [before, after, place % 1];
  });
}

/** out = one colour of a frame's row, at the output's columns. `columns` holds what `neighbours` gives, end to end. */
function enlargeRow(
  out: Float32Array,
  row: Frame['samples'],
  channels: number,
  columns: Float32Array,
  gain: number,
): void {
  for (let at = 0, column = 0; column < columns.length; at++, column += 3) {
    const left = row[columns[column] * channels];
    out[at] = gain * (left + columns[column + 2] * (row[columns[column + 1] * channels] - left));
  }
}

function blendRows(
  out: Float32Array,
  step: number,
  upper: Float32Array,
  lower: Float32Array,
  down: number,
  missing: number,
): void {
  for (let at = 0, x = 0; x < upper.length; x++, at += step) {
    const value = upper[x] + down * (lower[x] - upper[x]);
    out[at] = Number.isFinite(value) ? value : missing;
  }
}

/** Stands in for a region that is not yet reconstructed: the enlarged reference, with an unknown deviation. */
export function paintPreview(model: ImagingModel, outputs: Outputs, region: Rectangle): void {
  const { samples, width, channels, mosaic, development } = model.exposures[model.reference].frame;
  const step = outputs.mean.channels;
  const rowOf = ({ data, width: whole }: Picture, y: number): Float32Array => {
    const start = ((region.y + y) * whole + region.x) * step;
    return data.subarray(start, start + region.width * step);
  };
  const line = scratchPicture(model, { width: region.width, height: 1 });
  const painters = Array.from({ length: step }, (_, colour) => {
    const [lattice] = mosaic ? latticesOf(mosaic, 'RGB'[colour]) : model.colours.readings[0].lattices;
    const columns = Float32Array.from(neighbours(model, 'x', lattice, region.x, region.width).flat());
    const rows = neighbours(model, 'y', lattice, region.y, region.height);
    const held = [0, 1].map(() => ({ row: -1, values: new Float32Array(region.width) }));
    const enlarged = (row: number): Float32Array => {
      const slot = held[Math.floor(row / lattice.step) & 1];
      const source = samples.subarray(row * width * channels + (mosaic ? 0 : colour));
      if (slot.row !== row) enlargeRow(slot.values, source, channels, columns, development?.balance[colour] ?? 1);
      slot.row = row;
      return slot.values;
    };
    return (y: number): void => {
      const [above, below, down] = rows[y];
      blendRows(line.data.subarray(colour), step, enlarged(above), enlarged(below), down, model.units.level);
    };
  });
  for (let y = 0; y < region.height; y++) {
    for (const paint of painters) paint(y);
    developResult(model, line);
    rowOf(outputs.mean, y).set(line.data);
    rowOf(outputs.std, y).fill(Number.NaN);
  }
}
