// A star's light in one frame: its profile is fitted again to that frame alone, with its place held and all else taken
// out. Pixels are weighed by their photons' noise only. That makes a bright star's flux nearly a plain sum, which
// hardly depends on the profile.

import { mapPoint } from '../../image/homography.ts';
import { roundUp } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { lightOf, ProfileTable } from '../../model/stars/profile.ts';
import { LightFlag } from '../../model/stars/sky.ts';
import { addStarlight } from '../../model/stars/starlight.ts';
import { clamp, median, normalScore, sumOf } from '../../numeric/statistics.ts';
import { fitProfile, profileStars } from './fit-profile.ts';
import type { Layer } from './layer.ts';
import { neighboursOf, redraw, type Shot, type Source, type Zone } from './zone.ts';

/** All of a star's light in one frame, as the mean of the colours. */
export interface Light {
  readonly flux: number;
  readonly variance: number;
  readonly flag: LightFlag;
  /** χ² for each pixel, with no allowance for what is around the star, and how many there were. */
  readonly misfit: number;
  readonly pixels: number;
}

/** The pixels of one colour near a star. */
interface Pixel {
  readonly x: number;
  readonly y: number;
  /** The share of the star's light that falls on it. */
  readonly share: number;
  /** With the star put back, and the sky around it taken out. */
  value: number;
  /** The light of other stars. */
  readonly others: number;
  readonly skyVariance: number;
  /** What the model may miss besides the star itself: a nebula's fine structure, and neighbours' shapes. */
  readonly doubt: number;
  state: 'good' | 'saturated' | 'lost' | 'hit';
}

interface Fit extends Pick<Light, 'misfit' | 'pixels'> {
  readonly flux: number;
  readonly variance: number;
  /** Of its precision that each kind of unusable pixel took away. */
  readonly missing: Readonly<Record<Pixel['state'], number>>;
}

/** In star widths: the least and the greatest radius that is fitted, and the width of the ring of sky around it. */
const RADIUS = { least: 1.3, most: 3.5 };
const RING_WIDTH = 1.5;
const LEAST_RING_PIXELS = 12;
/** In deviations: a pixel that is a ray's, one that is no sky, and a change of flux that the neighbours are told of. */
const HIT = 4.5;
const NOT_SKY = 3;
const CHANGED = 4;
const MOST_HITS = 3;
/** A star is not measured once this share of its precision is off the frame or masked, or this share is hit. */
const MOST_LOST = 0.4;
const MOST_HIT = 0.15;
/** In deviations of χ², over what is usual for the star: a misfit that no one pixel shows, such as a satellite's trail. */
const MOST_MISFIT = 4.5;
/** The light that must be inferred from the profile is known to this many times its slack. */
const INFERRED_ERROR = 2;
const MOST_PASSES = 4;
/** A neighbour within one star width, with this share of a star's flux, may pass its changes on to it. */
const BLENDING_SHARE = 0.1;

/** A shot, and the profile that is fitted to it, which need not be the one that its stars are drawn with. */
type FittedShot = Shot & { readonly fitted: ProfileTable };

interface Target extends Source {
  /** The inner radius of its ring of sky. It is the same in all frames, so that a nebula in it is too. */
  readonly ring: number;
  readonly isBlended: boolean;
}

/** Calls `visit` for each place of the layer's lattice within a radius of a star, with -1 for those off the layer. */
function visitDisc(
  { canvas }: Layer,
  [x, y]: readonly number[],
  radius: number,
  visit: (at: number, across: number, down: number) => void,
): void {
  const { step, width, height, stride } = canvas;
  const [left, top] = [x - canvas.x, y - canvas.y];
  for (let row = Math.ceil((top - radius) / step); row * step <= top + radius; row++) {
    const down = row * step - top;
    const half = Math.sqrt(Math.max(0, radius * radius - down * down));
    for (let column = Math.ceil((left - half) / step); column * step <= left + half; column++) {
      const isInside = row >= 0 && row < height && column >= 0 && column < width;
      visit(isInside ? row * stride + column : -1, column * step - left, down);
    }
  }
}

/** How far a star of this flux stands above the noise. */
function radiusOf(table: ProfileTable, { canvas, noise }: Layer, flux: number): number {
  const width = Math.max(1.5, table.width) * Math.sqrt(canvas.step);
  return clamp(table.reachOf(flux, noise), RADIUS.least * width, RADIUS.most * width);
}

/** What the smooth sky missed around a star, and the variance of that. Zero where too little of the sky shows. */
function skyAround({ noise, width }: Zone, layer: Layer, place: readonly number[], inner: number): [number, number] {
  const [residual, weights, light] = [layer.residual, layer.weights, layer.light].map((one) => layer.planes.view(one));
  let [sum, total, variance, count] = [0, 0, 0, 0];
  visitDisc(layer, place, inner + RING_WIDTH * width * Math.sqrt(layer.canvas.step), (at, across, down) => {
    if (at < 0 || across * across + down * down <= inner * inner) return;
    const weight = weights[at];
    if (!(weight > 0) || weight * residual[at] ** 2 > NOT_SKY ** 2) return;
    sum += weight * residual[at];
    total += weight;
    variance += weight ** 2 * (layer.noise ** 2 + noise.photon * Math.max(0, light[at]));
    count++;
  });
  return count < LEAST_RING_PIXELS ? [0, 0] : [sum / total, variance / total ** 2];
}

/** `drawn` is the flux with which the star has been taken out of the residual. */
function readPixels(
  zone: Zone,
  { table, transparency, fitted }: FittedShot,
  layer: Layer,
  { place, flux, drawn, ring }: { place: readonly number[]; flux: number; drawn: number; ring: number },
): { pixels: Pixel[]; skyVariance: number } {
  const [{ photon, slack }, { heap, kernels }] = [zone.noise, zone.tile];
  const radius = radiusOf(table, layer, transparency * flux);
  const [places, across, down]: number[][] = [[], [], []];
  visitDisc(layer, place, radius, (at, u, v) => {
    places.push(at);
    across.push(u);
    down.push(v);
  });
  const [sky, skyVariance] = skyAround(zone, layer, place, ring);
  return heap.scoped(() => {
    const room = roundUp(places.length, 4);
    const [out, ofDrawn, ofAcross, ofDown]: Pointer[] = [0, 1, 2, 3].map(() => heap.allocate(room));
    heap.floats(ofAcross, room).set(across);
    heap.floats(ofDown, room).set(down);
    kernels.readProfile(out, fitted.pointer, ofAcross, ofDown, 0, 0, room);
    kernels.readProfile(ofDrawn, table.pointer, ofAcross, ofDown, 0, 0, room);
    const [shares, asDrawn] = [heap.floats(out, room), heap.floats(ofDrawn, room)];
    const [residual, weights, light] = [layer.residual, layer.weights, layer.light].map((one) =>
      layer.planes.view(one),
    );
    const pixels = places.map((at, index): Pixel => {
      const share = shares[index];
      const isGood = at >= 0 && weights[at] > 0;
      const own = transparency * flux * asDrawn[index];
      return {
        x: across[index] / layer.canvas.step,
        y: down[index] / layer.canvas.step,
        share,
        value: isGood ? residual[at] + drawn * asDrawn[index] - sky : 0,
        others: isGood ? Math.max(0, light[at] - own) : 0,
        skyVariance: layer.noise ** 2,
        doubt: isGood ? Math.max(0, 1 / weights[at] - layer.noise ** 2 - photon * light[at] - (slack * own) ** 2) : 0,
        state: isGood ? 'good' : layer.clipped.has(at) ? 'saturated' : 'lost',
      };
    });
    return { pixels, skyVariance };
  });
}

function readColour(
  zone: Zone,
  shot: FittedShot,
  star: Target,
  colour: number,
  drawn: number,
): { pixels: Pixel[]; skyVariance: number } {
  const seen = { place: mapPoint(shot.toFrame, star.x, star.y), flux: star.flux[colour], drawn, ring: star.ring };
  const read = shot.layers
    .filter((layer) => layer.colour === colour)
    .map((layer) => readPixels(zone, shot, layer, seen));
  return {
    pixels: read.flatMap(({ pixels }) => pixels),
    skyVariance: sumOf(read, (one) => one.skyVariance) / read.length ** 2,
  };
}

function varianceOf({ skyVariance, others, share }: Pixel, flux: number, { noise }: Zone): number {
  return skyVariance + noise.photon * (others + Math.max(0, flux * share));
}

/** By weighted least squares, with the weights that a star of this flux has. */
function fitFlux(
  zone: Zone,
  pixels: readonly Pixel[],
  guess: number,
  skyVariance: number,
): Omit<Fit, 'misfit' | 'pixels'> {
  const missing = { good: 0, saturated: 0, lost: 0, hit: 0 };
  let [sum, ofSky, ofOthers, whole] = [0, 0, 0, 0];
  for (const pixel of pixels) {
    const weight = pixel.share / varianceOf(pixel, guess, zone);
    missing[pixel.state] += weight * pixel.share;
    whole += weight * pixel.share;
    if (pixel.state !== 'good') continue;
    sum += weight * pixel.value;
    ofSky += weight;
    ofOthers += weight * pixel.others;
  }
  const precision = missing.good;
  const flux = sum / precision;
  const { slack } = zone.noise;
  const inferred = INFERRED_ERROR * slack * flux * (1 - precision / whole);
  const variance =
    1 / precision + (skyVariance * ofSky ** 2 + (slack * ofOthers) ** 2) / precision ** 2 + inferred ** 2;
  for (const state of ['saturated', 'lost', 'hit'] as const) missing[state] /= whole;
  return { flux, variance, missing };
}

/** It drops the pixels that a ray hit, with those next to them. Null if there are too many. */
function fitAroundHits(zone: Zone, pixels: readonly Pixel[], guess: number, skyVariance: number): Fit | null {
  const { slack } = zone.noise;
  for (let hits = 0; hits <= MOST_HITS; hits++) {
    const fit = fitFlux(zone, pixels, fitFlux(zone, pixels, guess, skyVariance).flux || 0, skyVariance);
    let [worst, greatest, misfit, count] = [pixels[0], 0, 0, 0];
    for (const pixel of pixels) {
      if (pixel.state !== 'good') continue;
      const light = fit.flux * pixel.share;
      const error = (pixel.value - light) ** 2;
      const variance = varianceOf(pixel, fit.flux, zone) + (slack * light) ** 2;
      const square = error / (variance + pixel.doubt);
      if (square > greatest) {
        worst = pixel;
        greatest = square;
      }
      misfit += error / variance;
      count++;
    }
    if (greatest <= HIT ** 2) return { ...fit, misfit: misfit / count, pixels: count };
    for (const pixel of pixels) {
      if (pixel.state === 'good' && Math.hypot(pixel.x - worst.x, pixel.y - worst.y) < 1.5) pixel.state = 'hit';
    }
  }
  return null;
}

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
    const flag = flagOf(fit, star);
    if (!fit || flag > LightFlag.clipped) return { flux: Number.NaN, variance: Number.NaN, flag, misfit: 0, pixels: 0 };
    const change = fit.flux - drawn[colour];
    if (change ** 2 > CHANGED ** 2 * fit.variance) {
      for (const { residual, canvas, noise } of shot.layers.filter((layer) => layer.colour === colour))
        addStarlight(residual, canvas, shot.table, place, -change, noise);
      drawn[colour] = fit.flux;
      hasChanged = true;
    }
    return { ...fit, flag };
  });
  const share = lightOf(shot.table.profile) / colours.length;
  const pixels = sumOf(colours, (one) => one.pixels);
  return {
    pixels,
    misfit: sumOf(colours, (one) => one.misfit * one.pixels) / pixels,
    flux: share * sumOf(colours, ({ flux }) => flux),
    variance: share ** 2 * sumOf(colours, ({ variance }) => variance),
    flag: Math.max(...colours.map(({ flag }) => flag)) as LightFlag,
    hasChanged,
  };
}

/** A nebula or a poor profile makes a star fit badly in every frame, and a trail or a ray in one. */
function withoutMisfits(curve: readonly Light[]): Light[] {
  const isMeasured = ({ flag }: Light): boolean => flag <= LightFlag.clipped;
  const usual = Math.max(1, median(curve.filter(isMeasured).map(({ misfit }) => misfit)));
  return curve.map((light) =>
    isMeasured(light) && normalScore(light.misfit / usual, light.pixels) > MOST_MISFIT
      ? { ...light, flag: LightFlag.disturbed }
      : light,
  );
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
  return stars.map((star) => withoutMisfits(byShot.flatMap((lights) => lights.get(star) ?? [])));
}
