import { compose, type Homography, IDENTITY, mapPoint, translation } from '../image/homography.ts';
import { type Comparison, compareLevel, planesFor } from './block-comparison.ts';
import { buildEquations, stepMotion } from './motion-equations.ts';
import { correlationPeaks, spectrumOf } from './phase-correlation.ts';
import { type Pyramid, sampleLattice } from './planes.ts';
import { centreOf, distanceBetween, shareInside } from './regions.ts';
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
/** A correlation at which no other start is worth trying. */
export const CONVINCING: number = 0.85;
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

/** Robust Gauss–Newton steps at one level, until one is shorter than `tolerance` of its pixels. */
export function settle(
  template: Template,
  pyramid: Pyramid,
  level: Level,
  start: Homography,
  tolerance: number,
): LevelFit {
  const { space, region } = template;
  return space.heap.scoped(() => {
    const planes = planesFor(space, level, pyramid, start);
    let toFrame = start;
    for (let step = 1; ; step++) {
      const comparison = compareLevel(space, level, planes, toFrame);
      const next = stepMotion(toFrame, buildEquations(comparison, region), region);
      const isHopeless = step >= 5 && comparison.correlation < 0.15;
      const hasSettled = !(distanceBetween(toFrame, next, region) > tolerance * level.bin);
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

/** Shifts that phase correlation suggests once `guess`, which is affine, has been undone. */
function startsFrom({ space, search, region }: Template, pyramid: Pyramid, guess: Homography, count: number): Start[] {
  const plane = pyramid.planes.find(({ bin }) => bin === search.bin) ?? pyramid.planes[0];
  const { width, height, bin } = plane;
  const [x, y] = [region.x + (width * bin - 1) / 2, region.y + (height * bin - 1) / 2];
  const spectrum = space.heap.scoped(() => {
    const warped = space.heap.allocate(width * height);
    sampleLattice(space, warped, plane, guess, { x, y, columns: width, rows: height, bin });
    return spectrumOf(space.heap.floats(warped, width * height), width, height);
  });
  return correlationPeaks(search.spectrum, spectrum, count).map((peak) => ({
    toFrame: compose(guess, translation(peak.dx * bin, peak.dy * bin)),
    height: peak.height,
  }));
}

function turnedAndZoomed({ region }: Template): Homography[] {
  const [x, y] = centreOf(region);
  const about = (degrees: number, zoom: number): Homography => {
    const [cosine, sine] = [Math.cos, Math.sin].map((part) => zoom * part((degrees * Math.PI) / 180));
    return compose(translation(x, y), [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1], translation(-x, -y));
  };
  return [...TURNS_IN_DEGREES.map((degrees) => about(degrees, 1)), ...ZOOMS.map((zoom) => about(0, zoom))];
}

export function searchLevel({ levels, search }: Template): Level {
  return levels.find(({ bin }) => bin === search.bin) ?? levels[0];
}

/** Finds the frame at the search level. Turns, zooms and coarser levels are tried only if a plain shift fails. */
export function searchMotion(template: Template, pyramid: Pyramid): LevelFit {
  const level = searchLevel(template);
  const direct = (start: Homography): LevelFit => settle(template, pyramid, level, start, 0.03);
  const fromCoarsest = (start: Homography): LevelFit =>
    direct(
      template.levels
        .filter(({ bin }) => bin > level.bin)
        .reduceRight((toFrame, coarser) => settle(template, pyramid, coarser, toFrame, 0.03).toFrame, start),
    );
  const shifts = startsFrom(template, pyramid, IDENTITY, 4);
  const likeliest = shifts[0] ?? { toFrame: IDENTITY, height: 0 };
  let best = direct(likeliest.toFrame);
  const consider = (fit: LevelFit): void => {
    if (marginOverChance(fit.comparison) > marginOverChance(best.comparison) + 0.01) best = fit;
  };
  const isConvincing = (): boolean =>
    best.comparison.correlation >= CONVINCING && marginOverChance(best.comparison) > 0;

  // A pattern that repeats, or an object that moves, gives rival peaks.
  for (const rival of shifts.slice(1)) if (rival.height > 0.6 * likeliest.height) consider(direct(rival.toFrame));
  if (isConvincing()) return best;
  consider(fromCoarsest(likeliest.toFrame));
  if (isConvincing()) return best;
  consider(fromCoarsest(IDENTITY));
  const others = turnedAndZoomed(template)
    .flatMap((guess) => startsFrom(template, pyramid, guess, 2))
    .filter((start) => start.height > 0.6 * likeliest.height)
    .sort((first, second) => second.height - first.height);
  for (const start of [...others.slice(0, 6), ...shifts.slice(1)]) {
    if (!isConvincing()) consider(direct(start.toFrame));
  }
  return best;
}
