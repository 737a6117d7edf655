import { describe, expect, test } from 'vitest';
import { FilterBank, FilterSet } from '../../../src-core/model/prior/filter-bank.ts';
import { LearntPrior } from '../../../src-core/model/prior/learnt.ts';
import learnt from '../../../src-core/model/prior/learnt-weights.json';
import { FILTERS, weighFilters } from '../../../src-core/model/prior/network.ts';
import { dot } from '../sampling/dense.ts';
import { bench, expectClose, filterResponses, mapPixels, reader, SHAPES } from './plain.ts';
import pytorch from './pytorch-prior.json';

/** The network of `training/network.py`, a pixel at a time. */
function plainWeights(shape, image, precision, conditions) {
  const around = (pixels, x, y, radius, gap) => {
    const side = 2 * radius + 1;
    const at = reader(shape, pixels);
    return mapPixels({ width: side, height: side }, (i, j) => at(x + gap * (i - radius), y + gap * (j - radius)));
  };
  const features = learnt.probes.map((probe) => {
    const mean = probe.reduce((sum, tap) => sum + tap) / probe.length;
    const taps = probe.map((tap) => tap - mean);
    return mapPixels(
      shape,
      (x, y, i) => Math.log(1 + 4 * precision[i] * dot(taps, around(image, x, y, 2, 1)) ** 2) / 2,
    );
  });
  const layer = (index, inputs, added) => {
    const taps = mapPixels(shape, (x, y) => [
      ...inputs.flatMap((each) => around(each, x, y, 1, learnt.gaps[index])),
      1,
    ]);
    return learnt.hidden[index].map((row, out) => taps.map((seen) => Math.max(0, dot(row, seen) + added(out))));
  };
  const first = layer(0, features, (out) => dot(learnt.conditions[out], conditions));
  const state = layer(1, first, () => 0).map((change, out) => change.map((value, i) => value + first[out][i]));
  return learnt.last.map((row) =>
    precision.map((scale, i) => {
      const raw = dot(row, [...[...state, ...features].map((plane) => plane[i]), 1]);
      return scale * Math.exp(-4 + (7 * raw) / Math.hypot(1, raw));
    }),
  );
}

test('the prior gives the weights and the penalty that PyTorch wrote, by training/write_fixture.py', () => {
  const { width, height, image, shifts, blurVariance } = pytorch;
  const { planes, whole, put, get } = bench({ width, height, periodic: true });
  const even = (value) => put(image.map(() => value));
  const meanOf = (wave) => shifts.reduce((sum, shift) => sum + wave(shift), 0) / shifts.length;
  const coherence = (...along) =>
    Math.hypot(...[Math.cos, Math.sin].map((wave) => meanOf((shift) => wave(2 * Math.PI * dot(shift, along))))) ** 2;
  const phaseCoherence = [coherence(1, 0), coherence(0, 1), (coherence(1, 1) + coherence(1, -1)) / 2].map(even);
  const [prior, mean] = [new LearntPrior(planes), put(image)];
  prior.adapt({ mean, unseen: even(0), noiseVariance: even(1), blurVariance, phaseCoherence });
  const errors = prior.bank.weights.flatMap(get).map((weight, i) => Math.abs(Math.log(weight) - pytorch.logWeights[i]));
  expect(errors).toHaveLength(pytorch.logWeights.length);
  expect(Math.max(...errors)).toBeLessThan(5e-3);
  expect(prior.penalty(mean, whole) / pytorch.penalty).toBeCloseTo(1, 2);
});

describe.each(SHAPES)('$width×$height, periodic $periodic', (shape) => {
  const { planes, whole, put, get, noise, run } = bench(shape);
  const [x, y] = [noise(), noise()];

  test('the network is the one that was trained', () => {
    const [image, precision] = [x.map((value) => 9 * value), y.map((value) => Math.exp(value - 1))];
    const conditions = [0.3, -0.1, -1.2, 0];
    const weights = FILTERS.map(() => planes.create());
    const told = conditions.map((value) => put(x.map(() => value)));
    weighFilters(planes, weights, put(image), put(precision), told);
    const expected = plainWeights(shape, image, precision, conditions);
    expectClose(weights.flatMap(get).map(Math.log), expected.flat().map(Math.log), 1e-3);
  });

  test('the folded stencil is Σ fᵀ w f', () => {
    const bank = new FilterBank(planes, new FilterSet(FILTERS));
    const weights = FILTERS.map(() => noise().map(Math.exp));
    for (const [index, plane] of bank.weights.entries()) planes.write(plane, Float32Array.from(weights[index]));
    bank.assemble();
    const [ofX, ofY] = [x, y].map((image) => filterResponses(shape, image, FILTERS, weights));
    const applied = run((out) => bank.addTo(out, 0, 1, put(x)));
    expectClose([dot(applied, y), bank.penalty(put(x), whole)], [dot(ofX, ofY), dot(ofX, ofX)], 1e-4);
  });
});
