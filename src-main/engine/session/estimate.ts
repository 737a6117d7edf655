import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import type { ChainRow, Result } from '../../../src-core/run/result.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { parseRegion } from '../../../src-core/settings/values.ts';
import type { Range, Recipe, RunSummary } from '../../protocol/state.ts';

const SURVEYED_PIXELS = 20_000;

/** What a run has produced so far. */
export interface Estimate {
  summary: RunSummary;
  readonly mean: Picture;
  /** Null for an earlier run, of which only the mean is shown. */
  readonly std: Picture | null;
  chains: ChainRow[];
  /** Null until the run has come to an end. */
  result: Result | null;
}

function areaOfResult({ width, height }: Picture, { roi, scale }: Settings): Rectangle {
  return roi ? parseRegion(roi) : { x: 0, y: 0, width: width / scale, height: height / scale };
}

/** The ends of a colour map that spends its colours on the values that occur. Null while none is known. */
export function deviationRange({ data, channels }: Picture): Range | null {
  const pixels = data.length / channels;
  const values: number[] = [];
  for (let visit = 0; visit < SURVEYED_PIXELS; visit++) {
    const start = Math.floor(((visit * 0.6180339887) % 1) * pixels) * channels;
    const value = Math.hypot(...data.subarray(start, start + channels)) / Math.sqrt(channels);
    if (Number.isFinite(value)) values.push(value);
  }
  if (values.length === 0) return null;
  return [0, Float32Array.from(values).sort()[Math.floor(0.995 * values.length)] || 1];
}

export function newEstimate(id: number, job: Recipe, { mean, std }: Pick<Result, 'mean' | 'std'>): Estimate {
  const summary: RunSummary = {
    id,
    job,
    status: 'running',
    area: areaOfResult(mean, job.settings),
    stoppedEarly: false,
    extended: false,
    hasMean: false,
    stdRange: null,
    noiseStd: null,
    blurSigma: null,
    burnIn: 0,
    report: null,
    departures: [],
    hasSampler: false,
  };
  return { summary, mean, std, chains: [], result: null };
}

export function finishedEstimate({ summary }: Pick<Estimate, 'summary'>, result: Result): Estimate {
  const { frames, ...report } = result.report;
  const departures = frames.filter(({ used }) => used).map(({ name, departure }) => [name, departure ?? 0] as const);
  const { noiseStd, blurSigma, sampler } = report;
  const ended = { status: 'finished', hasMean: true, stdRange: deviationRange(result.std), report } as const;
  return {
    summary: { ...summary, ...ended, noiseStd, blurSigma, departures, burnIn: sampler.burnIn },
    mean: result.mean,
    std: result.std,
    chains: [...result.chains],
    result,
  };
}
