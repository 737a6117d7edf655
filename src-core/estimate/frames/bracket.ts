// In a bracket, a pixel that a longer exposure clips is left to the shorter ones. As a bound it would add nothing to
// what they measure, and its surrogate's weight would drown them.

import { findClipLevels } from '../../image/clipping.ts';
import type { Rectangle } from '../../image/picture.ts';
import { type Frame, PixelFlag, sharedSamples } from '../../image/stack.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { Units } from '../../model/units.ts';
import { indexOfLeast, sumOf } from '../../numeric/statistics.ts';
import type { Bracket } from '../../register/bracket/measure-bracket.ts';

/** Frames within this factor of the least gain are the shortest exposure. */
const SAME_EXPOSURE = 1.1;

function withoutHighlights(frame: Frame, limit: number): Frame {
  const { samples, channels, width, height } = frame;
  const flags = sharedSamples(Uint8Array, width * height);
  if (frame.flags) flags.set(frame.flags);
  for (let pixel = 0, at = 0; pixel < flags.length; pixel++) {
    if (flags[pixel] === PixelFlag.clippedHigh) flags[pixel] = PixelFlag.missing;
    for (const end = at + channels; at < end; at++) if (samples[at] >= limit) flags[pixel] = PixelFlag.missing;
  }
  return { ...frame, flags };
}

/** Each frame has about the same noise in its own units, so its precision starts as its squared gain, up to `most`. */
export function bracketed(exposures: readonly Exposure[], { responses, limit }: Bracket, most: number): Exposure[] {
  const fitted = exposures.map((exposure, index) => ({ ...exposure, ...responses[index] }));
  const shortest = Math.min(...fitted.map(({ gain }) => gain));
  return fitted.map((exposure) => {
    const { frame, gain } = exposure;
    const precision = Math.min(gain ** 2, most);
    const isShortest = gain < SAME_EXPOSURE * shortest;
    return {
      ...exposure,
      precision,
      usualPrecision: precision,
      withHighlights: frame,
      frame: isShortest ? frame : withoutHighlights(frame, limit),
    };
  });
}

/** No one frame spans the scene, so the units are the merged one's. Only the shortest exposure's clipping is a loss. */
export function bracketUnits(
  plain: Units,
  frames: readonly Frame[],
  { responses, scene }: Bracket,
  region: Rectangle,
): Units {
  const level = sumOf([...scene], (value) => value) / scene.length;
  const unit = Math.sqrt(sumOf([...scene], (value) => (value - level) ** 2) / scene.length);
  if (!(unit > 0)) return plain;
  const shortest = frames[indexOfLeast(responses.map((response) => response?.gain ?? 1))];
  const { share, alone } = findClipLevels([shortest], region);
  return { level, unit, step: (plain.step * plain.unit) / unit, clip: { ...plain.clip, share, alone } };
}
