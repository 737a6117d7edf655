import { type Homography, IDENTITY, mapPoint } from '../image/homography.ts';
import type { Frame } from '../image/stack.ts';
import { compareLevel, planesFor } from './block-comparison.ts';
import { type Brightness, fitBrightness } from './brightness.ts';
import { type Luminance, luminanceOf } from './luminance.ts';
import { fitModel, type ModelFit } from './motion-equations.ts';
import { MOTION_MODELS } from './motion-models.ts';
import { CONVINCING, type LevelFit, marginOverChance, searchLevel, searchMotion, settle } from './motion-search.ts';
import { type Pyramid, readPyramid } from './planes.ts';
import { centreOf, regionAround } from './regions.ts';
import type { Template } from './template.ts';

/** What one frame's pixels say about its place. */
export interface FrameFit extends Brightness {
  /** Whether it resembles the reference by more than chance. */
  readonly matches: boolean;
  /** One for each of `MOTION_MODELS`. None where the motion was given. */
  readonly models: readonly ModelFit[];
  /** With the reference, at each of the template's levels, from the finest to the search level. */
  readonly correlations: readonly number[];
  readonly sharpness: number;
}

/** Below this correlation a level is mostly noise, and a coarser one tells the motion better. */
const NOISY = 0.5;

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
    const fit = settle(template, pyramid, level, best.toFrame, level.bin === 1 ? 0.005 : 0.05);
    fits.unshift(fit);
    if (fit.comparison.correlation >= Math.min(NOISY, best.comparison.correlation)) best = fit;
  }
  if (best === found) best = settle(template, pyramid, found.level, found.toFrame, 0.005);
  const judged = [...fits];
  for (const level of template.levels.filter(({ bin }) => bin > found.level.bin)) {
    if (best.comparison.correlation >= NOISY) break;
    const fit = settle(template, pyramid, level, best.toFrame, 0.005);
    if (fit.comparison.voters < 12 || marginOverChance(fit.comparison) < 0) continue;
    judged.push(fit);
    best = fit;
  }
  return {
    ...fitBrightness(best.comparison, template.source, pyramid.source),
    matches: judged.some(({ comparison }) => marginOverChance(comparison) > 0),
    models: MOTION_MODELS.map((model) => fitModel(model, best.toFrame, best.equations, template.region)),
    correlations: fits.map(({ comparison }) => comparison.correlation),
    sharpness: pyramid.sharpness,
  };
}

function fitNear(template: Template, source: Luminance, guess: Homography): FrameFit {
  return withPyramid(template, source, guess, (pyramid) =>
    descend(template, pyramid, settle(template, pyramid, searchLevel(template), guess, 0.03)),
  );
}

function fitAnywhere(template: Template, source: Luminance): FrameFit {
  return withPyramid(template, source, IDENTITY, (pyramid) =>
    descend(template, pyramid, searchMotion(template, pyramid)),
  );
}

const motionOf = (fit: FrameFit): Homography => fit.models[fit.models.length - 1].toFrame;
const agreementOf = (fit: FrameFit): number => (fit.matches ? Math.max(...fit.correlations) : 0);

/** Looks for a region near its own place first, and reads the whole frame only if it is not plainly there. */
function fitRegion(template: Template, source: Luminance, wholeTemplate: () => Template): FrameFit {
  let near = fitAnywhere(template, source);
  if (near.matches) {
    const [x, y] = centreOf(template.region);
    const [u, v] = mapPoint(motionOf(near), x, y);
    if (Math.hypot(u - x, v - y) > 16) near = fitNear(template, source, motionOf(near));
    if (agreementOf(near) >= CONVINCING) return near;
  }
  const whole = fitAnywhere(wholeTemplate(), source);
  if (!whole.matches) return near;
  const guided = fitNear(template, source, motionOf(whole));
  if (agreementOf(near) > agreementOf(guided) + 0.1) return near;
  // A region of empty sky or paper moves with the rest of the frame.
  return guided.matches ? guided : { ...whole, correlations: guided.correlations, sharpness: guided.sharpness };
}

/** `wholeTemplate` is for a template that covers only part of the reference. */
export function registerFrame(template: Template, frame: Frame, wholeTemplate?: () => Template): FrameFit {
  const source = luminanceOf(frame);
  return wholeTemplate ? fitRegion(template, source, wholeTemplate) : fitAnywhere(template, source);
}

/** Measures a frame whose motion is known. */
export function measureFrame(template: Template, frame: Frame, toFrame: Homography): FrameFit {
  const { space, levels } = template;
  return withPyramid(template, luminanceOf(frame), toFrame, (pyramid) => {
    const comparisons = levels.map((level) =>
      compareLevel(space, level, planesFor(space, level, pyramid, toFrame), toFrame),
    );
    const clear = comparisons.find(({ correlation }) => correlation >= NOISY);
    return {
      ...(clear ? fitBrightness(clear, template.source, pyramid.source) : { gain: 1, offset: 0, residual: 0 }),
      matches: clear !== undefined,
      models: [],
      correlations: [],
      sharpness: pyramid.sharpness,
    };
  });
}
