// The network that weighs the prior's filters. `training/network.py` holds the same arithmetic, and makes the numbers.

import type { Pointer } from '../../kernels/heap.ts';
import { Layer } from '../../kernels/layer.ts';
import type { Tap } from '../../kernels/mixing.ts';
import { mix, tapsAround } from '../../kernels/mixing.ts';
import type { Planes } from '../../kernels/planes.ts';
import { sumOf } from '../../numeric/statistics.ts';
import learnt from './learnt-weights.json' with { type: 'json' };

type Rows = readonly (readonly number[])[];

/** A log weight lies within the span of the middle. */
const LOG_WEIGHT = { middle: -4, span: 7 };

/** Rounding in the file leaves a filter's sum a little off zero, where a bright flat patch would show through. */
function withoutMean(rows: Rows): Rows {
  return rows.map((row) => row.map((tap) => tap - sumOf(row, (each) => each) / row.length));
}

export const FILTERS: Rows = withoutMean(learnt.filters);
const PROBES = withoutMean(learnt.probes);
const FIRST_LAYER = new Layer(
  learnt.hidden[0].map((row, out) => [...learnt.conditions[out], ...row]),
  learnt.gaps[0],
  learnt.conditions[0].length,
);
const LATER_LAYERS = learnt.hidden.slice(1).map((rows, index) => new Layer(rows, learnt.gaps[index + 1]));

const atPixel = (plane: Pointer): Tap => [plane, 0, 0];

/**
 * Sets the weight of each filter at each pixel. The network sees the image in units in which `precision` is 1, and is
 * told four `conditions`.
 */
export function weighFilters(
  planes: Planes,
  weights: readonly Pointer[],
  image: Pointer,
  precision: Pointer,
  conditions: readonly Pointer[],
): void {
  const { kernels, grid } = planes;
  const width = PROBES.length;
  planes.borrow(3 * width, (all) => {
    const [features, state, before] = [0, 1, 2].map((part) => all.slice(part * width, (part + 1) * width));
    planes.extend(image, 2);
    mix(planes, features, tapsAround(image, 2), PROBES);
    planes.trim(image, 2);
    for (const plane of features) kernels.compress(plane, 1, 4, precision, grid.length);
    FIRST_LAYER.addTo(planes, state, features, conditions);
    for (const layer of LATER_LAYERS) {
      for (const [index, plane] of state.entries()) planes.copy(before[index], plane);
      layer.addTo(planes, state, before);
    }
    const changes = before.slice(0, weights.length);
    mix(planes, changes, [...state, ...features].map(atPixel), learnt.last);
    weights.forEach((plane, index) => {
      kernels.expand(plane, changes[index], LOG_WEIGHT.middle, LOG_WEIGHT.span, precision, grid.length);
    });
  });
}
