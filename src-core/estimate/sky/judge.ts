// A false star is invented detail. So a source must have a star's shape, or be two that do.

import { axesOf, FWHM_PER_SIGMA, meanVariance } from '../../model/optics/spread.ts';
import { sumOf } from '../../numeric/statistics.ts';
import { neighboursOf } from './neighbours.ts';
import type { Source, Zone } from './zone.ts';
import { BLENDING_REACH, blendingOf, clutterAt, createSource, isClippedAt, subtractSource, valueAt } from './zone.ts';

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
/** A source is part of a heap if it has so many peers, with this share of its flux, within so many star widths. */
const BLEND = { peers: 3, share: 0.3, reach: 1.7 };
/** In radians: how far three peers may be from a straight line, and still make a row. */
const ROW_BEND = 0.35;
/** How far out the ground is compared, in star widths, and the share of a source's height that it may rise by. */
const MOUND = { reach: 3, share: 0.2 };
/** Beside a star that is this many times brighter, a source may be only the error of that star's fit. */
const FAR_BRIGHTER = 20;
const LONGEST_BLEED = 60;
const MOST_MARGIN = 1.8;

type Shape = 'star' | 'long' | 'other';

function groundAt(zone: Zone, x: number, y: number): number {
  let height = 0;
  for (let colour = 0; colour < zone.ground.length; colour++) height += valueAt(zone, zone.ground[colour], x, y);
  return height;
}

/** Whether the ground rises under a source by a notable share of its height, as a galaxy's body does under its core. */
function isOnMound(zone: Zone, { x, y, flux }: Source): boolean {
  const reach = MOUND.reach * zone.width;
  const beside = groundAt(zone, x + reach, y) + groundAt(zone, x - reach, y);
  const around = (beside + groundAt(zone, x, y + reach) + groundAt(zone, x, y - reach)) / 4;
  return groundAt(zone, x, y) - around > (MOUND.share * sumOf(flux, Number)) / (1.5 * zone.width ** 2);
}

function shapeOf(zone: Zone, source: Source): Shape {
  const { width, noise } = zone;
  const { findings, isExtended } = source;
  if (!findings) return 'star';
  if (isOnMound(zone, source)) return 'other';
  const variance = (width / FWHM_PER_SIGMA) ** 2;
  const fixed = variance * (findings.saturated ? SATURATED_EXCESS : USUAL_EXCESS + EXCESS_BY_SLACK * noise.slack);
  // The model gives an extended source's pixels little weight, which must not earn it the benefit of the doubt.
  const chance = isExtended ? 0 : (EXCESS_BY_CHANCE * findings.excessStd) / marginAt(zone, source);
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
  const { galaxyChance, galaxySize } = source;
  const twin = Object.assign(createSource(source.x - across, source.y - down, flux), {
    galaxyChance,
    galaxySize,
    twin: source,
  });
  Object.assign(source, { x: source.x + across, y: source.y + down, findings: null, twin });
  source.flux.splice(0, flux.length, ...flux);
  for (const each of [source, twin]) subtractSource(zone, each);
  return twin;
}

function liesBetween({ x, y }: Source, peers: readonly Source[]): boolean {
  if (peers.length < 2) return false;
  const headings = peers.map((peer) => Math.atan2(peer.y - y, peer.x - x));
  return headings.some((first) => headings.some((second) => Math.cos(first - second) < -Math.cos(ROW_BEND)));
}

/** Marks the sources that are not stars. With `splits`, one that is long is first tried as two. */
export function judgeShapes(zone: Zone, splits: boolean): void {
  const shapes = new Map(zone.sources.map((source) => [source, shapeOf(zone, source)]));
  const neighbours = neighboursOf(zone.sources, BLEND.reach * zone.width);
  const peersOf = (source: Source): Source[] =>
    neighbours.get(source)?.filter(({ flux }) => flux[0] > BLEND.share * source.flux[0]) ?? [];
  // Enough points can mimic any shape, so a heap of them proves nothing, and nor does a row along a streak.
  for (const source of neighbours.keys()) {
    const peers = peersOf(source);
    if ((peers.length >= BLEND.peers || liesBetween(source, peers)) && !source.findings?.saturated)
      shapes.set(source, 'other');
  }
  shapes.forEach((shape, source) => {
    const isPartOfOther = peersOf(source).some(
      (peer) => shapes.get(peer) === 'other' && peer.flux[0] > source.flux[0] / 2,
    );
    const maySplit = splits && source.twin === undefined && !source.isExtended && !isPartOfOther;
    if (shape === 'long' && maySplit) zone.sources.push(split(zone, source));
    else
      source.isExtended = shape !== 'star' || isPartOfOther || (shapes.get(source.twin as Source) ?? 'star') !== 'star';
  });
}

/** A nebula's knots are far more often extreme than noise is, so a star must stand further above them. */
function marginAt(zone: Zone, source: Source): number {
  return Math.min(MOST_MARGIN, clutterAt(zone, source) ** 0.5);
}

/** Whether saturated pixels join two sources in any frame: the fainter is then charge that bled from the other. */
function areJoined({ shots }: Zone, first: Source, second: Source): boolean {
  const steps = Math.ceil(Math.hypot(first.x - second.x, first.y - second.y));
  const [across, down] = [(second.x - first.x) / steps, (second.y - first.y) / steps];
  return shots.some((shot) => {
    let clear = 0;
    for (let step = 0; step < steps && steps - clear >= 0.7 * steps; step++)
      if (!isClippedAt(shot, first.x + across * step, first.y + down * step)) clear++;
    return steps - clear >= 0.7 * steps;
  });
}

/** Drops the sources that are too faint to be sure of, have left the zone, or have run into a brighter one. */
export function prune(zone: Zone, least: number): void {
  const { x, y, width, height } = zone.area;
  const neighbours = neighboursOf(zone.sources, CLOSEST_PAIR * zone.width);
  const strengthOf = ({ findings }: Source): number => findings?.significance ?? Number.POSITIVE_INFINITY;
  const saturated = zone.sources.filter(({ findings }) => findings?.saturated);
  const hasBled = (source: Source): boolean =>
    saturated.some(
      (other) =>
        other.flux[0] > source.flux[0] &&
        Math.hypot(other.x - source.x, other.y - source.y) < LONGEST_BLEED &&
        areJoined(zone, source, other),
    );
  const near = neighboursOf(zone.sources, BLENDING_REACH * zone.width);
  const glareOn = (source: Source): number =>
    blendingOf(zone, source, near.get(source)?.filter(({ flux }) => flux[0] > FAR_BRIGHTER * source.flux[0]) ?? []);
  const isSure = (source: Source): boolean =>
    source.findings?.saturated
      ? source.flux[0] > 0 && !hasBled(source)
      : strengthOf(source) >= (source.isExtended ? 0 : least * marginAt(zone, source) * glareOn(source));
  const isSound = (source: Source): boolean =>
    isSure(source) &&
    Math.min(source.x - x, source.y - y, x + width - 1 - source.x, y + height - 1 - source.y) > -zone.width &&
    !neighbours.get(source)?.some((other) => other.flux[0] > source.flux[0]);
  const dropped = new Set(zone.sources.filter((source) => !isSound(source)));
  for (const source of dropped) {
    subtractSource(zone, source, -1);
    if (source.twin) source.twin.twin = null;
  }
  zone.sources = zone.sources.filter((source) => !dropped.has(source));
}
