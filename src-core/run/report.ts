import { compose, mapPoint, toRows, translation } from '../image/homography.ts';
import { departureOf } from '../image/mesh.ts';
import type { Rectangle } from '../image/picture.ts';
import { notesOf, originOf } from '../image/provenance.ts';
import { sumOf } from '../numeric/statistics.ts';
import { nameOptics, varianceOf, widened } from '../optics/optics.ts';
import type { Job } from '../registration/job.ts';
import { usedFrames } from '../registration/job.ts';
import { type ChainSummary, mixingWarnings, summariseChains } from '../sampling/diagnostics.ts';
import { inexactnessWarning, isExact } from '../sampling/samplers.ts';
import { outputArea, referenceToTile } from '../tiles/coordinates.ts';
import { developmentOf, resultUnit } from '../tiles/developed.ts';
import type { Disagreement } from '../tiles/disagreement.ts';
import { typicalWeight } from '../tiles/hyperparameters.ts';
import type { Scene } from '../tiles/scene.ts';
import { adviceFor } from './advice.ts';
import type { Preparation } from './preparation.ts';
import type { ChainRow, FrameReport, Report, StarRow } from './result.ts';

/** What only the run itself knows. */
export interface Outcome {
  readonly disagreement: Disagreement;
  /** Measured on the deviation map; NaN where it could not be. */
  readonly stdRelativeError: number;
  readonly stopped: boolean;
  /** Whether every tile was reconstructed. */
  readonly complete: boolean;
  readonly seconds: Readonly<Record<string, number>>;
}

/** Of a group of frames: the sharpest by default. */
export function blurSigmaOf({ optics, softenings }: Scene, group: number = 0): number | null {
  return optics && Math.sqrt(Math.max(0, varianceOf(widened(optics, softenings[group]))));
}

function referenceCorner({ stack, alignment }: Job): readonly [number, number] {
  return originOf(stack, stack.frames[alignment.reference].number).corner;
}

/** Undefined where the settings alone say it. */
function foundRegion(job: Job, { region }: Scene): Rectangle | undefined {
  const [left, top] = referenceCorner(job);
  const { origin } = job.stack;
  const isAsAsked = !origin || (job.settings.roi !== undefined && origin[0] === left && origin[1] === top);
  return isAsAsked ? undefined : { ...region, x: region.x + left, y: region.y + top };
}

function reportFrames(job: Job, scene: Scene, noiseStd: number): FrameReport[] {
  const { stack, alignment } = job;
  const [left, top] = referenceCorner(job);
  const exposures = new Map(usedFrames(job).map((frame, index) => [frame, scene.exposures[index]]));
  const unused = {
    used: false,
    toReference: null,
    departure: null,
    gain: null,
    offset: null,
    noiseStd: null,
    blurSigma: null,
  };
  const read = stack.frames.map(({ name, number }, index): [number, FrameReport] => {
    const { reason, sharpness } = alignment.frames[index];
    const exposure = exposures.get(index);
    if (!exposure) return [number, { name, ...unused, reason, sharpness }];
    const { gain, precision } = exposure;
    const offset = exposure.offset / (developmentOf(scene)?.white ?? 1);
    const [x, y] = originOf(stack, number).corner;
    const toReference = toRows(compose(translation(left, top), exposure.warp.homography, translation(-x, -y)));
    const own = (noiseStd * gain) / Math.sqrt(precision);
    const seeing = scene.sky?.seeing[scene.exposures.indexOf(exposure)];
    const blurSigma = seeing === undefined ? blurSigmaOf(scene, exposure.group) : Math.sqrt(seeing);
    const departure = exposure.warp.mesh ? departureOf(exposure.warp.mesh) : 0;
    return [
      number,
      { name, used: true, reason: null, toReference, departure, gain, offset, noiseStd: own, blurSigma, sharpness },
    ];
  });
  const unread = stack.leftOut.map(({ name, number, reason }): [number, FrameReport] => [
    number,
    { name, ...unused, reason, sharpness: null },
  ]);
  return [...read, ...unread].sort(([a], [b]) => a - b).map(([, frame]) => frame);
}

/** Those within the result. Undefined unless the scene is a star field. */
export function listStars(scene: Scene): StarRow[] | undefined {
  const { scale } = scene;
  const { width, height } = outputArea(scene);
  const toOutput = referenceToTile(scene, { x: 0, y: 0 });
  return scene.sky?.stars
    .map((star) => {
      const [x, y] = mapPoint(toOutput, star.x, star.y);
      const [flux, fluxStd] = [star.flux, star.fluxStd].map((values) =>
        values.map((value) => resultUnit(scene) * value),
      );
      return { ...star, x, y, xStd: scale * star.xStd, yStd: scale * star.yStd, flux, fluxStd };
    })
    .filter(({ x, y }) => x >= -0.5 && y >= -0.5 && x < width - 0.5 && y < height - 0.5)
    .sort((first, second) => sumOf(second.flux, Number) - sumOf(first.flux, Number));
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

function meanOf(rows: readonly ChainRow[], field: 'accepted' | 'directions'): number {
  return rows.reduce((sum, row) => sum + row[field], 0) / Math.max(1, rows.length);
}

export function buildReport(job: Job, { scene, plan, channels, gibbs }: Preparation, outcome: Outcome): Report {
  const { stack, alignment, settings } = job;
  const burnIn = gibbs?.burnIn ?? plan.burnIn;
  const kept = gibbs?.rows.filter(({ channel, sweep }) => channel === 0 && sweep > burnIn) ?? [];
  const [guide] = channels;
  const summarise = (field: 'gammaN' | 'gammaX', warmUpValue: number): ChainSummary => {
    if (kept.length === 0)
      return { mean: warmUpValue / resultUnit(scene) ** 2, std: 0, effectiveSamples: null, rHat: null };
    const chainOf = (index: number): number[] =>
      kept.filter(({ chain }) => chain === index + 1).map((row) => row[field]);
    return summariseChains(Array.from({ length: plan.chains }, (_, index) => chainOf(index)));
  };
  const gammaN = summarise('gammaN', guide?.precisions.noise ?? Number.NaN);
  const gammaX = summarise('gammaX', guide ? guide.precisions.image * typicalWeight(guide.totals) : Number.NaN);
  const noiseStd = 1 / Math.sqrt(gammaN.mean);
  const blurSigma = blurSigmaOf(scene);
  const acceptance = meanOf(kept, 'accepted');
  const samples = kept.length;
  const { width, height } = outputArea(scene);
  const inexact = inexactnessWarning(plan);
  const [region, notes] = [foundRegion(job, scene), notesOf(stack)];
  return {
    format: 1,
    width,
    height,
    channels: scene.colours.toOutput.length === 1 ? 1 : 3,
    reference: stack.frames[alignment.reference].name,
    ...(region && { region }),
    motion: alignment.model,
    localMotion: scene.motionDoubt !== null,
    view: scene.view,
    stars: listStars(scene)?.length ?? null,
    frames: reportFrames(job, scene, noiseStd),
    noiseStd,
    blurSigma,
    blur: scene.optics && nameOptics(scene.optics),
    gammaN,
    gammaX,
    sampler: {
      name: plan.sampler,
      exact: isExact(plan),
      acceptance,
      meanDirections: meanOf(kept, 'directions'),
      secondsPerSweep: gibbs ? gibbs.seconds / Math.max(1, gibbs.made) : 0,
      samples,
      burnIn,
      chains: plan.chains,
      stdRelativeError: outcome.stdRelativeError || (gibbs?.plainError ?? 1),
    },
    ...(notes.length > 0 && { notes }),
    warnings: [
      ...stack.warnings,
      ...alignment.warnings,
      ...adviceFor(job, scene, blurSigma, outcome.disagreement),
      ...(inexact ? [inexact] : []),
      ...(samples > 0 ? mixingWarnings({ gammaN, gammaX, acceptance, samples }) : []),
      ...(burnIn < plan.burnIn ? [`The time limit cut the burn-in from ${plan.burnIn} sweeps to ${burnIn}.`] : []),
      ...stoppingWarnings(outcome, samples),
    ],
    settings: { ...settings, samples: Math.max(1, samples), burnIn, chains: plan.chains },
    versions: {},
    seconds: outcome.seconds,
  };
}
