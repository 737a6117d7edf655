// The pixels of one star in one frame, with its neighbours and the sky around it taken out.

import { mapPoint } from '../../image/homography.ts';
import { roundUp } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { ProfileTable } from '../../model/stars/profile.ts';
import { clamp, sumOf } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
import type { Shot, Source, Zone } from './zone.ts';

/** The pixels of one colour near a star. */
export interface Pixel {
  readonly x: number;
  readonly y: number;
  /** The share of the star's light that falls on it. */
  readonly share: number;
  /** With the star put back, and the sky around it taken out. */
  readonly value: number;
  readonly sky: number;
  /** The light of other stars. */
  readonly others: number;
  readonly skyVariance: number;
  /** What the model may miss besides the star itself: a nebula's fine structure, and neighbours' shapes. */
  readonly doubt: number;
  state: 'good' | 'saturated' | 'lost' | 'hit';
}

/** A shot, and the profile that is fitted to it, which need not be the one that its stars are drawn with. */
export type FittedShot = Shot & { readonly fitted: ProfileTable };

export interface Target extends Source {
  /** The inner radius of its ring of sky. It is the same in all frames, so that a nebula in it is too. */
  readonly ring: number;
  readonly isBlended: boolean;
}

/** In star widths: the least and the greatest radius that is fitted. */
export const RADIUS = { least: 1.3, most: 3.5 };
/** In star widths: no star is measured nearer to a frame's edge, where a sensor's last rows are often unsound. */
const EDGE = 2;
/** The ring of sky is this many star widths wide, and leaves out pixels that stand out by this many deviations. */
const RING_WIDTH = 1.5;
const NOT_SKY = 3;
const LEAST_RING_PIXELS = 12;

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
export function radiusOf(table: ProfileTable, { canvas, noise }: Layer, flux: number): number {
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
        sky,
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

export function readColour(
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

export function isNearEdge({ layers, toFrame, table }: Shot, star: Target, colour: number): boolean {
  const [x, y] = mapPoint(toFrame, star.x, star.y);
  const margin = Math.max(EDGE * table.width, star.ring);
  const own = layers.filter((layer) => layer.colour === colour);
  const roomOn = ({ canvas }: Layer): number =>
    canvas.step +
    Math.min(
      x - canvas.x,
      y - canvas.y,
      canvas.x + (canvas.width - 1) * canvas.step - x,
      canvas.y + (canvas.height - 1) * canvas.step - y,
    );
  return own.length === 0 || own.some((layer) => roomOn(layer) < margin);
}
