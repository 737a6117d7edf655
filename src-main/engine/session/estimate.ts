import { highlightOf } from '../../../src-core/image/automatic-look.ts';
import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import type { Stack } from '../../../src-core/image/stack.ts';
import type { ChainRow } from '../../../src-core/infer/gibbs-run.ts';
import { quantile } from '../../../src-core/numeric/statistics.ts';
import type { Result } from '../../../src-core/report/result.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { parseRegion } from '../../../src-core/settings/values.ts';
import { choiceOptions } from '../../project/typed-choices.ts';
import type { Range, Recipe, RunSummary } from '../../protocol/state.ts';
import { unreachedShare } from '../preview/reach.ts';
import { digestOf } from './input-facts.ts';

const SURVEYED_PIXELS = 20_000;

/** What a run has produced so far. */
export interface Estimate {
  summary: RunSummary;
  readonly mean: Picture;
  readonly std: Picture;
  /** The stack that it came from, with pixels only in its reference frame. Absent for an estimate that was read from disk. */
  stack?: Stack;
  /** The files that its inputs stood for when they were read. */
  readonly files: readonly string[];
  chains: ChainRow[];
  /** Null until the run has come to an end. */
  result: Result | null;
}

function areaOfResult({ width, height }: Picture, { roi, scale }: Settings, [x, y]: readonly number[]): Rectangle {
  return roi ? parseRegion(roi) : { x, y, width: width / scale, height: height / scale };
}

/** The deviation that this share of the known ones lies below. Null while none is known. */
function deviationAt({ data, channels }: Picture, share: number): number | null {
  const pixels = data.length / channels;
  const values: number[] = [];
  for (let visit = 0; visit < SURVEYED_PIXELS; visit++) {
    const start = Math.floor(((visit * 0.6180339887) % 1) * pixels) * channels;
    const value = Math.hypot(...data.subarray(start, start + channels)) / Math.sqrt(channels);
    if (Number.isFinite(value)) values.push(value);
  }
  return values.length === 0 ? null : quantile(values, share);
}

/** The ends of a colour map that spends its colours on the values that occur. */
export function deviationRange(std: Picture): Range | null {
  const top = deviationAt(std, 0.995);
  return top === null ? null : [0, top || 1];
}

/** `corner` is where the frames start, if they were cropped as they were read. */
export function newEstimate(
  id: number,
  job: Recipe,
  { mean, std }: Pick<Result, 'mean' | 'std'>,
  corner: readonly number[] = [0, 0],
): Omit<Estimate, 'files'> {
  const summary: RunSummary = {
    id,
    job,
    status: 'running',
    area: areaOfResult(mean, job.settings, corner),
    revision: 0,
    stoppedEarly: false,
    unreached: 0,
    digest: null,
    options: [],
    extended: false,
    hasMean: false,
    stdRange: null,
    typicalStd: null,
    highlight: null,
    noiseStd: null,
    blurSigma: null,
    burnIn: 0,
    report: null,
    departures: [],
    hasSampler: false,
  };
  return { summary, mean, std, chains: [], result: null };
}

export function finishedEstimate(
  { summary, stack, files }: Pick<Estimate, 'summary' | 'stack' | 'files'>,
  result: Result,
): Estimate {
  const { frames, ...report } = result.report;
  const departures = frames.filter(({ used }) => used).map(({ name, departure }) => [name, departure ?? 0] as const);
  const { noiseStd, blurSigma, sampler } = report;
  const ended = { status: 'finished', hasMean: true, stdRange: deviationRange(result.std), report } as const;
  return {
    summary: {
      ...summary,
      ...ended,
      noiseStd,
      blurSigma,
      departures,
      unreached: unreachedShare(result),
      digest: digestOf(report.inputs),
      options: choiceOptions(summary.job.choices, frames),
      burnIn: sampler.burnIn,
      typicalStd: deviationAt(result.std, 0.5),
      highlight: highlightOf(result.mean),
    },
    stack,
    files,
    mean: result.mean,
    std: result.std,
    chains: [...result.chains],
    result,
  };
}

/** All that an export needs of a stack, so that an earlier run does not hold its frames in memory. */
export function withOnePicture(stack: Stack, reference: number): Stack {
  const frames = stack.frames.map((frame, index) =>
    index === reference ? frame : { ...frame, samples: frame.samples.slice(0, 0), flags: undefined },
  );
  return { ...stack, frames };
}
