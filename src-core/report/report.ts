import type { Disagreement } from '../accumulate/disagreement.ts';
import type { HalvesCheck } from '../estimate/resolution/check-halves.ts';
import { compose, mapPoint, toRows, translation } from '../image/homography.ts';
import { departureOf } from '../image/mesh.ts';
import type { Rectangle } from '../image/picture.ts';
import { notesOf, originOf } from '../image/provenance.ts';
import type { ChainRow, GibbsRun } from '../infer/gibbs-run.ts';
import { typicalWeight } from '../infer/hyperparameters.ts';
import type { SamplingPlan } from '../infer/sampling-plan.ts';
import type { ChannelWarmUp } from '../infer/warm-up.ts';
import { outputArea, referenceToTile } from '../model/coordinates.ts';
import { developmentOf, resultUnit, toneOf } from '../model/developed.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { nameOptics, varianceOf, widened } from '../model/optics/optics.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { Job } from '../register/job.ts';
import { usedFrames } from '../register/job.ts';
import { type ChainSummary, mixingWarnings, summariseChains } from '../sampling/diagnostics.ts';
import { inexactnessWarning, isExact } from '../sampling/samplers.ts';
import { adviceFor, halvesAdvice } from './advice.ts';
import type { FrameReport, Report, StarRow } from './result.ts';

/** How far inference has come. */
export interface Inference {
  readonly model: ImagingModel;
  readonly halves: HalvesCheck;
  readonly plan: SamplingPlan;
  /** The channels that have begun their warm-up. */
  readonly channels: readonly ChannelWarmUp[];
  readonly gibbs: GibbsRun | null;
  /** Whether a run that asked for these counts from the start would hold the same tiles in memory. */
  isLaidOutFor(counts: Pick<SamplingPlan, 'samples' | 'burnIn'>): boolean;
}

/** What only the run itself knows. */
export interface Outcome {
  readonly disagreement: Disagreement;
  /** Measured on the deviation map; NaN where it could not be. */
  readonly stdRelativeError: number;
  readonly widening: number | null;
  /** The fewest behind any tile. */
  readonly samples: number;
  readonly leastSweeps: number;
  readonly stopped: boolean;
  /** Whether every tile was reconstructed. */
  readonly complete: boolean;
  readonly seconds: Readonly<Record<string, number>>;
}

const FOLLOWED =
  "What the region shows moves on its own, and was followed. The frames' motion is that of this subject.";

/** Of a group of frames: the sharpest by default. */
export function blurSigmaOf({ blur: { optics, softenings } }: ImagingModel, group: number = 0): number | null {
  return optics && Math.sqrt(Math.max(0, varianceOf(widened(optics, softenings[group]))));
}

function bracketNotes({ bracket, exposures }: ImagingModel): string[] {
  if (!bracket) return [];
  const curve = exposures.some(({ straightening }) => straightening) ? ", through the camera's tone curve" : '';
  return [
    `The frames are a bracket, and their exposures were matched${curve}. The result has the reference's exposure, and keeps what shorter ones saw past its white.`,
  ];
}

function referenceCorner({ stack, alignment }: Job): readonly [number, number] {
  return originOf(stack, stack.frames[alignment.reference].number).corner;
}

/** Undefined where the settings alone say it. */
function foundRegion(job: Job, { region }: ImagingModel): Rectangle | undefined {
  const [left, top] = referenceCorner(job);
  const { origin } = job.stack;
  const isAsAsked = !origin || (job.settings.roi !== undefined && origin[0] === left && origin[1] === top);
  return isAsAsked ? undefined : { ...region, x: region.x + left, y: region.y + top };
}

function reportFrames(job: Job, model: ImagingModel, noiseStd: number): FrameReport[] {
  const { stack, alignment } = job;
  const [left, top] = referenceCorner(job);
  const exposures = new Map(usedFrames(job).map((frame, index) => [frame, model.exposures[index]]));
  const unused = {
    used: false,
    toReference: null,
    departure: null,
    gain: null,
    offset: null,
    noiseStd: null,
    blurSigma: null,
  };
  const read = stack.frames.map(({ name, number, time }, index): [number, FrameReport] => {
    const { reason, sharpness } = alignment.frames[index];
    const exposure = exposures.get(index);
    const named = { name, ...(time !== undefined && { time }) };
    if (!exposure) return [number, { ...named, ...unused, reason, sharpness }];
    const { gain, precision } = exposure;
    const offset = exposure.offset / (developmentOf(model)?.white ?? 1);
    const [x, y] = originOf(stack, number).corner;
    const toReference = toRows(compose(translation(left, top), exposure.warp.homography, translation(-x, -y)));
    const own = (noiseStd * gain) / Math.sqrt(precision);
    const seeing = model.sky?.seeing[model.exposures.indexOf(exposure)];
    const blurSigma = seeing === undefined ? blurSigmaOf(model, exposure.group) : Math.sqrt(seeing);
    const departure = exposure.warp.mesh ? departureOf(exposure.warp.mesh) : 0;
    return [
      number,
      { ...named, used: true, reason: null, toReference, departure, gain, offset, noiseStd: own, blurSigma, sharpness },
    ];
  });
  const unread = stack.leftOut.map(({ name, number, time, reason }): [number, FrameReport] => [
    number,
    { name, ...(time !== undefined && { time }), ...unused, reason, sharpness: null },
  ]);
  return [...read, ...unread].sort(([a], [b]) => a - b).map(([, frame]) => frame);
}

/** The stars within the result, from the brightest, each with its index among the sky's. */
export function listedStars(model: ImagingModel): { row: StarRow; index: number }[] {
  const { scale } = model;
  const { width, height } = outputArea(model);
  const toOutput = referenceToTile(model, { x: 0, y: 0 });
  return (model.sky?.stars ?? [])
    .map(({ galaxyChance: _, galaxyVariance: __, ...star }, index) => {
      const [x, y] = mapPoint(toOutput, star.x, star.y);
      const [flux, fluxStd] = [star.flux, star.fluxStd].map((values) =>
        values.map((value) => resultUnit(model) * value),
      );
      return { row: { ...star, x, y, xStd: scale * star.xStd, yStd: scale * star.yStd, flux, fluxStd }, index };
    })
    .filter(({ row: { x, y } }) => x >= -0.5 && y >= -0.5 && x < width - 0.5 && y < height - 0.5)
    .sort((first, second) => sumOf(second.row.flux, Number) - sumOf(first.row.flux, Number));
}

/** Undefined unless the scene is a star field. */
export function listStars(model: ImagingModel): StarRow[] | undefined {
  return model.sky ? listedStars(model).map(({ row }) => row) : undefined;
}

function stoppingWarnings({ stopped, complete }: Outcome, samples: number): string[] {
  if (!complete)
    return [
      'The run was stopped before it covered the picture. The rest is the enlarged reference, with no uncertainty.',
    ];
  if (samples === 0)
    return ['The run was stopped before its first sample, so the uncertainty is only a rough estimate.'];
  return stopped ? [`The run was stopped early, after ${samples} ${samples === 1 ? 'sample' : 'samples'}.`] : [];
}

/** Why a run that asks for this one's counts from the start would give other values, if it would. */
function obstacleToRepeating({ complete, samples }: Outcome, lags: boolean, hasUsualTiles: boolean): string | null {
  if (!complete || samples === 0 || lags)
    return 'The run was stopped part of the way through. The command finishes it, so its result will differ.';
  return hasUsualTiles
    ? null
    : 'The number of samples was not known at the start, so the command lays out its work otherwise, and its values will differ a little.';
}

function meanOf(rows: readonly ChainRow[], field: 'accepted' | 'directions'): number {
  return rows.reduce((sum, row) => sum + row[field], 0) / Math.max(1, rows.length);
}

export function buildReport(job: Job, inference: Inference, outcome: Outcome): Report {
  const { model, halves, plan, channels, gibbs } = inference;
  const { stack, alignment, settings } = job;
  const burnIn = gibbs?.burnIn ?? plan.burnIn;
  const kept = gibbs?.rows.filter(({ channel, sweep }) => channel === 0 && sweep > burnIn) ?? [];
  const [guide] = channels;
  const summarise = (field: 'gammaN' | 'gammaX', warmUpValue: number): ChainSummary => {
    if (kept.length === 0)
      return { mean: warmUpValue / resultUnit(model) ** 2, std: 0, effectiveSamples: null, rHat: null };
    const chainOf = (index: number): number[] =>
      kept.filter(({ chain }) => chain === index + 1).map((row) => row[field]);
    return summariseChains(Array.from({ length: plan.chains }, (_, index) => chainOf(index)));
  };
  const gammaN = summarise('gammaN', guide?.precisions.noise ?? Number.NaN);
  const gammaX = summarise('gammaX', guide ? guide.precisions.image * typicalWeight(guide.totals) : Number.NaN);
  const noiseStd = 1 / Math.sqrt(gammaN.mean);
  const blurSigma = blurSigmaOf(model);
  const acceptance = meanOf(kept, 'accepted');
  const samples = kept.length;
  const { width, height } = outputArea(model);
  const inexact = inexactnessWarning(plan);
  const [region, notes] = [
    foundRegion(job, model),
    [...notesOf(stack), ...(alignment.subject ? [FOLLOWED] : []), ...bracketNotes(model)],
  ];
  const lags = outcome.complete && outcome.samples < (gibbs?.kept ?? 0);
  const commandNote = obstacleToRepeating(outcome, lags, inference.isLaidOutFor({ samples, burnIn }));
  const tone = toneOf(model);
  const report: Report = {
    format: 1,
    width,
    height,
    channels: model.colours.toOutput.length === 1 ? 1 : 3,
    ...(tone && { tone }),
    reference: stack.frames[alignment.reference].name,
    ...(region && { region }),
    motion: alignment.model,
    localMotion: model.motionVariance !== null,
    view: model.view,
    stars: listStars(model)?.length ?? null,
    frames: reportFrames(job, model, noiseStd),
    noiseStd,
    blurSigma,
    blur: model.blur.optics && nameOptics(model.blur.optics),
    blurBasis: model.blur.basis,
    ...halves,
    widening: outcome.widening,
    gammaN,
    gammaX,
    sampler: {
      name: plan.sampler,
      exact: isExact(plan),
      acceptance,
      meanDirections: meanOf(kept, 'directions'),
      secondsPerSweep: gibbs ? gibbs.seconds / Math.max(1, gibbs.made) : 0,
      samples,
      leastSweeps: outcome.leastSweeps,
      burnIn,
      chains: plan.chains,
      stdRelativeError: outcome.stdRelativeError || (gibbs?.plainError ?? 1),
    },
    ...(notes.length > 0 && { notes }),
    warnings: [
      ...stack.warnings,
      ...alignment.warnings,
      ...adviceFor(job, model, blurSigma, outcome.disagreement),
      ...halvesAdvice(job, halves.deblur),
      ...(inexact ? [inexact] : []),
      ...(samples > 0 ? mixingWarnings({ gammaN, gammaX, acceptance, samples }) : []),
      ...(burnIn < plan.burnIn ? [`The time limit cut the burn-in from ${plan.burnIn} sweeps to ${burnIn}.`] : []),
      ...stoppingWarnings({ ...outcome, stopped: outcome.stopped && !lags }, samples),
    ],
    settings: { ...settings, samples: Math.max(1, samples), burnIn, chains: plan.chains },
    ...(commandNote && { commandNote }),
    versions: {},
    seconds: outcome.seconds,
  };
  return lags ? withFewerSamples(report, outcome.samples) : report;
}

/** The report of a run that was stopped when only some of its tiles had their new samples. */
function withFewerSamples(report: Report, samples: number): Report {
  const warning = `The adding of samples was stopped when the whole picture had ${samples}. Only a part has ${report.sampler.samples}.`;
  return {
    ...report,
    sampler: { ...report.sampler, samples },
    settings: { ...report.settings, samples },
    warnings: [...report.warnings, warning],
  };
}
