// Stars, profiles and the ground are fitted in turn, each with the others held, from the brightest stars down.

import { compose, invert, mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { MOSTLY_STARS, takeCensus } from './census.ts';
import { detectSources, settleClutter } from './detect.ts';
import { fitFading } from './fit-fading.ts';
import { fitProfile, profileStars } from './fit-profile.ts';
import { sourceFitter } from './fit-source.ts';
import { findGround, improveGround } from './ground.ts';
import { judgeShapes, LEAST_SIGNIFICANCE, prune } from './judge.ts';
import { neighboursOf } from './neighbours.ts';
import type { Night } from './open-zone.ts';
import { openZone, typicalWidth } from './open-zone.ts';
import { fitStarNoise } from './star-noise.ts';
import type { ZoneSurvey } from './survey.ts';
import { surveyZone } from './survey.ts';
import type { Source, Zone } from './zone.ts';
import { redraw, subtractSource } from './zone.ts';

/** For each round, how many deviations a new source must stand out by. Null looks for none. */
const THRESHOLDS = [15, null, 4.6, 4.6, null];
const FIRST_JUDGED_ROUND = 1;
/** By this round, the faint stars in the bright ones' wings are known. */
const FIRST_FADED_ROUND = 3;
/** A source may fall this low while its neighbours and the profiles are still settling. */
const LEAST_WHILE_SETTLING = 3.5;
const MOST_STEPS = 8;
/** In deviations: a source that moves by more is fitted again, and so are its neighbours. */
const SETTLED = 0.7;

/** Sources under this significance lose nothing by a profile that is a round old, and gain nothing from many steps. */
const FAINT = 20;
const FAINT_STEPS = 1;

const isFaint = ({ findings, twin }: Source): boolean => findings !== null && findings.significance < FAINT && !twin;

function fitSources(zone: Zone, first: readonly Source[]): void {
  if (first.length === 0) return;
  const neighbours = neighboursOf(zone.sources, 1.7 * zone.width);
  zone.tile.heap.scoped(() => {
    const refit = sourceFitter(zone);
    let due = first;
    for (let step = 0; step < MOST_STEPS && due.length > 0; step++) {
      const moved = due.filter((source) => refit(source) > SETTLED && (step < FAINT_STEPS || !isFaint(source)));
      due = [
        ...new Set(moved.flatMap((source) => [source, ...(isFaint(source) ? [] : (neighbours.get(source) ?? []))])),
      ];
    }
  });
}

/** The reference defines places and fluxes: where it wants to change, the stars and the other frames do instead. */
function fitProfiles(zone: Zone, fading?: number): void {
  const { shots, sources } = zone;
  const own = shots[zone.reference];
  const fromFrame = invert(own.toFrame);
  const stars = profileStars(zone);
  for (const shot of shots) fitProfile(zone, shot, stars, fading);
  const [drift, { transparency }] = [compose(fromFrame, own.toFrame), own];
  for (const shot of shots) {
    if (shot.isMovable) shot.toFrame = compose(shot.toFrame, invert(drift));
    shot.transparency /= transparency;
  }
  sources.forEach((source) => {
    const place = mapPoint(drift, source.x, source.y);
    source.x = place[0];
    source.y = place[1];
    for (let colour = 0; colour < source.flux.length; colour++) source.flux[colour] *= transparency;
  });
  zone.width = typicalWidth(shots);
  redraw(zone);
}

/** The first sources leave the weights stale, until the ground is found again. */
function addSources(zone: Zone, least: number): void {
  const found = detectSources(zone, least);
  zone.sources.push(...found);
  if (zone.sources.length === found.length) {
    // The brightest stars' weights depend on their light, which the first fits change by far.
    for (let pass = 0; pass < 2; pass++) {
      redraw(zone);
      fitSources(zone, found);
    }
  } else {
    for (const source of found) subtractSource(zone, source);
    fitSources(zone, found);
  }
}

/** Finds the stars of `core`, which lies within `area`. */
export function studyZone(space: SolverSpace, night: Night, area: Rectangle, core: Rectangle): ZoneSurvey {
  return space.heap.scoped(() => {
    const zone = openZone(space, night, area);
    findGround(zone);
    THRESHOLDS.forEach((least, round) => {
      const isLast = round === THRESHOLDS.length - 1;
      if (least !== null) addSources(zone, least);
      prune(zone, LEAST_WHILE_SETTLING);
      if (least !== null) findGround(zone);
      const { starShare } = takeCensus(zone);
      fitProfiles(zone, round >= FIRST_FADED_ROUND ? fitFading(zone) : undefined);
      if (least === null) improveGround(zone);
      if (isLast) settleClutter(zone);
      fitSources(zone, isLast ? zone.sources : zone.sources.filter((source) => !isFaint(source)));
      zone.noise = fitStarNoise(zone);
      for (const layer of zone.shots.flatMap(({ layers }) => layers)) layer.weigh(zone.noise, zone.clutter);
      if (round < FIRST_JUDGED_ROUND) return;
      judgeShapes(zone, !isLast && starShare > MOSTLY_STARS);
      fitSources(
        zone,
        zone.sources.filter(({ findings }) => !findings),
      );
    });
    prune(zone, LEAST_SIGNIFICANCE);
    return surveyZone(zone, core, takeCensus(zone));
  });
}
