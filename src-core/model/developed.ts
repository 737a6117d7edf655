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

/** Turns a picture in the frames' colours into the result's, in place. Only camera RAW and HDR video change. */
export function developResult(model: ImagingModel, picture: Picture): void {
  const development = developmentOf(model);
  if (development) develop(picture, development, 1 / Math.min(1, ...model.exposures.map(({ gain }) => gain)));
}

/**
 * Under a curve, a deviation depends on the value. So each channel in turn is moved both ways by its own deviation, and
 * developed. `mean` is not yet developed, and `variances` are the channels', in the engine's units. `std` comes with any
 * stars' deviations, in the signal, and they count as the first channel's.
 */
export function deviationThroughCurve(
  model: ImagingModel,
  mean: Picture,
  variances: readonly Float32Array[],
  std: Picture,
): void {
  const { channels, data } = mean;
  const [above, below] = [0, 1].map(() => scratchPicture(model, mean));
  const middle = channels >> 1;
  const starUnit = resultUnit(model) * model.colours.toOutput[middle][0];
  const withStars = variances[0].map(
    (variance, pixel) => variance + (std.data[pixel * channels + middle] / starUnit) ** 2,
  );
  std.data.fill(0);
  [withStars, ...variances.slice(1)].forEach((variance, channel) => {
    const shares = model.colours.toOutput.map((mix) => model.units.unit * mix[channel]);
    for (let pixel = 0, at = 0; at < data.length; pixel++) {
      const deviation = Math.sqrt(Math.max(0, variance[pixel]));
      for (let colour = 0; colour < channels; colour++, at++) {
        above.data[at] = data[at] + shares[colour] * deviation;
        below.data[at] = data[at] - shares[colour] * deviation;
      }
    }
    for (const moved of [above, below]) developResult(model, moved);
    for (let at = 0; at < data.length; at++) std.data[at] += ((above.data[at] - below.data[at]) / 2) ** 2;
  });
  for (let at = 0; at < data.length; at++) std.data[at] = Math.sqrt(std.data[at]);
}

/** Copies a picture into a larger one. */
export function paste(
  { width, height, channels, data }: Picture,
  whole: Picture,
  { x, y }: { x: number; y: number },
): void {
  const length = width * channels;
  // Shared memory is copied byte by byte unless both sides are aligned alike.
  const staged = new Float32Array(length + 1);
  for (let row = 0; row < height; row++) {
    const to = ((y + row) * whole.width + x) * channels;
    const values = data.subarray(row * length, (row + 1) * length);
    const isSkewed = (values.byteOffset / 4 + to) % 2 === 1;
    if (isSkewed) staged.set(values, to & 1);
    whole.data.set(isSkewed ? staged.subarray(to & 1, length + (to & 1)) : values, to);
  }
}

/** Room for a region of the result, on this thread alone. */
export function scratchPicture(model: ImagingModel, { width, height }: { width: number; height: number }): Picture {
  const channels = model.colours.toOutput.length === 1 ? 1 : 3;
  return { width, height, channels, data: new Float32Array(width * height * channels) };
}
