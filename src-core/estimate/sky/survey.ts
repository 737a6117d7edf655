// What a zone's fit leaves for the rest of the run.

import { mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { pointsAcross } from '../../image/regions.ts';
import { FWHM_PER_SIGMA } from '../../model/optics/spread.ts';
import { lightOf } from '../../model/stars/profile.ts';
import type { CompactSource, Sighting, Star, StarNoise } from '../../model/stars/sky.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Census } from './census.ts';
import { neighboursOf } from './neighbours.ts';
import { measureLights } from './photometry.ts';
import { distanceOutside, SEAM } from './seams.ts';
import type { ZoneLights } from './transparency.ts';
import type { Shot, Source, Zone } from './zone.ts';
import { BLENDING_REACH, blendingOf, isPoint } from './zone.ts';

export interface ShotSurvey extends Sighting {
  /** The transparency for all of a star's light, and so for a nebula's. */
  readonly gain: number;
  /** The deviation of the sky's noise. Null if the frame does not show the zone. */
  readonly noise: number | null;
  /** For each colour, the frame's own sky at each of the zone's `places`. */
  readonly glow: readonly (readonly number[])[];
}

export interface ZoneSurvey {
  readonly area: Rectangle;
  readonly stars: readonly Star[];
  readonly lights: ZoneLights;
  readonly compactSources: readonly CompactSource[];
  readonly census: Census;
  readonly noise: StarNoise;
  readonly places: readonly (readonly [number, number])[];
  readonly shots: readonly ShotSurvey[];
}

/**
 * All stars share the errors of the reference's profile, which no number of frames lessens: in its light, as a share,
 * and in its centre, in star widths. On simulated skies they are this large, and grow with the profile's slack.
 */
const SHARED_ERROR = { flux: 0.012, fluxBySlack: 0.25, place: 0.005 };

/** The ground under a star is measured from the same pixels, which adds this much to its errors. */
const GROUND_ERROR = 1.15;
/** A frame's turn and scale are fitted too, which makes the variance of its place this much larger in the outer parts. */
const TILTING = 5;

function describeStar(
  zone: Zone,
  source: Source,
  neighbours: readonly Source[],
  light: number,
  anchorStd: number,
): Star[] {
  const { x, y, flux, findings, galaxyChance, galaxySize } = source;
  if (!findings || !isPoint(source)) return [];
  const blending = blendingOf(zone, source, neighbours);
  const share = (SHARED_ERROR.flux + SHARED_ERROR.fluxBySlack * zone.noise.slack) * (findings.saturated ? 3 : 1);
  const [xStd, yStd] = [findings.xStd, findings.yStd].map((std) =>
    Math.hypot(GROUND_ERROR * blending * std, SHARED_ERROR.place * zone.width, anchorStd),
  );
  const fluxStd = findings.fluxStd.map(
    (std, colour) => light * Math.hypot(GROUND_ERROR * blending * std, share * flux[colour]),
  );
  const star = {
    x,
    y,
    xStd,
    yStd,
    flux: flux.map((value) => light * value),
    fluxStd,
    saturated: findings.saturated,
    galaxyChance,
    galaxyVariance: galaxySize * (zone.width / FWHM_PER_SIGMA) ** 2,
  };
  return [xStd, yStd, ...fluxStd].every(Number.isFinite) ? [star] : [];
}

function describeCompactSource(
  { width }: Zone,
  { x, y, flux, galaxyChance, galaxySize }: Source,
  light: number,
): CompactSource {
  const variance = galaxyChance * galaxySize * (width / FWHM_PER_SIGMA) ** 2;
  return { x, y, flux: flux.map((value) => light * value), variance, sharpening: null };
}

function describeShot(
  { layers, toFrame, transparency, table: { profile } }: Shot,
  zone: Zone,
  places: ZoneSurvey['places'],
  light: number,
): ShotSurvey {
  const glow = zone.ground.map((_, colour) => {
    const own = layers.filter((layer) => layer.colour === colour);
    return places.map((place) => {
      const [x, y] = mapPoint(toFrame, ...place);
      return (
        sumOf(
          own,
          ({ glow: [level, across, down], canvas }) =>
            level + (across * (x - canvas.x) + down * (y - canvas.y)) / canvas.step,
        ) / own.length
      );
    });
  });
  const noise = Math.sqrt(sumOf(layers, (layer) => layer.noise ** 2) / layers.length) || null;
  return {
    toFrame,
    profile,
    transparency: transparency / light,
    gain: (transparency * lightOf(profile)) / light,
    noise,
    glow,
  };
}

function describeLights(zone: Zone, listed: readonly { source: Source; star: Star }[]): ZoneLights {
  const sources = listed.map(({ source }) => source);
  return {
    levels: listed.map(({ star }) => sumOf(star.flux, Number) / star.flux.length),
    ...measureLights(zone, sources),
  };
}

export function surveyZone(zone: Zone, core: Rectangle, census: Census): ZoneSurvey {
  const light = lightOf(zone.shots[zone.reference].table.profile);
  const neighbours = neighboursOf(zone.sources, BLENDING_REACH * zone.width);
  const isOwn = (source: Source): boolean => distanceOutside(core, source) < SEAM.overlap * zone.width;
  // Places count from the reference frame, whose own is known only as well as its stars alone tell it.
  const anchorStd = Math.sqrt(
    (TILTING * zone.shots.length) /
      sumOf(zone.sources, ({ findings }) => (findings?.xStd ?? Number.POSITIVE_INFINITY) ** -2),
  );
  const places = pointsAcross(core, 3);
  const listed = zone.sources
    .filter(isOwn)
    .flatMap((source) =>
      describeStar(zone, source, neighbours.get(source) ?? [], light, anchorStd).map((star) => ({ source, star })),
    );
  return {
    area: core,
    stars: listed.map(({ star }) => star),
    lights: describeLights(zone, listed),
    compactSources: zone.sources
      .filter((source) => isOwn(source) && !isPoint(source))
      .map((source) => describeCompactSource(zone, source, light)),
    census,
    noise: zone.noise,
    places,
    shots: zone.shots.map((shot) => describeShot(shot, zone, places, light)),
  };
}
