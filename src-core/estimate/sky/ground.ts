// The smooth light under the stars: what all frames share, and a tilted plane of each frame's own.

import { SPLINE_REACH } from '../../accumulate/stencil.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import type { Layer } from './layer.ts';
import type { Zone } from './zone.ts';
import { redraw } from './zone.ts';

/** In star widths. A narrower ground would take a share of each star's light for its own. */
const GROUND_WIDTH = 2;
/** A residual loses half of its weight at this many deviations, so that rays and unknown stars hardly count. */
const OUTLYING = 3;

/** And so does a pixel under this many deviations of starlight, or the ground would take the stars' wings for its own. */
const LIT = 0.4;

function improveGlow(layer: Layer): void {
  const { planes, residual, weights, surveyed } = layer;
  const { heap, kernels, space, grid } = planes;
  kernels.sumPlaneTerms(space.row, residual, weights, surveyed.places, surveyed.count, grid.stride, OUTLYING);
  const [one, x, y, xx, xy, yy, level, across, down] = heap.doubles(space.row, 9);
  const step = solveLinear(
    [
      [one, x, y],
      [x, xx, xy],
      [y, xy, yy],
    ],
    [level, across, down],
  );
  layer.glow = layer.glow.map((value, term) => value + step[term]);
  layer.subtractPlane(step);
}

/** Moves the ground and the glows by a robust mean of the residuals, and the residuals with them. */
export function improveGround({ tile, shots, ground, width }: Zone): void {
  ground.forEach((plane, colour) => {
    const parts = shots.flatMap(({ layers, transparency }) =>
      layers.filter((layer) => layer.colour === colour).map((layer) => ({ layer, transparency })),
    );
    tile.borrow(4, ([sum, total, step, divisor]) => {
      for (const { layer, transparency } of parts) {
        const { planes, cells, residual, weights, light } = layer;
        tile.kernels.pullGround(
          tile.at(sum),
          tile.at(total),
          cells,
          residual,
          weights,
          light,
          transparency,
          OUTLYING,
          LIT,
          planes.grid.length,
        );
      }
      for (const each of [sum, total]) tile.fold(each, SPLINE_REACH);
      tile.smoothGaussian(step, sum, GROUND_WIDTH * width);
      tile.smoothGaussian(divisor, total, GROUND_WIDTH * width);
      tile.divide(step, step, divisor);
      tile.extend(step, SPLINE_REACH);
      tile.combine(plane, 1, plane, 1, step);
      for (const { layer, transparency } of parts) {
        layer.addFromTile(layer.residual, -transparency, step);
        improveGlow(layer);
      }
    });
  });
}

/** Starts the ground again: no later step would take out what it had taken from stars that were not yet known. */
export function findGround(zone: Zone): void {
  for (const plane of zone.ground) zone.tile.zero(plane);
  redraw(zone);
  for (let pass = 0; pass < 2; pass++) improveGround(zone);
}
