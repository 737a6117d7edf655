import { type Homography, IDENTITY, mapPoint } from '../image/homography.ts';
import { centreOf, regionAround, shareInside } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import { sumOf } from '../numeric/statistics.ts';
import { compareLevel, planesFor } from './block-comparison.ts';
import { type Brightness, fitBrightness } from './brightness.ts';
import { type Luminance, luminanceOf } from './luminance.ts';
import { fitModels, type ModelFit } from './motion-equations.ts';
import { type LevelFit, marginOverChance, searchLevel, searchMotion, settle, significanceOf } from './motion-search.ts';
import { type Pyramid, readPyramid } from './pyramid.ts';
import type { Template } from './template.ts';

/** What one frame's pixels say about its place. */
export interface FrameFit extends Brightness {
  /** How far its likeness to the reference stands above none. */
  readonly significance: number;
  /** The share of the matched region that it shows. */
  readonly overlap: number;
  /** One for each of `MOTION_MODELS`. None where the motion was given. */
  readonly models: readonly ModelFit[];
  /** With the reference, at each of the template's levels, from the finest. */
  readonly correlations: readonly number[];
  readonly sharpness: number;
}

/** Below this correlation a level is mostly noise, and a coarser one tells the motion better. */
const NOISY = 0.5;

/** The levels see different bands of detail, so their evidence adds up. */
function pooledSignificance(fits: readonly LevelFit[]): number {
  const scores = fits.map(({ comparison }) => significanceOf(comparison));
  return Math.max(...scores, sumOf(scores, (score) => score) / Math.sqrt(scores.length));
}

function withPyramid<Output>(
  template: Template,
  source: Luminance,
  guess: Homography,
  work: (pyramid: Pyramid) => Output,
): Output {
  const { space, region } = template;
  const seen = regionAround(mapPoint(guess, ...centreOf(region)), region, source.frame);
  return space.heap.scoped(() => work(readPyramid(space, source, seen)));
}

/** Takes a motion found at the search level down to the finest level that is more than noise. */
function descend(template: Template, pyramid: Pyramid, found: LevelFit): FrameFit {
  const fits = [found];
  let best = found;
  for (const level of template.levels.filter(({ bin }) => bin < found.level.bin).reverse()) {
    const fit = settle(
      template,
      pyramid,
      level,
      best.toFrame,
      level.bin === 1 ? 0.005 : 0.05,
      Number(template.isOfManyFrames),
    );
    fits.unshift(fit);
    if (fit.comparison.correlation >= Math.min(NOISY, best.comparison.correlation)) best = fit;
  }
  if (best === found) best = settle(template, pyramid, found.level, found.toFrame, 0.005);
  for (const level of template.levels.filter(({ bin }) => bin > found.level.bin)) {
    const isNoisy = best.comparison.correlation < NOISY;
    const fit = settle(template, pyramid, level, best.toFrame, isNoisy ? 0.005 : Number.POSITIVE_INFINITY);
    fits.push(fit);
    if (isNoisy && fit.comparison.voters >= 8 && marginOverChance(fit.comparison) > 0) best = fit;
  }
  return {
    ...fitBrightness(best.comparison, template.source, pyramid.source),
    significance: pooledSignificance(fits),
    overlap: shareInside(template.region, best.toFrame, pyramid.source.frame),
    models: fitModels(best.toFrame, best.comparison, template.region),
    correlations: fits.map(({ comparison }) => comparison.correlation),
    sharpness: pyramid.sharpness,
  };
}

function fitNear(template: Template, source: Luminance, guess: Homography): FrameFit {
  return withPyramid(template, source, guess, (pyramid) =>
    descend(template, pyramid, settle(template, pyramid, searchLevel(template), guess, 0.03)),
  );
}

function fitAnywhere(template: Template, source: Luminance, enough: number): FrameFit {
  return withPyramid(template, source, IDENTITY, (pyramid) =>
    descend(template, pyramid, searchMotion(template, pyramid, enough)),
  );
}

/** Whether a frame resembles the reference by more than unrelated pictures usually do. */
export const matches = (fit: FrameFit): boolean => fit.significance > 2.5;

const motionOf = (fit: FrameFit): Homography => fit.models[fit.models.length - 1].toFrame;
const agreementOf = (fit: FrameFit): number => (matches(fit) ? Math.max(...fit.correlations.slice(0, 2)) : 0);

/** Looks for a region near its own place first, and reads the whole frame only if it is not plainly there. */
function fitRegion(template: Template, source: Luminance, enough: number, wholeTemplate: () => Template): FrameFit {
  let near = fitAnywhere(template, source, enough);
  if (matches(near)) {
    const [x, y] = centreOf(template.region);
    const [u, v] = mapPoint(motionOf(near), x, y);
    if (Math.hypot(u - x, v - y) > 16) near = fitNear(template, source, motionOf(near));
    if (agreementOf(near) >= enough) return near;
  }
  const whole = fitAnywhere(wholeTemplate(), source, enough);
  if (!matches(whole)) return near;
  const guided = fitNear(template, source, motionOf(whole));
  if (matches(near) && near.significance > 1.1 * guided.significance) return near;
  // A region of empty sky or paper moves with the rest of the frame.
  return matches(guided) ? guided : { ...whole, correlations: guided.correlations, sharpness: guided.sharpness };
}

/** The search ends at a correlation of `enough`. `wholeTemplate` is for a template that covers only part of the reference. */
export function registerFrame(
  template: Template,
  frame: Frame,
  enough: number,
  wholeTemplate?: () => Template,
): FrameFit {
  const source = luminanceOf(frame);
  return wholeTemplate ? fitRegion(template, source, enough, wholeTemplate) : fitAnywhere(template, source, enough);
}

/** Fits a frame from a guess, with no search. */
export function refineFrame(template: Template, frame: Frame, guess: Homography): FrameFit {
  return fitNear(template, luminanceOf(frame), guess);
}

/** Measures a frame whose motion is known. */
export function measureFrame(template: Template, frame: Frame, toFrame: Homography): FrameFit {
  const { space, levels } = template;
  return withPyramid(template, luminanceOf(frame), toFrame, (pyramid) => {
    const comparisons = levels.map((level) =>
      compareLevel(space, level, planesFor(space, level, pyramid, toFrame), toFrame),
    );
    const clear = comparisons.find(({ correlation }) => correlation >= NOISY);
    const brightness = fitBrightness(clear ?? comparisons[0], template.source, pyramid.source);
    return {
      ...brightness,
      ...(!clear && { gain: 1, offset: 0 }),
      significance: 0,
      overlap: shareInside(template.region, toFrame, frame),
      models: [],
      correlations: comparisons.map(({ correlation }) => correlation),
      sharpness: pyramid.sharpness,
    };
  });
}
