// Which of a zone's sources are points, judged by the shapes of them all.

import { FWHM_PER_SIGMA } from '../../model/optics/spread.ts';
import { spreadOver, sumOf } from '../../numeric/statistics.ts';
import { neighboursOf } from './neighbours.ts';
import { fitPopulations, membershipsUnder } from './populations.ts';
import { type Moments, withoutTrend } from './shape-trend.ts';
import type { Source, Zone } from './zone.ts';

export interface Census {
  /** The log of the Bayes factor for the profile being that of points among the sources. */
  readonly evidence: number;
  /** How many objects that rests on. */
  readonly count: number;
  /** The share of them that are stars, if any are. */
  readonly starShare: number;
}

/** Where a smaller share of the sources are stars, what is long or too faint to judge is taken for a galaxy. */
export const MOSTLY_STARS = 0.75;

/** The populations are fitted to so many of the brightest sources, and so many of the rest. */
const COUNTED = { bright: 50, faint: 50 };
/** In star widths. Sources this near may be parts of one object, which must count once. */
const ONE_OBJECT = 1.7;
/** Hot pixels and rays are far narrower than the profile, and alike enough to pass for a locus. */
const NARROWEST = -0.5;
/** The share of stars with a companion of their own, and how near a chance one blends with it, in star widths. */
const PAIRS = { bound: 0.03, reach: 1.2, most: 0.5 };

/** The source that was split from this one, while the two still make one spot. */
function partnerOf({ width }: Zone, { x, y, twin }: Source): Source | null {
  return twin && Math.hypot(twin.x - x, twin.y - y) < PAIRS.reach * width ? twin : null;
}

/** Of a source, or of it and its partner as one: two points fit an oval galaxy well enough. Null if it is not known. */
function momentsOf(zone: Zone, source: Source): Moments | null {
  const partner = partnerOf(zone, source) ?? source;
  const { findings: own } = source;
  const { findings: other } = partner;
  // A saturated star shows only its wings, which say little of its width.
  if (!own || !other || own.saturated || other.saturated) return null;
  const share = partner === source ? 0 : 1 / (1 + sumOf(source.flux, Number) / sumOf(partner.flux, Number));
  const across = partner.x - source.x;
  const down = partner.y - source.y;
  const variance = (zone.width / FWHM_PER_SIGMA) ** 2;
  const mixed = (term: number, apart: number): number =>
    ((1 - share) * (own.excess[term] + share * apart) + share * other.excess[term]) / variance;
  const xx = mixed(0, across * across);
  const xy = mixed(1, across * down);
  const yy = mixed(2, down * down);
  const std = Math.sqrt(((1 - share) * own.excessStd) ** 2 + (share * other.excessStd) ** 2) / variance;
  return Number.isFinite(xx + xy + yy + std)
    ? { source, size: (xx + yy) / 2, plus: (xx - yy) / 2, cross: xy, std }
    : null;
}

/** Gives each source its chance of being a galaxy, if the zone has any stars. */
export function takeCensus(zone: Zone): Census {
  const { sources, width, area } = zone;
  const moments = sources
    .map((source) => momentsOf(zone, source))
    .filter((each) => each !== null)
    .sort((first, second) => second.source.flux[0] - first.source.flux[0]);
  const shapes = withoutTrend(zone, moments);
  const neighbours = neighboursOf(sources, ONE_OBJECT * width);
  const objects = shapes.filter(({ size, std }, at) => {
    const { source } = moments[at];
    if (size + 2 * std < NARROWEST) return false;
    return !neighbours.get(source)?.some(({ flux }) => flux[0] > source.flux[0]);
  });
  const crowding = (sources.length * Math.PI * (PAIRS.reach * width) ** 2) / (area.width * area.height);
  const { candidates, evidence } = fitPopulations(
    zone.tile.space,
    [...objects.slice(0, COUNTED.bright), ...spreadOver(objects.slice(COUNTED.bright), COUNTED.faint)],
    Math.min(PAIRS.most, PAIRS.bound + crowding),
  );
  // What cannot be measured is left to `judgeShapes`.
  for (const source of sources) source.galaxyChance = source.galaxySize = 0;
  const { chances, sizes } = membershipsUnder(zone.tile.space, candidates, shapes);
  moments.forEach(({ source }, at) => {
    source.galaxyChance = chances[at];
    source.galaxySize = sizes[at];
  });
  const starShare = sumOf(candidates, (each) => each.weight * each.starShare);
  return { evidence, count: objects.length, starShare };
}
