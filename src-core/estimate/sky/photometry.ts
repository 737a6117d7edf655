// A star's light in one frame: its profile is fitted again to that frame alone, with its place held and all else taken
// out. Pixels are weighed by their photons' noise only. That makes a bright star's flux nearly a plain sum, which
// hardly depends on the profile.

import { mapPoint } from '../../image/homography.ts';
import { roundUp } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { LightFlag } from '../../model/stars/sky.ts';
import { addStarlight } from '../../model/stars/starlight.ts';
import { clamp, sumOf } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
import { neighboursOf, type Shot, type Source, type Zone } from './zone.ts';

/** In units of the shot's profile, and as the mean of the colours. */
export interface Light {
  readonly flux: number;
  readonly variance: number;
  readonly flag: LightFlag;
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

interface Fit {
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
/** In deviations of χ²: a misfit that no one pixel shows, such as a satellite's trail. */
const MOST_MISFIT = 5;
/** The light that must be inferred from the profile is known to this many times its slack. */
const INFERRED_ERROR = 2;
const MOST_PASSES = 4;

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

/** What the smooth sky missed around a star, and the variance of that. Zero where too little of the sky shows. */
function skyAround(layer: Layer, place: readonly number[], inner: number, outer: number): [number, number] {
  const [residual, weights] = [layer.planes.view(layer.residual), layer.planes.view(layer.weights)];
  let [sum, total, count] = [0, 0, 0];
  visitDisc(layer, place, outer, (at, across, down) => {
    if (at < 0 || across * across + down * down <= inner * inner) return;
    if (!(weights[at] > 0) || weights[at] * residual[at] ** 2 > NOT_SKY ** 2) return;
    sum += weights[at] * residual[at];
    total += weights[at];
    count++;
  });
  return count < LEAST_RING_PIXELS ? [0, 0] : [sum / total, 1 / total];
}

/** `drawn` is the flux with which the star has been taken out of the residual. */
function readPixels(
  { noise: { photon, slack }, tile: { heap, kernels } }: Zone,
  { table, transparency }: Shot,
  layer: Layer,
  { place, flux, drawn }: { place: readonly number[]; flux: number; drawn: number },
): { pixels: Pixel[]; skyVariance: number } {
  const width = Math.max(1.5, table.width) * Math.sqrt(layer.canvas.step);
  const radius = clamp(table.reachOf(transparency * flux, layer.noise), RADIUS.least * width, RADIUS.most * width);
  const [places, across, down]: number[][] = [[], [], []];
  visitDisc(layer, place, radius, (at, u, v) => {
    places.push(at);
    across.push(u);
    down.push(v);
  });
  const [sky, skyVariance] = skyAround(layer, place, radius, radius + RING_WIDTH * width);
  return heap.scoped(() => {
    const room = roundUp(places.length, 4);
    const [out, ofAcross, ofDown]: Pointer[] = [0, 1, 2].map(() => heap.allocate(room));
    heap.floats(ofAcross, room).set(across);
    heap.floats(ofDown, room).set(down);
    kernels.readProfile(out, table.pointer, ofAcross, ofDown, 0, 0, room);
    const shares = heap.floats(out, room);
    const [residual, weights, light] = [layer.residual, layer.weights, layer.light].map((one) =>
      layer.planes.view(one),
    );
    const pixels = places.map((at, index): Pixel => {
      const share = shares[index];
      const isGood = at >= 0 && weights[at] > 0;
      const own = transparency * flux * share;
      return {
        x: across[index] / layer.canvas.step,
        y: down[index] / layer.canvas.step,
        share,
        value: isGood ? residual[at] + drawn * share - sky : 0,
        others: isGood ? Math.max(0, light[at] - own) : 0,
        skyVariance: layer.noise ** 2,
        doubt: isGood ? Math.max(0, 1 / weights[at] - layer.noise ** 2 - photon * light[at] - (slack * own) ** 2) : 0,
        state: isGood ? 'good' : layer.clipped.has(at) ? 'saturated' : 'lost',
      };
    });
    return { pixels, skyVariance };
  });
}

function varianceOf({ skyVariance, others, share }: Pixel, flux: number, { noise }: Zone): number {
  return skyVariance + noise.photon * (others + Math.max(0, flux * share));
}

/** By weighted least squares, with the weights that a star of this flux has. */
function fitFlux(zone: Zone, pixels: readonly Pixel[], guess: number, skyVariance: number): Fit {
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

/** It drops the pixels that a ray hit, with those next to them. Null if the rest still do not look like a star. */
function fitAroundHits(zone: Zone, pixels: readonly Pixel[], guess: number, skyVariance: number): Fit | null {
  const { slack } = zone.noise;
  for (let hits = 0; hits <= MOST_HITS; hits++) {
    const fit = fitFlux(zone, pixels, fitFlux(zone, pixels, guess, skyVariance).flux || 0, skyVariance);
    let [worst, greatest, misfit, count] = [pixels[0], 0, 0, 0];
    for (const pixel of pixels) {
      if (pixel.state !== 'good') continue;
      const light = fit.flux * pixel.share;
      const square =
        (pixel.value - light) ** 2 / (varianceOf(pixel, fit.flux, zone) + pixel.doubt + (slack * light) ** 2);
      if (square > greatest) {
        worst = pixel;
        greatest = square;
      }
      misfit += square;
      count++;
    }
    if (greatest <= HIT ** 2) return misfit > count + MOST_MISFIT * Math.sqrt(2 * count) ? null : fit;
    for (const pixel of pixels) {
      if (pixel.state === 'good' && Math.hypot(pixel.x - worst.x, pixel.y - worst.y) < 1.5) pixel.state = 'hit';
    }
  }
  return null;
}

function flagOf(fit: Fit | null): LightFlag {
  if (!fit) return LightFlag.disturbed;
  if (!(fit.missing.lost <= MOST_LOST)) return LightFlag.missing;
  if (fit.missing.hit > MOST_HIT) return LightFlag.disturbed;
  if (!Number.isFinite(fit.flux)) return LightFlag.missing;
  return fit.missing.saturated > 0 ? LightFlag.saturated : LightFlag.good;
}

/** Where a colour differs plainly from what was `drawn`, the residual is mended, for the neighbours' sake. */
function measureStar(zone: Zone, shot: Shot, star: Source, drawn: number[]): Light & { hasChanged: boolean } {
  const place = mapPoint(shot.toFrame, star.x, star.y);
  let hasChanged = false;
  const colours = star.flux.map((flux, colour) => {
    const layers = shot.layers.filter((layer) => layer.colour === colour);
    const read = layers.map((layer) => readPixels(zone, shot, layer, { place, flux, drawn: drawn[colour] }));
    const skyVariance = sumOf(read, (one) => one.skyVariance) / read.length ** 2;
    const pixels = read.flatMap((one) => one.pixels);
    const fit = fitAroundHits(zone, pixels, drawn[colour], skyVariance);
    const flag = flagOf(fit);
    if (!fit || flag > LightFlag.saturated) return { flux: Number.NaN, variance: Number.NaN, flag };
    const change = fit.flux - drawn[colour];
    if (change ** 2 > CHANGED ** 2 * fit.variance) {
      for (const { residual, canvas, noise } of layers)
        addStarlight(residual, canvas, shot.table, place, -change, noise);
      drawn[colour] = fit.flux;
      hasChanged = true;
    }
    return { ...fit, flag };
  });
  return {
    flux: sumOf(colours, ({ flux }) => flux) / colours.length,
    variance: sumOf(colours, ({ variance }) => variance) / colours.length ** 2,
    flag: Math.max(...colours.map(({ flag }) => flag)) as LightFlag,
    hasChanged,
  };
}

/** For each shot, each star's light. It leaves the residuals changed, so the zone must be done with them. */
export function measureLights(zone: Zone, stars: readonly Source[]): Light[][] {
  const neighbours = neighboursOf(stars, RADIUS.most * zone.width);
  const brightestFirst = stars.toSorted((first, second) => sumOf(second.flux, Number) - sumOf(first.flux, Number));
  return zone.shots.map((shot) => {
    const drawn = new Map(stars.map((star) => [star, star.flux.map((flux) => shot.transparency * flux)]));
    const lights = new Map<Source, Light>();
    const due = new Set(stars);
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      for (const star of brightestFirst) {
        if (!due.delete(star)) continue;
        const light = measureStar(zone, shot, star, drawn.get(star) ?? []);
        lights.set(star, light);
        if (light.hasChanged) for (const other of neighbours.get(star) ?? []) due.add(other);
      }
    }
    return stars.flatMap((star) => lights.get(star) ?? []);
  });
}
