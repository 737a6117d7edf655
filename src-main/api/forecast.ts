// What a run will cost. The constants are rough, from the benchmark's stacks on two cores; hard frames take twice as long.

import type { Settings } from '../../src-core/settings/settings.ts';
import { parseRegion } from '../../src-core/settings/values.ts';
import type { Forecast, StackSummary } from '../protocol/state.ts';

/** Seconds to start and for a result of one megapixel, and the power by which they grow: large ones get fewer draws. */
const EFFORT = { fast: [1, 2, 0.75], balanced: [1.5, 3, 0.75], thorough: [5, 45, 1] } as const;
const SECONDS_PER_FRAME_MEGAPIXEL = 0.3;
const COLOUR_COST = 2;
const BASE_BYTES = 250e6;
const MOST_TILE_BYTES = 400e6;
const TILE_BYTES_PER_VALUE = 50;

export function forecast(stack: StackSummary, usedFrames: number, settings: Settings): Forecast {
  const { scale, roi, preset, samples, burnIn, chains, targetError, maxSeconds, sampler, directions } = settings;
  const { width, height } = roi ? parseRegion(roi) : stack.area;
  const megapixels = (width * height) / 1e6;
  const [start, rate, power] = EFFORT[preset];
  const ofResult = start + rate * (megapixels * scale ** 2) ** power * (stack.colour ? COLOUR_COST : 1);
  const usual = sampler === 'gsgs' && directions === 'auto';
  const known = usual && [samples, burnIn, chains, targetError, maxSeconds].every((value) => value === undefined);
  const values = width * height * scale ** 2 * (stack.colour ? 3 : 1);
  return {
    seconds: known ? ofResult + SECONDS_PER_FRAME_MEGAPIXEL * megapixels * usedFrames : null,
    bytes: BASE_BYTES + stack.bytes + 8 * values + Math.min(MOST_TILE_BYTES, TILE_BYTES_PER_VALUE * values),
  };
}

/** The time of the run itself, without reading and registering. */
export function runSeconds({ reading: _, registering: __, ...stages }: Readonly<Record<string, number>>): number {
  return Object.values(stages).reduce((sum, part) => sum + part, 0);
}
