// A matched filter over all frames finds what the model still lacks.

import { SPLINE_REACH } from '../../accumulate/stencil.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { meanVariance } from '../../model/optics/spread.ts';
import { summit } from '../../numeric/summit.ts';
import type { Layer } from './layer.ts';
import { neighboursOf } from './neighbours.ts';
import { createSource, type Shot, type Source, type Zone } from './zone.ts';

/** A Moffat function acts like a Gaussian of this much more variance than its core. */
const WIDER_THAN_CORE = 1.2;
const SPLINE_VARIANCE = 1 / 3;
/** A frame that differs from the rest by this many deviations saw a ray or a satellite there. */
const TRANSIENT = 4;
/** In star widths. */
const CLUTTER_WIDTH = 4;
/** A narrower window, and how many times its mean the noise's variance may seem there. */
const NEAR_CLUTTER = { width: 1.5, chance: 1.7 };
const LEAST_GAP = 0.9;
/** Noise that is cut off at twice its deviation keeps this share of its variance. Chance adds a tenth. */
const KEPT_VARIANCE = 0.92 * 1.1;

/** A saturated core has no weight and a flat top. Given both, and a dome, its star is found at its centre. */
function fillCores({ planes, clipped, noise }: Layer, weights: Pointer, residual: Pointer, width: number): void {
  planes.borrow(2, ([mask, dome]) => {
    const [isClipped, ofWeights, values] = [mask, weights, residual].map((plane) => planes.view(plane));
    for (const at of clipped) [isClipped[at], ofWeights[at]] = [values[at], noise ** -2];
    planes.smoothGaussian(dome, mask, width);
    planes.combine(residual, 1, residual, 3, dome);
  });
}

/** pull = precision · the flux that this frame alone would give a star at each place. */
function filterShot({ tile, width }: Zone, shot: Shot, [pull, precision]: readonly Pointer[], isFirst: boolean): void {
  const variance = WIDER_THAN_CORE * meanVariance(shot.table.profile.core);
  tile.borrow(2, ([sum, total]) => {
    for (const layer of shot.layers) {
      const { planes, patch, weights, residual } = layer;
      if (!isFirst || layer.clipped.size === 0) patch.spreadWeighted(sum, total, residual, weights);
      else
        planes.borrow(2, ([ofWeights, filled]) => {
          planes.copy(ofWeights, weights);
          planes.copy(filled, residual);
          fillCores(layer, ofWeights, filled, width);
          patch.spreadWeighted(sum, total, filled, ofWeights);
        });
    }
    const sigma = Math.sqrt(Math.max(0.1, variance - SPLINE_VARIANCE));
    for (const each of [sum, total]) tile.fold(each, SPLINE_REACH);
    tile.smoothGaussian(pull, sum, sigma);
    tile.smoothGaussian(precision, total, sigma);
    tile.scale(pull, shot.transparency, pull);
    tile.scale(precision, shot.transparency ** 2 / (4 * Math.PI * (sigma ** 2 + SPLINE_VARIANCE)), precision);
  });
}

/** The flux that fits best at each place, and that flux in deviations, without any one frame that stands alone. */
function filterAll(zone: Zone, flux: Pointer, score: Pointer, isFirst: boolean): void {
  const { tile } = zone;
  const { heap, kernels, grid } = tile;
  heap.scoped(() => {
    const [pull, precision, tally] = [tile.create(), tile.create(), heap.allocate(5 * grid.length)];
    for (const shot of zone.shots) {
      filterShot(zone, shot, [pull, precision], isFirst);
      kernels.tallyShot(tally, pull, precision, grid.length);
    }
    kernels.scoreTally(flux, score, tally, TRANSIENT, grid.length);
  });
}

/** Brings the clutter and the weights up to the scores' local variance, and the scores down. */
function measureClutter({ tile, clutter, width, shots, noise }: Zone, score: Pointer, isClear: boolean): void {
  tile.borrow(3, ([squares, cut, variance]) => {
    tile.multiply(squares, score, score);
    tile.multiply(squares, squares, clutter);
    tile.scale(variance, 4, clutter);
    const { kernels, grid } = tile;
    // The peaks are cut off, since they may be stars.
    for (let pass = 0; pass < 4; pass++) {
      kernels.cutPeaks(cut, 1 / KEPT_VARIANCE, squares, 4, variance, grid.length);
      tile.smoothGaussian(variance, cut, CLUTTER_WIDTH * width);
    }
    // At the edge of a nebula, the wide window is mostly plain sky.
    tile.smoothGaussian(cut, squares, NEAR_CLUTTER.width * width);
    kernels.renewClutter(clutter, score, variance, isClear ? 1 / NEAR_CLUTTER.chance : 0, cut, grid.length);
  });
  tile.extend(clutter, SPLINE_REACH);
  for (const layer of shots.flatMap(({ layers }) => layers)) layer.weigh(noise, clutter);
}

/** Measures the clutter that is left once all sources are known. */
export function settleClutter(zone: Zone): void {
  zone.tile.borrow(2, ([flux, score]) => {
    filterAll(zone, flux, score, false);
    measureClutter(zone, score, true);
  });
}

function isPeak(scores: Float32Array, at: number, stride: number): boolean {
  for (let row = at - stride; row <= at + stride; row += stride)
    if (Math.max(scores[row - 1], scores[row], scores[row + 1]) > scores[at]) return false;
  return true;
}

/** New sources, at the peaks that stand `least` times above the noise and the clutter. */
export function detectSources(zone: Zone, least: number): Source[] {
  const { tile, area, width, sources } = zone;
  const { origin, stride } = tile.grid;
  const peaks = tile.borrow(2, ([flux, score]) => {
    filterAll(zone, flux, score, sources.length === 0);
    measureClutter(zone, score, false);
    const places = tile.placesAbove(score, least);
    const [fluxes, scores] = [tile.view(flux), tile.view(score)];
    const found: Source[] = [];
    for (const at of places) {
      const [x, y] = [(at - origin) % stride, Math.floor((at - origin) / stride)];
      if (at < origin || x >= area.width || y >= area.height || !isPeak(scores, at, stride)) continue;
      const across = summit(scores[at - 1], scores[at], scores[at + 1]) || 0;
      const down = summit(scores[at - stride], scores[at], scores[at + stride]) || 0;
      found.push(
        createSource(
          area.x + x + across,
          area.y + y + down,
          zone.ground.map(() => fluxes[at]),
        ),
      );
    }
    return found;
  });
  const neighbours = neighboursOf([...sources, ...peaks], LEAST_GAP * width);
  const known = new Set(sources);
  const kept = (peak: Source): boolean =>
    !neighbours.get(peak)?.some((other) => known.has(other)) && Boolean(known.add(peak));
  return peaks.sort((first, second) => second.flux[0] - first.flux[0]).filter(kept);
}
