import { compose, type Homography, IDENTITY, mapPoint, translation } from '../image/homography.ts';
import { centreOf, distanceBetween, shareInside } from '../image/regions.ts';
import { type Comparison, compareLevel, planesFor } from './block-comparison.ts';
import { buildEquations, standardErrorOf, stepMotion } from './motion-equations.ts';
import { correlationPeaks, spectrumOf } from './phase-correlation.ts';
import { type Pyramid, samplePoints } from './pyramid.ts';
import type { Level, Template } from './template.ts';

/** A motion that has settled at one level. */
export interface LevelFit {
  readonly level: Level;
  readonly toFrame: Homography;
  readonly comparison: Comparison;
}

interface Start {
  readonly toFrame: Homography;
  readonly height: number;
}

const MOST_STEPS = 20;
const LEAST_OVERLAP = 0.1;
const TURNS_IN_DEGREES = [-4, 4, -8, 8, -12, 12, -17, 17, -23, 23];
const ZOOMS = [0.92, 1.09, 0.84, 1.19];

/** Whether a camera could have moved so: no fold, no extreme zoom, and some of the scene still in view. */
function isPlausible({ region, source }: Template, toFrame: Homography): boolean {
  const { x, y, width, height } = region;
  const areaChanges = [
    [x, y],
    [x + width, y],
    [x, y + height],
    [x + width, y + height],
  ].map(([u, v]) => {
    const [p, q] = mapPoint(toFrame, u, v);
    const [[a, c], [b, d]] = [mapPoint(toFrame, u + 1, v), mapPoint(toFrame, u, v + 1)];
    return (a - p) * (d - q) - (b - p) * (c - q);
  });
  return (
    areaChanges.every((area) => area > 0.3 && area < 3) && shareInside(region, toFrame, source.frame) >= LEAST_OVERLAP
  );
}

/** Robust Gauss–Newton steps at one level, until one is shorter than `tolerance` of its pixels, or than `errors` times its own standard error. */
export function settle(
  template: Template,
  pyramid: Pyramid,
  level: Level,
  start: Homography,
  tolerance: number,
  errors: number = 0,
): LevelFit {
  const { space, region } = template;
  return space.heap.scoped(() => {
    const planes = planesFor(space, level, pyramid, start);
    let toFrame = start;
    for (let step = 1; ; step++) {
      const comparison = compareLevel(space, level, planes, toFrame);
      const equations = buildEquations(comparison, region);
      const next = stepMotion(toFrame, equations, region);
      const isHopeless = step >= 5 && comparison.correlation < 0.15;
      const least = Math.max(tolerance * level.bin, errors * standardErrorOf(equations) || 0);
      const hasSettled = !(distanceBetween(toFrame, next, region) > least);
      if (hasSettled || isHopeless || step === MOST_STEPS || !isPlausible(template, next)) {
        return { level, toFrame, comparison };
      }
      toFrame = next;
    }
  });
}

/** The correlation, less what a search finds by chance between unrelated pictures with so few blocks. */
export function marginOverChance({ correlation, voters }: Comparison): number {
  return correlation - Math.min(0.9, 0.12 + 1.7 / Math.sqrt(voters));
}

/** Fisher's transform of the correlation, in rough standard deviations. */
export function significanceOf({ correlation, voters }: Comparison): number {
  return Math.atanh(Math.max(0, Math.min(0.999, correlation))) * Math.sqrt(voters);
}

/** Shifts that phase correlation suggests once `guess`, which is affine, has been undone. */
function startsFrom({ space, search, region }: Template, pyramid: Pyramid, guess: Homography, count: number): Start[] {
  const plane = pyramid.planes.find(({ bin }) => bin === search.bin) ?? pyramid.planes[0];
  const { width, height, bin } = plane;
  const [x, y] = [region.x + (width * bin - 1) / 2, region.y + (height * bin - 1) / 2];
  const spectrum = space.heap.scoped(() => {
    const warped = space.heap.allocate(width * height);
    samplePoints(space, warped, plane, guess, { x, y, columns: width, rows: height, bin });
    return spectrumOf(space.heap.floats(warped, width * height), width, height);
  });
  return correlationPeaks(search.spectrum, spectrum, count).map((peak) => ({
    toFrame: compose(guess, translation(peak.dx * bin, peak.dy * bin)),
    height: peak.height,
  }));
}

/** Correlation wraps around, so a long shift one way may stand for a longer one the other way. */
function wrappedAround({ search: { bin, spectrum } }: Template, { toFrame, height }: Start): Start[] {
  const readings = (shift: number, period: number): number[] =>
    Math.abs(shift) > period / 4 ? [shift, shift - Math.sign(shift) * period] : [shift];
  return readings(toFrame[2], spectrum.width * bin)
    .flatMap((dx) =>
      readings(toFrame[5], spectrum.height * bin).map((dy) => ({ toFrame: translation(dx, dy), height })),
    )
    .slice(1);
}

function aboutCentre({ region }: Template, radians: number, zoom: number): Homography {
  const [x, y] = centreOf(region);
  const [cosine, sine] = [zoom * Math.cos(radians), zoom * Math.sin(radians)];
  return compose(translation(x, y), [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1], translation(-x, -y));
}

function turnedAndZoomed(template: Template): Homography[] {
  const turns = TURNS_IN_DEGREES.map((degrees) => aboutCentre(template, (degrees * Math.PI) / 180, 1));
  return [...turns, ...ZOOMS.map((zoom) => aboutCentre(template, 0, zoom))];
}

export function searchLevel({ levels, search }: Template): Level {
  return levels.find(({ bin }) => bin === search.bin) ?? levels[0];
}

/** Finds the frame at the search level. Turns, zooms and coarser levels are tried until one correlates `enough`. */
export function searchMotion(template: Template, pyramid: Pyramid, enough: number): LevelFit {
  const level = searchLevel(template);
  const direct = (start: Homography): LevelFit => settle(template, pyramid, level, start, 0.03);
  const fromCoarsest = (start: Homography): LevelFit =>
    direct(
      template.levels
        .filter(({ bin }) => bin > level.bin)
        .reduceRight((toFrame, coarser) => settle(template, pyramid, coarser, toFrame, 0.03).toFrame, start),
    );
  const shifts = startsFrom(template, pyramid, IDENTITY, 6);
  const likeliest = shifts[0] ?? { toFrame: IDENTITY, height: 0 };
  let best = direct(likeliest.toFrame);
  const consider = (fit: LevelFit): void => {
    if (significanceOf(fit.comparison) > 1.03 * significanceOf(best.comparison)) best = fit;
  };
  const isConvincing = (): boolean => best.comparison.correlation >= enough && marginOverChance(best.comparison) > 0;

  // A pattern that repeats, or an object that moves, gives rival peaks.
  for (const rival of shifts.slice(1)) if (rival.height > 0.6 * likeliest.height) consider(direct(rival.toFrame));
  if (isConvincing()) return best;
  consider(fromCoarsest(likeliest.toFrame));
  if (isConvincing()) return best;
  consider(fromCoarsest(IDENTITY));
  // A telescope that passes the meridian, or a slide that is put back, turns the scene over.
  for (const start of startsFrom(template, pyramid, aboutCentre(template, Math.PI, 1), 1)) {
    if (start.height > 0.6 * likeliest.height) consider(direct(start.toFrame));
  }
  const others = turnedAndZoomed(template)
    .flatMap((guess) => startsFrom(template, pyramid, guess, 2))
    .filter((start) => start.height > 0.6 * likeliest.height)
    .sort((first, second) => second.height - first.height);
  for (const start of [...wrappedAround(template, likeliest), ...others.slice(0, 8), ...shifts.slice(1)]) {
    if (!isConvincing()) consider(direct(start.toFrame));
  }
  if (isConvincing() || best.comparison.correlation < 0.5) return best;
  // A good fit that is a period off still has the right turn.
  const [a, b, , c, d] = best.toFrame;
  for (const start of startsFrom(template, pyramid, aboutCentre(template, Math.atan2(c - b, a + d), 1), 12)) {
    if (distanceBetween(start.toFrame, best.toFrame, template.region) > 2 * level.bin) consider(direct(start.toFrame));
  }
  return best;
}
