import type { Rectangle } from '../image/picture.ts';
import { divide } from '../image/regions.ts';
import { PixelFlag, periodOf } from '../image/stack.ts';
import { outputArea, type TileArea } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { bytesPerPixel, roughHaloWidth, tileAround, tileOutput } from './tiling.ts';

const PROBES = 16;
/** Smaller probes would be mostly halo, so there are then fewer. */
const LEAST_SIDE = 52;
const PROBE_BYTES = 200 * 2 ** 20;
const CANDIDATES_PER_SIDE = 4;
const VISITS_PER_SIDE = 16;

/** The mean absolute difference between nearby pixels of the reference, under a part of the output. */
function detailOf({ exposures, reference, region, scale }: ImagingModel, area: Rectangle): number {
  const { samples, flags, width, height, channels, mosaic } = exposures[reference].frame;
  // A mosaic must compare like colours.
  const gap = Math.max(2, periodOf(mosaic));
  let detail = 0;
  for (let row = 0; row < VISITS_PER_SIDE; row++) {
    for (let column = 0; column < VISITS_PER_SIDE; column++) {
      const x = region.x + Math.floor((area.x + (column * area.width) / VISITS_PER_SIDE) / scale);
      const y = region.y + Math.floor((area.y + (row * area.height) / VISITS_PER_SIDE) / scale);
      if (x + gap >= width || y + gap >= height || flags?.[y * width + x] === PixelFlag.missing) continue;
      const at = (y * width + x) * channels + (channels >> 1);
      detail +=
        Math.abs(samples[at + gap * channels] - samples[at]) +
          Math.abs(samples[at + gap * width * channels] - samples[at]) || 0;
    }
  }
  return detail;
}

function mostDetailed(model: ImagingModel, cell: Rectangle, side: number): Rectangle {
  const [width, height] = [Math.min(side, cell.width), Math.min(side, cell.height)];
  const steps = Array.from({ length: CANDIDATES_PER_SIDE }, (_, index) => index / (CANDIDATES_PER_SIDE - 1));
  const candidates = steps.flatMap((down) =>
    steps.map((across) => ({
      x: cell.x + Math.round(across * (cell.width - width)),
      y: cell.y + Math.round(down * (cell.height - height)),
      width,
      height,
    })),
  );
  const details = candidates.map((candidate) => detailOf(model, candidate));
  // Near ties go to the first, so that rounding in the input's units cannot change the choice.
  return candidates[details.findIndex((detail) => detail >= 0.9999 * Math.max(...details))];
}

/** Small tiles of about `pixels` in all, spread over the output where it has detail. A small output is taken whole. */
export function chooseProbes(model: ImagingModel, pixels: number, wholeHalo: number): TileArea[] {
  const output = outputArea(model);
  const budget = Math.min(pixels * Math.max(1, model.scale / 2), PROBE_BYTES / bytesPerPixel(model, 0) / 1.5);
  if (output.width * output.height <= 1.3 * budget) return tileOutput(model, wholeHalo);
  const count = budget < PROBES * LEAST_SIDE ** 2 ? PROBES / 4 : PROBES;
  const columns = Math.max(
    1,
    Math.min(count, 2 ** Math.round(Math.log2(Math.sqrt((count * output.width) / output.height)))),
  );
  const side = Math.round(Math.sqrt(budget / count));
  const halo = roughHaloWidth(model);
  return divide(output, columns, count / columns).map((cell) =>
    tileAround(model, mostDetailed(model, cell, side), halo),
  );
}
