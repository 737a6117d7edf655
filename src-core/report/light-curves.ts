import { resultUnit } from '../model/developed.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { LightFlag } from '../model/stars/sky.ts';
import { listedStars } from './report.ts';
import type { LightCurves } from './result.ts';

const FLAG_NAMES = Object.keys(LightFlag) as (keyof typeof LightFlag)[];

/** Undefined unless the scene is a star field. */
export function listLightCurves(model: ImagingModel, startTime?: string): LightCurves | undefined {
  if (!model.sky) return undefined;
  const { flux, fluxStd, flags } = model.sky.photometry;
  const frames = model.exposures.map(({ frame: { name, number, time } }) => ({
    name,
    number,
    ...(time !== undefined && { time }),
  }));
  const unit = resultUnit(model);
  const stars = listedStars(model).map(({ index }) => {
    const first = index * frames.length;
    const valuesOf = (all: Float32Array, digits: number): (number | null)[] =>
      frames.map((_, frame) =>
        flags[first + frame] > LightFlag.clipped ? null : Number((unit * all[first + frame]).toPrecision(digits)),
      );
    return {
      flux: valuesOf(flux, 7),
      fluxStd: valuesOf(fluxStd, 3),
      flags: frames.map((_, frame) => FLAG_NAMES[flags[first + frame]]),
    };
  });
  return { ...(startTime && { startTime }), frames, stars };
}
