// One Gauss–Newton step for a source's place and flux, over all frames at once, with its neighbours taken out.

import { jacobianAt, mapPoint } from '../../image/homography.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import { sumOf, weightedMedian } from '../../numeric/statistics.ts';
import { forEachRowNear } from '../../stars/starlight.ts';
import type { Layer } from './layer.ts';
import type { Shot, Source, Zone } from './zone.ts';
import { isClippedAt, subtractSource } from './zone.ts';

/** A layer's terms: the flux, the place (x, y) and the excess of width (xx, xy, yy). The residual comes last. */
const TERMS = 6;
const ROW = TERMS + 1;
/** A pixel loses half of its weight at this many deviations, and a frame at this many. */
const OUTLYING_PIXEL = 5;
const OUTLYING_FRAME = 3.5;
/** In star widths: the step of the differences, and the longest move. */
const NUDGE = 0.2;
const LONGEST_MOVE = 0.35;
/** A change of less than this many deviations is not worth drawing. */
const NEGLIGIBLE = 0.1;

const terms = new Float64Array(ROW);
/** Plain arrays are made far faster than typed ones, and there are millions of these. */
const zeros = (count: number): number[] => new Array<number>(count).fill(0);

/** The normal equations of a star of unit flux, as a triangle in a square. */
function measureLayer(layer: Layer, shot: Shot, source: Source): number[] {
  const { table, toFrame, transparency } = shot;
  const residual = layer.view(layer.residual);
  const weights = layer.view(layer.weights);
  const nudge = NUDGE * table.width;
  const slopes = jacobianAt(toFrame, source.x, source.y);
  const a = nudge * slopes[0];
  const b = nudge * slopes[1];
  const c = nudge * slopes[2];
  const d = nudge * slopes[3];
  const reach = Math.min(3 * table.reach, table.reachOf(transparency * source.flux[layer.colour], 3 * layer.noise));
  const sums = zeros(TERMS * ROW);
  const { step } = layer.canvas;
  const first = transparency / (2 * nudge);
  const second = first / nudge;
  forEachRowNear(layer.canvas, mapPoint(toFrame, source.x, source.y), reach, (from, end, across, v) => {
    for (let at = from, u = across; at < end; at++, u += step) {
      if (weights[at] === 0) continue;
      const weight =
        weights[at] / (1 + (weights[at] * residual[at] * residual[at]) / (OUTLYING_PIXEL * OUTLYING_PIXEL));
      const centre = table.at(u, v);
      const right = table.at(u - a, v - c);
      const left = table.at(u + a, v + c);
      const below = table.at(u - b, v - d);
      const above = table.at(u + b, v + d);
      const diagonal = table.at(u - a - b, v - c - d) + table.at(u + a + b, v + c + d);
      terms[0] = transparency * centre;
      terms[1] = first * (right - left);
      terms[2] = first * (below - above);
      terms[3] = second * (right + left - 2 * centre);
      terms[4] = second * (diagonal - right - left - below - above + 2 * centre);
      terms[5] = second * (below + above - 2 * centre);
      terms[6] = residual[at];
      for (let i = 0; i < TERMS; i++) {
        const weighted = weight * terms[i];
        for (let j = i; j < ROW; j++) sums[i * ROW + j] += weighted * terms[j];
      }
    }
  });
  return sums;
}

/** The equations of the fluxes, the place and the excess, in that order. A frame that stands alone counts little. */
function gatherEquations(zone: Zone, source: Source): number[][] {
  const colours = source.flux.length;
  const size = colours + TERMS - 1;
  const shots = zone.shots.map((shot) =>
    shot.layers.map((layer) => ({ colour: layer.colour, sums: measureLayer(layer, shot, source) })),
  );
  const precisions = shots.map((layers) => sumOf(layers, ({ sums }) => sums[0]));
  const changes = shots.map((layers, index) => sumOf(layers, ({ sums }) => sums[TERMS]) / precisions[index] || 0);
  const usual = weightedMedian(changes, precisions);
  const spare = (2 * zone.noise.slack * Math.max(...source.flux)) ** 2;
  const rows = zeros(size).map(() => zeros(size + 1));
  shots.forEach((layers, index) => {
    const weight =
      1 / (1 + ((changes[index] - usual) ** 2 / (1 / precisions[index] + spare) / OUTLYING_FRAME ** 2) ** 2);
    for (const { colour, sums } of layers) {
      const flux = source.flux[colour];
      for (let i = 0; i < TERMS; i++) {
        const row = i === 0 ? colour : colours - 1 + i;
        for (let j = i; j < ROW; j++) {
          const column = j === 0 ? colour : colours - 1 + j;
          const amount = weight * sums[i * ROW + j] * (i === 0 ? 1 : flux) * (j === 0 || j === TERMS ? 1 : flux);
          rows[row][column] += amount;
          if (j !== i && j !== TERMS) rows[column][row] += amount;
        }
      }
    }
  });
  return rows;
}

/** The solution for the first `count` unknowns, and the deviation of any one of them. */
function solveFor(rows: readonly number[][], count: number): { step: number[]; deviation(index: number): number } {
  const own = rows.slice(0, count);
  const unit = (index: number): number[] => own.map((_, row) => Number(row === index));
  return {
    step: solveLinear(
      own,
      own.map((row) => row[rows.length]),
    ),
    deviation: (index) => Math.sqrt(solveLinear(own, unit(index))[index]) || Number.POSITIVE_INFINITY,
  };
}

/** It returns how far the source moved, in deviations. */
export function fitSource(zone: Zone, source: Source): number {
  const colours = source.flux.length;
  const rows = gatherEquations(zone, source);
  const [plain, shaped] = [solveFor(rows, colours + 2), solveFor(rows, rows.length)];
  const deviations = plain.step.map((_, index) => plain.deviation(index));
  const saturated = zone.shots.some((shot) => isClippedAt(shot, source.x, source.y));
  // A guess that is far too faint does not reach past its own saturated core.
  const isHidden = saturated && deviations.slice(0, colours).every((deviation) => !Number.isFinite(deviation));
  const flux = source.flux.map((value, colour) => (isHidden ? 4 * value : value + plain.step[colour]));
  const known = flux.flatMap((value, colour) =>
    Number.isFinite(deviations[colour]) ? [[value, deviations[colour] ** -2]] : [],
  );
  const [xx, xy, yy] = shaped.step.slice(colours + 2);
  source.findings = {
    xStd: deviations[colours],
    yStd: deviations[colours + 1],
    fluxStd: deviations.slice(0, colours),
    significance: isHidden
      ? Number.POSITIVE_INFINITY
      : sumOf(known, ([value, weight]) => value * weight) / Math.sqrt(sumOf(known, ([, weight]) => weight)) || 0,
    excess: [xx, xy, yy],
    excessStd: Math.max(shaped.deviation(colours + 2), shaped.deviation(colours + 4)),
    saturated,
  };
  const moved = isHidden
    ? Number.POSITIVE_INFINITY
    : Math.max(...plain.step.map((step, index) => Math.abs(step) / deviations[index]));
  if (!(moved > NEGLIGIBLE)) return 0;
  const [across, down] = plain.step.slice(colours);
  const shortening = Math.min(1, (LONGEST_MOVE * zone.width) / Math.hypot(across, down));
  subtractSource(zone, source, -1);
  Object.assign(source, { flux, x: source.x + shortening * across, y: source.y + shortening * down });
  subtractSource(zone, source);
  return moved;
}
