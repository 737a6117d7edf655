// Which of a zone's sources are points, judged by the shapes of them all.

import { addSpreads, FWHM_PER_SIGMA, NO_SPREAD } from '../../model/optics/spread.ts';
import { glowTerms } from '../../model/stars/sky.ts';
import { Factored } from '../../numeric/linear-system.ts';
import { spreadOver, sumOf } from '../../numeric/statistics.ts';
import { neighboursOf } from './neighbours.ts';
import type { Shape } from './populations.ts';
import { fitPopulations, membershipsUnder, NOISE_SHARE } from './populations.ts';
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

/** A source's size and the two components of its ellipticity, in the units of `Shape`. */
interface Moments {
  readonly source: Source;
  readonly values: readonly number[];
  readonly std: number;
}

/** The populations are fitted to so many of the brightest sources, and so many of the rest. */
const COUNTED = { bright: 50, faint: 50 };
/** In star widths. Sources this near may be parts of one object, which must count once. */
const ONE_OBJECT = 1.7;
/** Hot pixels and rays are far narrower than the profile, and alike enough to pass for a locus. */
const NARROWEST = -0.5;
/** The share of stars with a companion of their own, and how near a chance one blends with it, in star widths. */
const PAIRS = { bound: 0.03, reach: 1.2, most: 0.5 };
/**
 * The prior deviation of each term of the optics' change over a zone, and the stars' scatter about that. The constant
 * term is nearly free, or the source that shaped the profile would count as agreeing with it.
 */
const TREND = { std: 0.06, constantStd: 0.2, scatter: 0.03 };

/** The source that was split from this one, while the two still make one spot. */
function partnerOf({ width }: Zone, { x, y, twin }: Source): Source | null {
  return twin && Math.hypot(twin.x - x, twin.y - y) < PAIRS.reach * width ? twin : null;
}

/** Two points fit an oval galaxy well enough, so the halves of a split source are each given the shape of the whole. */
function momentsOf(zone: Zone, source: Source): Moments[] {
  const partner = partnerOf(zone, source);
  const parts = partner ? [source, partner] : [source];
  const shares = parts.map(({ flux }) => sumOf(flux, Number) / sumOf(parts, (part) => sumOf(part.flux, Number)));
  const [x, y] = (['x', 'y'] as const).map((axis) => sumOf(parts, (part, index) => shares[index] * part[axis]));
  const variance = (zone.width / FWHM_PER_SIGMA) ** 2;
  let [excess, noise] = [NO_SPREAD, 0];
  for (const [index, { findings, x: u, y: v }] of parts.entries()) {
    // A saturated star shows only its wings, which say little of its width.
    if (!findings || findings.saturated) return [];
    const aboutCentre = addSpreads(findings.excess, [(u - x) ** 2, (u - x) * (v - y), (v - y) ** 2]);
    excess = addSpreads(excess, aboutCentre, shares[index] / variance);
    noise += ((shares[index] * findings.excessStd) / variance) ** 2;
  }
  const [xx, xy, yy] = excess;
  const values = [(xx + yy) / 2, (xx - yy) / 2, xy];
  return Number.isFinite(xx + xy + yy + noise) ? [{ source, values, std: Math.sqrt(noise) }] : [];
}

/**
 * Optics change smoothly over a zone. So each source is compared with a quadratic through the stars, fitted without
 * that source. The stars' mean size is kept, since the locus is judged later.
 */
function withoutTrend({ area }: Zone, moments: readonly Moments[]): Shape[] {
  const terms = moments.map(({ source: { x, y } }) => glowTerms(x - area.x, y - area.y, area));
  const weights = moments.map(
    ({ source, std }) =>
      (source.twin ? 0 : 1 - source.galaxyChance) / (NOISE_SHARE.size * std ** 2 + TREND.scatter ** 2),
  );
  const usualSize = sumOf(moments, ({ values }, at) => weights[at] * values[0]) / sumOf(weights, Number) || 0;
  const offsets = moments.map(({ values }) => values.with(0, values[0] - usualSize));
  const indices = [0, 1, 2, 3, 4, 5];
  const normal = indices.map((i) =>
    indices.map(
      (j) =>
        sumOf(terms, (row, at) => weights[at] * row[i] * row[j]) +
        (i === j ? (i === 0 ? TREND.constantStd : TREND.std) ** -2 : 0),
    ),
  );
  const system = new Factored(normal, indices.length);
  const trends = [0, 1, 2].map((part) =>
    system.solve(indices.map((i) => sumOf(terms, (row, at) => weights[at] * row[i] * offsets[at][part]))),
  );
  return moments.map(({ std }, at) => {
    const along = (coefficients: readonly number[]): number => sumOf(terms[at], (term, i) => term * coefficients[i]);
    const variance = along(system.solve(terms[at]));
    const leverage = weights[at] * variance;
    const [size, first, second] = offsets[at].map((value, part) => (value - along(trends[part])) / (1 - leverage));
    return {
      size: usualSize + size,
      ellipticity: Math.hypot(first, second),
      std,
      profileVariance: variance / (1 - leverage),
    };
  });
}

/** Gives each source its chance of being a galaxy, if the zone has any stars. */
export function takeCensus(zone: Zone): Census {
  const { sources, width, area } = zone;
  const moments = sources
    .flatMap((source) => momentsOf(zone, source))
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
