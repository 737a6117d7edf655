// Each star's light in each frame of a zone, before the transparency is taken out.

import { mapPoint } from '../../image/homography.ts';
import { ProfileTable } from '../../model/stars/profile.ts';
import { LightFlag } from '../../model/stars/sky.ts';
import { addStarlight } from '../../model/stars/starlight.ts';
import { median, normalScore, sumOf } from '../../numeric/statistics.ts';
import { type FittedShot, isNearEdge, RADIUS, radiusOf, readColour, type Target } from './aperture.ts';
import { type Fit, fitAroundHits, fitFlux } from './fit-flux.ts';
import { fitProfile, profileStars } from './fit-profile.ts';
import { neighboursOf, redraw, type Shot, type Source, type Zone } from './zone.ts';

/** All of a star's light in one frame, as the mean of the colours. */
export interface Light extends Omit<Fit, 'missing'> {
  readonly flag: LightFlag;
}

/** A star is not measured once this share of its precision is masked or saturated, or this share is hit. */
const MOST_LOST = 0.4;
const MOST_HIT = 0.15;
/** In deviations of χ², over what is usual for the star: a misfit that no one pixel shows, such as a satellite's trail. */
const MOST_MISFIT = 4.5;
/** A ring of sky that is brighter than usual may hold a trail that misses the star, so this share of that is doubted. */
const RING_ERROR = 0.5;
/** A star that has changed by this many deviations has its neighbours measured again. */
const CHANGED = 4;
const MOST_PASSES = 4;
/** A neighbour within one star width, with this share of a star's flux, may pass its changes on to it. */
const BLENDING_SHARE = 0.1;

function flagOf(fit: Fit | null, { isBlended }: Target): LightFlag {
  if (!fit) return LightFlag.disturbed;
  if (!(fit.missing.lost <= MOST_LOST)) return LightFlag.missing;
  if (fit.missing.lost + fit.missing.saturated > MOST_LOST) return LightFlag.saturated;
  if (fit.missing.hit > MOST_HIT) return LightFlag.disturbed;
  if (!Number.isFinite(fit.flux)) return LightFlag.missing;
  if (fit.missing.saturated > 0) return LightFlag.clipped;
  return isBlended ? LightFlag.blended : LightFlag.good;
}

/** Where a colour differs plainly from what was `drawn`, the residual is mended, for the neighbours' sake. */
function measureStar(zone: Zone, shot: FittedShot, star: Target, drawn: number[]): Light & { hasChanged: boolean } {
  const place = mapPoint(shot.toFrame, star.x, star.y);
  let hasChanged = false;
  const colours = star.flux.map((_, colour) => {
    const { pixels, skyVariance } = readColour(zone, shot, star, colour, drawn[colour]);
    const fit = fitAroundHits(zone, pixels, drawn[colour], skyVariance);
    const flag = isNearEdge(shot, star, colour) ? LightFlag.missing : flagOf(fit, star);
    if (!fit || flag > LightFlag.clipped)
      return { flux: Number.NaN, variance: Number.NaN, flag, misfit: 0, pixels: 0, skyLight: 0 };
    const change = fit.flux - drawn[colour];
    if (change ** 2 > CHANGED ** 2 * fit.variance) {
      for (const { residual, canvas, noise } of shot.layers.filter((layer) => layer.colour === colour))
        addStarlight(residual, canvas, shot.table, place, -change, noise);
      drawn[colour] = fit.flux;
      hasChanged = true;
    }
    return { ...fit, flag };
  });
  const share = shot.table.light / colours.length;
  const pixels = sumOf(colours, (one) => one.pixels);
  return {
    pixels,
    skyLight: share * sumOf(colours, ({ skyLight }) => skyLight),
    misfit: sumOf(colours, (one) => one.misfit * one.pixels) / pixels,
    flux: share * sumOf(colours, ({ flux }) => flux),
    variance: share ** 2 * sumOf(colours, ({ variance }) => variance),
    flag: Math.max(...colours.map(({ flag }) => flag)) as LightFlag,
    hasChanged,
  };
}

/** A trail or a ray makes a star fit badly in one frame. A nebula or a poor profile does so in all, and widens its errors. */
function judgeMisfits(curve: readonly Light[]): Light[] {
  const measured = curve.filter(({ flag }) => flag <= LightFlag.clipped);
  const usualMisfit = Math.max(1, median(measured.map(({ misfit }) => misfit)));
  const usualSky = median(measured.map(({ skyLight }) => skyLight));
  return curve.map((light) => {
    const { flag, variance, misfit, pixels, skyLight } = light;
    if (flag > LightFlag.clipped) return light;
    if (normalScore(misfit / usualMisfit, pixels) > MOST_MISFIT) return { ...light, flag: LightFlag.disturbed };
    const widening = Math.max(1, misfit - 2 * Math.sqrt(2 / pixels));
    return { ...light, variance: widening * variance + (RING_ERROR * (skyLight - usualSky)) ** 2 };
  });
}

/**
 * The shot's profile was fitted as if no star varied, and has taken up a part of any change in a bright one. So those
 * are measured with the Moffat function alone, which cannot, and the profile is fitted again to their own fluxes.
 * `bright` are indices into the targets.
 */
function withOwnFluxes(
  whole: Zone,
  given: Shot,
  targets: readonly Target[],
  bright: readonly number[],
): { zone: Zone; shot: FittedShot; sources: Target[] } {
  const { space } = whole.tile;
  const { profile } = given.table;
  const withMoffat = { ...given, fitted: new ProfileTable(space, { ...profile, corrections: new Float32Array() }) };
  const shares = new Map<number, number>();
  for (const index of bright) {
    const expected = targets[index].flux.map((flux) => given.transparency * flux);
    const fits = expected.map((flux, colour) => {
      const { pixels, skyVariance } = readColour(whole, withMoffat, targets[index], colour, flux);
      return fitFlux(whole, pixels, flux, skyVariance);
    });
    const share = sumOf(fits, ({ flux }) => flux) / sumOf(expected, Number);
    if (share > 0 && fits.every(({ missing }) => missing.lost + missing.saturated < MOST_LOST))
      shares.set(index, share);
  }
  const usual = median([...shares.values()]) || 1;
  const sources = targets.map((target, index) => ({
    ...target,
    flux: target.flux.map((flux) => flux * (shares.get(index) ?? usual)),
  }));
  const table = new ProfileTable(space, profile);
  const shot = { ...given, table, fitted: table };
  const zone = { ...whole, shots: [shot], sources };
  redraw(zone);
  fitProfile(
    zone,
    shot,
    [...shares.keys()].map((index) => sources[index]),
  );
  redraw(zone);
  return { zone, shot, sources };
}

const fluxOf = ({ flux }: Source): number => sumOf(flux, Number);

function describeTargets({ sources, shots, reference, width }: Zone): Target[] {
  const { table, layers } =
    shots
      .slice(reference)
      .concat(shots)
      .find((shot) => shot.layers.length > 0) ?? shots[0];
  const close = neighboursOf(sources, width);
  return sources.map((source) => ({
    ...source,
    ring: Math.max(0, ...layers.map((layer) => radiusOf(table, layer, source.flux[layer.colour]))),
    isBlended: Boolean(close.get(source)?.some((other) => fluxOf(other) > BLENDING_SHARE * fluxOf(source))),
  }));
}

/** For each of the stars, its light in each shot. It leaves the layers changed, so the zone must be done with them. */
export function measureLights(whole: Zone, stars: readonly Source[]): Light[][] {
  const indices = new Map(whole.sources.map((source, index) => [source, index]));
  const indexOf = (source: Source): number => indices.get(source) ?? 0;
  const [targets, bright] = [describeTargets(whole), profileStars(whole).map(indexOf)];
  const neighbours = neighboursOf(stars, RADIUS.most * whole.width);
  const brightestFirst = stars.toSorted((first, second) => fluxOf(second) - fluxOf(first));
  const byShot = whole.shots.map((given) =>
    whole.tile.heap.scoped(() => {
      const { zone, shot, sources } = withOwnFluxes(whole, given, targets, bright);
      const drawn = sources.map(({ flux }) => flux.map((value) => shot.transparency * value));
      const lights = new Map<Source, Light>();
      const due = new Set(stars);
      for (let pass = 0; pass < MOST_PASSES; pass++) {
        for (const star of brightestFirst) {
          if (!due.delete(star)) continue;
          const light = measureStar(zone, shot, sources[indexOf(star)], drawn[indexOf(star)]);
          lights.set(star, light);
          if (light.hasChanged) for (const other of neighbours.get(star) ?? []) due.add(other);
        }
      }
      return lights;
    }),
  );
  return stars.map((star) => judgeMisfits(byShot.flatMap((lights) => lights.get(star) ?? [])));
}
