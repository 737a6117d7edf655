// Each star's light in each frame of a zone, before the transparency is taken out.

import { mapPoint } from '../../image/homography.ts';
import { ProfileTable } from '../../model/stars/profile.ts';
import { LightFlag } from '../../model/stars/sky.ts';
import { addStarlight } from '../../model/stars/starlight.ts';
import { median, normalScore, sumOf } from '../../numeric/statistics.ts';
import { Aperture, type Fit, RADIUS, radiusOf, type Target } from './aperture.ts';
import { fitProfile, profileStars } from './fit-profile.ts';
import { neighboursOf } from './neighbours.ts';
import { redraw, type Shot, type Source, type Zone } from './zone.ts';

/** All of a star's light in one frame, as the mean of the colours. */
export interface Light {
  flux: number;
  variance: number;
  /** See `Fit`. */
  skyLight: number;
  misfit: number;
  pixels: number;
  flag: LightFlag;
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
  if (!(fit.lost <= MOST_LOST)) return LightFlag.missing;
  if (fit.lost + fit.saturated > MOST_LOST) return LightFlag.saturated;
  if (fit.hit > MOST_HIT) return LightFlag.disturbed;
  if (!Number.isFinite(fit.flux)) return LightFlag.missing;
  if (fit.saturated > 0) return LightFlag.clipped;
  return isBlended ? LightFlag.blended : LightFlag.good;
}

/** Where a colour differs plainly from what was `drawn`, the residual is mended for the neighbours' sake, and `onChange` told. */
function measureStar(aperture: Aperture, shot: Shot, star: Target, drawn: number[], onChange: () => void): Light {
  const share = shot.table.light / drawn.length;
  let flux = 0;
  let variance = 0;
  let skyLight = 0;
  let misfit = 0;
  let pixels = 0;
  let worst: LightFlag = LightFlag.good;
  for (let colour = 0; colour < drawn.length; colour++) {
    const isNearEdge = aperture.isNearEdge(star, colour);
    const fit = isNearEdge ? null : aperture.fitAroundHits(star, colour, drawn[colour]);
    const flag = isNearEdge ? LightFlag.missing : flagOf(fit, star);
    if (flag > worst) worst = flag;
    if (!fit || flag > LightFlag.clipped) {
      flux = variance = Number.NaN;
      continue;
    }
    flux += share * fit.flux;
    variance += share * share * fit.variance;
    skyLight += share * fit.skyLight;
    misfit += fit.misfit * fit.pixels;
    pixels += fit.pixels;
    const change = fit.flux - drawn[colour];
    if (change * change <= CHANGED * CHANGED * fit.variance) continue;
    for (const { residual, canvas, noise } of shot.layers.filter((layer) => layer.colour === colour))
      addStarlight(residual, canvas, shot.table, mapPoint(shot.toFrame, star.x, star.y), -change, noise);
    drawn[colour] = fit.flux;
    onChange();
  }
  return { flux, variance, skyLight, misfit: misfit / pixels, pixels, flag: worst };
}

/** A trail or a ray makes a star fit badly in one frame. A nebula or a poor profile does so in all, and widens its errors. */
function judgeMisfits(curve: readonly Light[]): void {
  const measured = curve.filter(({ flag }) => flag <= LightFlag.clipped);
  const usualMisfit = Math.max(1, median(measured.map(({ misfit }) => misfit)));
  const usualSky = median(measured.map(({ skyLight }) => skyLight));
  for (const light of measured) {
    const { variance, misfit, pixels, skyLight } = light;
    const widening = Math.max(1, misfit - 2 * Math.sqrt(2 / pixels));
    if (misfit > usualMisfit && normalScore(misfit / usualMisfit, pixels) > MOST_MISFIT)
      light.flag = LightFlag.disturbed;
    else light.variance = widening * variance + (RING_ERROR * (skyLight - usualSky)) ** 2;
  }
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
): { aperture: Aperture; shot: Shot; sources: Target[] } {
  const { space } = whole.tile;
  const { profile } = given.table;
  const withMoffat = new Aperture(
    whole,
    given,
    new ProfileTable(space, { ...profile, corrections: new Float32Array() }),
  );
  const shares = new Map<number, number>();
  for (const index of bright) {
    const expected = targets[index].flux.map((flux) => given.transparency * flux);
    const fits = expected.map((flux, colour) => withMoffat.fit(targets[index], colour, flux));
    const share = sumOf(fits, ({ flux }) => flux) / sumOf(expected, Number);
    if (share > 0 && fits.every(({ lost, saturated }) => lost + saturated < MOST_LOST)) shares.set(index, share);
  }
  const usual = median([...shares.values()]) || 1;
  const sources = targets.map((target, index) => {
    const share = shares.get(index) ?? usual;
    return { ...target, flux: target.flux.map((flux) => flux * share) };
  });
  const table = new ProfileTable(space, profile);
  const shot = { ...given, table };
  const zone = { ...whole, shots: [shot], sources };
  redraw(zone);
  fitProfile(
    zone,
    shot,
    [...shares.keys()].map((index) => sources[index]),
  );
  redraw(zone);
  return { aperture: new Aperture(zone, shot, table), shot, sources };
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
  const order = brightestFirst.map(indexOf);
  const curves: Light[][] = targets.map(() => []);
  whole.shots.forEach((given, frame) => {
    whole.tile.heap.scoped(() => {
      const { aperture, shot, sources } = withOwnFluxes(whole, given, targets, bright);
      const drawn = sources.map(({ flux }) => flux.map((value) => shot.transparency * value));
      const isSettled = new Uint8Array(sources.length);
      for (let pass = 0; pass < MOST_PASSES; pass++) {
        for (const index of order) {
          if (isSettled[index]) continue;
          isSettled[index] = 1;
          curves[index][frame] = measureStar(aperture, shot, sources[index], drawn[index], () => {
            for (const other of neighbours.get(whole.sources[index]) ?? []) isSettled[indexOf(other)] = 0;
          });
        }
      }
    });
  });
  for (const index of order) judgeMisfits(curves[index]);
  return stars.map((star) => curves[indexOf(star)]);
}
