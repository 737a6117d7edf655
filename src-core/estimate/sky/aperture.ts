// One star's flux in one frame, from the pixels round it.

import { mapPoint } from '../../image/homography.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { ProfileTable } from '../../model/stars/profile.ts';
import { clamp, sumOf } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
import type { Shot, Source, Zone } from './zone.ts';

export interface Fit {
  readonly flux: number;
  readonly variance: number;
  /** The light that the ring of sky took from it. */
  readonly skyLight: number;
  /** The share of its precision that each kind of unusable pixel took away. */
  readonly saturated: number;
  readonly lost: number;
  readonly hit: number;
  /** χ² for each pixel, with no allowance for what is around the star, and how many there were. */
  readonly misfit: number;
  readonly pixels: number;
}

export interface Target extends Source {
  /** The inner radius of its ring of sky. It is the same in all frames, so that a nebula in it is too. */
  readonly ring: number;
  readonly isBlended: boolean;
}

/** In star widths: the least and the greatest radius that is fitted. */
export const RADIUS = { least: 1.3, most: 3.5 };
/** In star widths: no star is measured nearer to a frame's edge, where a sensor's last rows are often unsound. */
const EDGE = 2;
/** In star widths. */
const RING_WIDTH = 1.5;
/** What the kernels keep of each pixel. */
const FIELDS = 11;

/** How far a star of this flux stands above the noise. */
export function radiusOf(table: ProfileTable, { canvas, noise }: Layer, flux: number): number {
  const width = Math.max(1.5, table.width) * Math.sqrt(canvas.step);
  return clamp(table.reachOf(flux, noise), RADIUS.least * width, RADIUS.most * width);
}

/** Measures stars in one shot, as it was last drawn. It lives in the caller's scope of the heap. */
export class Aperture {
  private readonly pixels: Pointer;
  private readonly out: Pointer;
  /** For each colour. */
  private readonly layers: readonly (readonly Layer[])[];

  /** The profile that is `fitted` need not be the one that the stars are drawn with. */
  constructor(
    private readonly zone: Zone,
    private readonly shot: Shot,
    private readonly fitted: ProfileTable,
  ) {
    const sideOn = (layer: Layer): number => (2 * radiusOf(shot.table, layer, Number.MAX_VALUE)) / layer.canvas.step;
    const room = sumOf(shot.layers, (layer) => Math.ceil(sideOn(layer) + 5) ** 2);
    this.pixels = zone.tile.heap.allocate(4 + FIELDS * room);
    this.out = zone.tile.heap.allocate(16);
    this.layers = zone.ground.map((_, colour) => shot.layers.filter((layer) => layer.colour === colour));
  }

  /** From all of its pixels. `drawn` is the flux with which the star has been taken out of the residual. */
  fit(star: Target, colour: number, drawn: number): Omit<Fit, 'misfit' | 'pixels'> {
    const { tile, noise } = this.zone;
    this.read(star, colour, drawn);
    tile.kernels.fitFlux(this.out, this.pixels, drawn, noise.photon, noise.slack);
    return this.lastFit();
  }

  /** Without the pixels that a ray hit. Null if there are too many. */
  fitAroundHits(star: Target, colour: number, drawn: number): Fit | null {
    const { tile, noise } = this.zone;
    this.read(star, colour, drawn);
    return tile.kernels.fitAroundHits(this.out, this.pixels, drawn, noise.photon, noise.slack) ? this.lastFit() : null;
  }

  isNearEdge(star: Target, colour: number): boolean {
    const place = mapPoint(this.shot.toFrame, star.x, star.y);
    const margin = Math.max(EDGE * this.shot.table.width, star.ring);
    for (const { canvas } of this.layers[colour]) {
      const x = place[0] - canvas.x;
      const y = place[1] - canvas.y;
      const { step, width, height } = canvas;
      if (Math.min(x + step, y + step, width * step - x, height * step - y) < margin) return true;
    }
    return this.layers[colour].length === 0;
  }

  private read(star: Target, colour: number, drawn: number): void {
    const { tile, noise, width } = this.zone;
    const { table, toFrame, transparency } = this.shot;
    const place = mapPoint(toFrame, star.x, star.y);
    const flux = transparency * star.flux[colour];
    tile.kernels.clearAperture(this.pixels);
    for (const layer of this.layers[colour]) {
      const { view, canvas } = layer;
      tile.kernels.readAperture(
        this.pixels,
        view,
        this.fitted.pointer,
        place[0] - canvas.x,
        place[1] - canvas.y,
        flux,
        drawn,
        radiusOf(table, layer, flux),
        star.ring,
        star.ring + RING_WIDTH * width * Math.sqrt(canvas.step),
        noise.photon,
        noise.slack,
      );
    }
  }

  private lastFit(): Fit {
    const fit = this.zone.tile.heap.doubles(this.out, 8);
    return {
      flux: fit[0],
      variance: fit[1],
      skyLight: fit[2],
      saturated: fit[3],
      lost: fit[4],
      hit: fit[5],
      misfit: fit[6],
      pixels: fit[7],
    };
  }
}
