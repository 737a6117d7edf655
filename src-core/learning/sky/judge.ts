// A false star is invented detail. So a source must have a star's shape, or be two that do.

import { axesOf, meanVariance } from '../../optics/spread.ts';
import type { Source, Zone } from './zone.ts';
import { neighboursOf, subtractSource } from './zone.ts';

/** In deviations. Noise reaches this about once in ten million pixels. */
export const LEAST_SIGNIFICANCE = 5;
/** A star may be wider than the profile by this share of its variance, more as the profile errs, and by chance. */
const USUAL_EXCESS = 0.12;
const EXCESS_BY_SLACK = 2.5;
const EXCESS_BY_CHANCE = 2.5;
/** The wings of a saturated star tell its width far less well than its core would. */
const SATURATED_EXCESS = 8;
/** In star widths. Closer sources cannot be told apart. */
const CLOSEST_PAIR = 0.4;
const SIGMAS_PER_WIDTH = 2.355;

type Shape = 'star' | 'long' | 'other';

function shapeOf({ width, noise }: Zone, { findings, isExtended }: Source): Shape {
  if (!findings) return 'star';
  const variance = (width / SIGMAS_PER_WIDTH) ** 2;
  const fixed = variance * (findings.saturated ? SATURATED_EXCESS : USUAL_EXCESS + EXCESS_BY_SLACK * noise.slack);
  // The model gives an extended source's pixels little weight, which must not earn it the benefit of the doubt.
  const chance = isExtended ? 0 : EXCESS_BY_CHANCE * findings.excessStd;
  const { longer, shorter } = axesOf(findings.excess);
  if (longer > fixed + 1.3 * chance && Math.abs(shorter) < fixed + chance && !findings.saturated) return 'long';
  const excess = meanVariance(findings.excess);
  return excess > fixed + chance || excess < -2 * fixed - 1.3 * chance ? 'other' : 'star';
}

function split(zone: Zone, source: Source): Source {
  const { longer, angle } = axesOf(source.findings?.excess ?? [0, 0, 0]);
  const [across, down] = [Math.cos(angle), Math.sin(angle)].map((part) => part * Math.sqrt(longer));
  subtractSource(zone, source, -1);
  const flux = source.flux.map((value) => value / 2);
  const twin = { ...source, x: source.x - across, y: source.y - down, flux, findings: null, twin: source };
  Object.assign(source, { x: source.x + across, y: source.y + down, flux: [...flux], findings: null, twin });
  for (const each of [source, twin]) subtractSource(zone, each);
  return twin;
}

/** Marks the sources that are not stars. With `splits`, one that is long is first tried as two. */
export function judgeShapes(zone: Zone, splits: boolean): void {
  const shapes = new Map(zone.sources.map((source) => [source, shapeOf(zone, source)]));
  for (const [source, shape] of shapes) {
    if (shape === 'long' && splits && source.twin === undefined && !source.isExtended)
      zone.sources.push(split(zone, source));
    else source.isExtended = shape !== 'star' || (shapes.get(source.twin as Source) ?? 'star') !== 'star';
  }
}

/** Drops the sources that are too faint to be sure of, have left the zone, or have run into a brighter one. */
export function prune(zone: Zone, least: number): void {
  const { x, y, width, height } = zone.area;
  const neighbours = neighboursOf(zone.sources, CLOSEST_PAIR * zone.width);
  const strengthOf = ({ findings }: Source): number => findings?.significance ?? Number.POSITIVE_INFINITY;
  const isSound = (source: Source): boolean =>
    (strengthOf(source) >= least || (source.isExtended && strengthOf(source) > 0)) &&
    Math.min(source.x - x, source.y - y, x + width - 1 - source.x, y + height - 1 - source.y) > -zone.width &&
    !neighbours.get(source)?.some((other) => other.flux[0] > source.flux[0]);
  const dropped = new Set(zone.sources.filter((source) => !isSound(source)));
  for (const source of dropped) {
    subtractSource(zone, source, -1);
    if (source.twin) source.twin.twin = null;
  }
  zone.sources = zone.sources.filter((source) => !dropped.has(source));
}
