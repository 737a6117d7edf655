// One Gauss–Newton step for a source's place and flux, over all frames at once, with its neighbours taken out.

import { jacobianAt, mapPoint } from '../../image/homography.ts';
import { advance, type Pointer } from '../../kernels/heap.ts';
import { Factored } from '../../numeric/linear-system.ts';
import { sumOf, weightedMedian } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
import type { Shot, Source, Zone } from './zone.ts';
import { isClippedAt, subtractSource } from './zone.ts';

/** A layer's terms: the flux, the place (x, y) and the excess of width (xx, xy, yy). The residual comes last. */
const TERMS = 6;
const ROW = TERMS + 1;
const PRODUCTS = (ROW * (ROW + 1)) / 2 - 1;
/** A pixel loses half of its weight at this many deviations, and a frame at this many. */
const OUTLYING_PIXEL = 5;
const OUTLYING_FRAME = 3.5;
/** In star widths: the step of the differences, and the longest move. */
const NUDGE = 0.2;
const LONGEST_MOVE = 0.35;
/** A change of less than this many deviations is not worth drawing. */
const NEGLIGIBLE = 0.1;

/** Plain arrays are made far faster than typed ones, and there are millions of these. */
const zeros = (count: number): number[] => new Array<number>(count).fill(0);

/** Writes the kernel's sums for a star of unit flux: a triangle, row by row. */
function measureLayer(out: Pointer, layer: Layer, { table, toFrame, transparency }: Shot, source: Source): void {
  const { canvas, planes } = layer;
  const nudge = NUDGE * table.width;
  const place = mapPoint(toFrame, source.x, source.y);
  const slopes = jacobianAt(toFrame, source.x, source.y);
  planes.kernels.measureStar(
    out,
    planes.space.spots,
    layer.residual,
    layer.weights,
    canvas.layout,
    table.pointer,
    place[0] - canvas.x,
    place[1] - canvas.y,
    Math.min(3 * table.reach, table.reachOf(transparency * source.flux[layer.colour], 3 * layer.noise)),
    nudge * slopes[0],
    nudge * slopes[1],
    nudge * slopes[2],
    nudge * slopes[3],
    OUTLYING_PIXEL,
  );
}

/** The equations of the fluxes, the place and the excess, in that order. A frame that stands alone counts little. */
function gatherEquations(zone: Zone, source: Source): number[][] {
  const { shots, tile } = zone;
  const colours = source.flux.length;
  const size = colours + TERMS - 1;
  const count = PRODUCTS * sumOf(shots, ({ layers }) => layers.length);
  const [precisions, changes] = [zeros(shots.length), zeros(shots.length)];
  const mark = tile.heap.mark();
  const measured = tile.heap.allocate(count);
  const sums = tile.heap.floats(measured, count);
  let at = 0;
  shots.forEach((shot, index) => {
    for (const layer of shot.layers) {
      measureLayer(advance(measured, at), layer, shot, source);
      precisions[index] += shot.transparency ** 2 * sums[at];
      changes[index] += shot.transparency * sums[at + TERMS];
      at += PRODUCTS;
    }
    changes[index] = changes[index] / precisions[index] || 0;
  });
  const usual = weightedMedian(changes, precisions);
  const spare = (2 * zone.noise.slack * Math.max(...source.flux)) ** 2;
  const rows = zeros(size).map(() => zeros(size + 1));
  at = 0;
  shots.forEach(({ layers, table, transparency }, index) => {
    const weight =
      1 / (1 + ((changes[index] - usual) ** 2 / (1 / precisions[index] + spare) / OUTLYING_FRAME ** 2) ** 2);
    const nudge = NUDGE * table.width;
    for (const { colour } of layers) {
      const first = (transparency * source.flux[colour]) / (2 * nudge);
      const second = first / nudge;
      const scales = [transparency, first, first, second, second, second, 1];
      for (let i = 0; i < TERMS; i++) {
        const row = rows[i === 0 ? colour : colours - 1 + i];
        for (let j = i; j < ROW; j++)
          row[j === 0 ? colour : colours - 1 + j] += weight * scales[i] * scales[j] * sums[at++];
      }
    }
  });
  tile.heap.release(mark);
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) rows[i][j] = rows[j][i];
  return rows;
}

/** It returns how far the source moved, in deviations. */
export function fitSource(zone: Zone, source: Source): number {
  const colours = source.flux.length;
  const rows = gatherEquations(zone, source);
  const system = new Factored(rows, rows.length);
  const target = rows.map((row) => row[rows.length]);
  const steps = system.solve(target, colours + 2);
  const deviations = steps.map((_, index) => system.deviation(index, colours + 2));
  const saturated = zone.shots.some((shot) => isClippedAt(shot, source.x, source.y));
  // A guess that is far too faint does not reach past its own saturated core.
  const isHidden = saturated && deviations.slice(0, colours).every((deviation) => !Number.isFinite(deviation));
  const flux = source.flux.map((value, colour) => (isHidden ? 4 * value : value + steps[colour]));
  const known = flux.flatMap((value, colour) =>
    Number.isFinite(deviations[colour]) ? [[value, deviations[colour] ** -2]] : [],
  );
  const [xx, xy, yy] = system.solve(target).slice(colours + 2);
  source.findings = {
    xStd: deviations[colours],
    yStd: deviations[colours + 1],
    fluxStd: deviations.slice(0, colours),
    significance: isHidden
      ? Number.POSITIVE_INFINITY
      : sumOf(known, ([value, weight]) => value * weight) / Math.sqrt(sumOf(known, ([, weight]) => weight)) || 0,
    excess: [xx, xy, yy],
    excessStd: Math.max(system.deviation(colours + 2), system.deviation(colours + 4)),
    saturated,
  };
  const moved = isHidden
    ? Number.POSITIVE_INFINITY
    : Math.max(...steps.map((step, index) => Math.abs(step) / deviations[index]));
  if (!(moved > NEGLIGIBLE)) return 0;
  const [across, down] = steps.slice(colours);
  const shortening = Math.min(1, (LONGEST_MOVE * zone.width) / Math.hypot(across, down));
  subtractSource(zone, source, -1);
  Object.assign(source, { flux, x: source.x + shortening * across, y: source.y + shortening * down });
  subtractSource(zone, source);
  return moved;
}
