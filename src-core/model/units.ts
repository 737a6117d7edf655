import type { ClipLevels } from '../image/clipping.ts';
import { findClipLevels } from '../image/clipping.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import { surveyValues } from '../image/survey.ts';

/** The engine works on (value − level) / unit, so that float32 serves any input alike. */
export interface Units {
  readonly level: number;
  readonly unit: number;
  readonly clip: ClipLevels;
  /** The gap between the levels that values were rounded to, in the engine's units. Near zero for floats. */
  readonly step: number;
}

const SURVEY_SIZE = 20_000;

export function measureUnits(frames: readonly Frame[], region: Rectangle): Units {
  const sorted = surveyValues(frames, region, SURVEY_SIZE).sort();
  // Without the extremes, which may be a cosmic ray's.
  const trimmed = Math.floor(sorted.length / 1000);
  const middle = sorted.subarray(trimmed, sorted.length - trimmed);
  const values = middle[0] === middle.at(-1) ? sorted : middle;
  let sum = 0;
  let squares = 0;
  let step = Number.POSITIVE_INFINITY;
  let levels = 1;
  for (let i = 0; i < values.length; i++) sum += values[i];
  const level = sum / Math.max(1, values.length);
  for (let i = 0; i < values.length; i++) {
    squares += (values[i] - level) ** 2;
    if (i === 0 || values[i] === values[i - 1]) continue;
    step = Math.min(step, values[i] - values[i - 1]);
    levels++;
  }
  const unit = levels > 1 ? Math.sqrt(squares / values.length) : 1;
  // A drawing in two or three tones was not rounded to them.
  return { level, unit, clip: findClipLevels(frames, region), step: levels > 3 ? step / unit : 0 };
}
