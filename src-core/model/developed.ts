// The engine works on a camera's balanced colours. What it shows of them is developed.

import { type Development, develop } from '../image/development.ts';
import type { Picture } from '../image/picture.ts';
import { LINEAR_LIGHT, type Tone } from '../image/tone.ts';
import type { ImagingModel } from './imaging-model.ts';

export function developmentOf({ exposures, reference }: ImagingModel): Development | undefined {
  return exposures[reference].frame.development;
}

export function toneOf(model: ImagingModel): Tone | undefined {
  if (developmentOf(model)) return LINEAR_LIGHT;
  const white = model.bracket?.white ?? Number.POSITIVE_INFINITY;
  return Number.isFinite(white) ? { white, curve: 'frames', primaries: 'frames' } : undefined;
}

/** The engine's unit of value, in the result's units. */
export function resultUnit(model: ImagingModel): number {
  return model.units.unit / (developmentOf(model)?.white ?? 1);
}

/** For each of the result's colours, each of the frames' colours' share in it. */
export function resultShares(model: ImagingModel): number[][] {
  const colours = model.colours.toOutput;
  const { white = 1, toSrgb } = developmentOf(model) ?? {};
  return colours.map((_, to) => colours.map((_, from) => (toSrgb?.[to][from] ?? Number(to === from)) / white));
}

/** Turns a picture in the frames' colours into the result's, in place. Only camera RAW changes. */
export function developResult(model: ImagingModel, picture: Picture): void {
  const development = developmentOf(model);
  if (development) develop(picture, development, 1 / Math.min(1, ...model.exposures.map(({ gain }) => gain)));
}

/** Copies a picture into a larger one. */
export function paste(
  { width, height, channels, data }: Picture,
  whole: Picture,
  { x, y }: { x: number; y: number },
): void {
  for (let row = 0; row < height; row++) {
    const line = data.subarray(row * width * channels, (row + 1) * width * channels);
    whole.data.set(line, ((y + row) * whole.width + x) * channels);
  }
}

/** Room for a region of the result, on this thread alone. */
export function scratchPicture(model: ImagingModel, { width, height }: { width: number; height: number }): Picture {
  const channels = model.colours.toOutput.length === 1 ? 1 : 3;
  return { width, height, channels, data: new Float32Array(width * height * channels) };
}
