// The network that weighs the prior's filters. `training/network.py` holds the same arithmetic, and makes the numbers.

import { BLOCK, ChannelRows, packByTerms } from '../../kernels/channel-rows.ts';
import { roundUp } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Layer } from '../../kernels/layer.ts';
import type { Tap } from '../../kernels/mixing.ts';
import { atPixel, listTaps, tapsAround } from '../../kernels/mixing.ts';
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

function prepareNetwork(): { probes: Float32Array; conditions: Float32Array; layers: Layer[]; last: Float32Array } {
  const withoutConstant = (rows: Rows): Float32Array => packByTerms(rows.map((row) => [...row, 0]));
  return {
    probes: withoutConstant(withoutMean(learnt.probes)),
    conditions: withoutConstant(learnt.conditions),
    layers: learnt.hidden.map((rows, index) => new Layer(rows, learnt.gaps[index])),
    last: packByTerms(learnt.last),
  };
}

/** It waits for its first use, since most threads that load this never run it. */
let network: ReturnType<typeof prepareNetwork> | undefined;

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
  const { kernels, heap } = planes;
  const [width, height, stride] = planes.shape;
  network ??= prepareNetwork();
  const { layers, ...mixes } = network;
  const mixerOf = (gains: Float32Array, taps: readonly Tap[]): ((out: Pointer, y: number) => void) => {
    const [stored, sources] = [heap.store(gains), listTaps(planes, taps)];
    return (out, y) => kernels.mixIntoChannels(out, stored, sources, taps.length, y * stride, roundUp(width, BLOCK));
  };
  heap.scoped(() => {
    const probe = mixerOf(mixes.probes, tapsAround(image, 2));
    const features = new ChannelRows(planes, 1, (y, target) => {
      probe(target(y), y);
      kernels.compressChannels(target(y), 4, planes.at(precision, 0, y), roundUp(width, BLOCK));
    });
    const first = layers[0].over(planes, features, mixerOf(mixes.conditions, conditions.map(atPixel)));
    const state = layers.slice(1).reduce((input, layer) => layer.over(planes, input), first);
    const [last, outs] = [heap.store(mixes.last), listTaps(planes, weights.map(atPixel))];
    planes.extend(image, 2);
    for (let y = 0; y < height; y++) {
      kernels.mixIntoPlanes(outs, y * stride, last, state.row(y), features.row(y), width);
      kernels.expand(outs, y * stride, LOG_WEIGHT.middle, LOG_WEIGHT.span, planes.at(precision), width);
    }
    planes.trim(image, 2);
  });
}
