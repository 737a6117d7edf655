import { describe, expect, test } from 'vitest';
import { SolverSpace } from '../../../src-core/kernels/solver-space.ts';
import { tablesOf } from '../../../src-core/model/stars/known-tables.ts';
import { placesOn } from '../../../src-core/model/stars/marked-pixels.ts';
import { moffatPeak, ProfileTable } from '../../../src-core/model/stars/profile.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { expectClose } from '../model/plain.ts';

const [WIDTH, HEIGHT, STRIDE] = [37, 33, 44];
const PROFILE = { core: [2, 0.5, 1.2], wings: 0.3, fading: 0, corrections: new Float32Array(), spacing: 1 };

/** The oval Moffat function, from its definition. */
function moffat(u, v) {
  const [xx, xy, yy] = PROFILE.core;
  const squared = (yy * u * u - 2 * xy * u * v + xx * v * v) / (xx * yy - xy * xy);
  return moffatPeak(PROFILE) * (1 + (PROFILE.wings * squared) / 2) ** (-1 / PROFILE.wings);
}

describe.each([
  { step: 1, x: 17.3, y: 15.8 },
  { step: 1, x: -2.6, y: 31 },
  { step: 2, x: 30.45, y: 41.1 },
])('a star at ($x, $y), on pixels $step apart', ({ step, x, y }) => {
  const space = new SolverSpace();
  const { heap, kernels } = space;
  const table = new ProfileTable(space, PROFILE);
  const canvas = heap.allocate(4);
  heap.integers(canvas, 4).set([WIDTH, HEIGHT, STRIDE, step]);
  const within = (reach, light) =>
    Array.from({ length: STRIDE * HEIGHT }, (_, at) => {
      const [u, v] = [(at % STRIDE) * step - x, Math.floor(at / STRIDE) * step - y];
      return at % STRIDE < WIDTH && Math.hypot(u, v) <= reach ? light(u, v, at) : 0;
    });

  test.each([100, 1e7])('of flux %d is drawn as far as it shows, within its table and beyond', (flux) => {
    const out = heap.allocate(STRIDE * HEIGHT);
    const reach = table.reachOf(flux, 0.01);
    expect(reach > table.reach).toBe(flux > 100);
    kernels.addStarlight(out, canvas, table.pointer, x, y, flux, 0.01);
    const expected = within(reach, (u, v) => flux * moffat(u, v));
    const ratios = [...heap.floats(out, STRIDE * HEIGHT)].map((light, at) =>
      expected[at] ? light / expected[at] : 1 + light,
    );
    expectClose(
      ratios,
      expected.map(() => 1),
      0.025,
    );
  });

  test.each([5, 20])('has its light and slopes set against the residual, %d pixels out', (reach) => {
    const random = createRandom(reach);
    const residual = within(99, () => Math.fround(random.normal()));
    const [out, weights] = [heap.allocate(27), heap.store(within(99, () => 1))];
    const nudge = 0.6;
    kernels.measureStar(
      out,
      space.spots,
      heap.store(residual),
      weights,
      canvas,
      table.pointer,
      x,
      y,
      reach,
      nudge,
      0,
      0,
      nudge,
      1e6,
    );
    const bend = (u, v, across, down) => moffat(u - across, v - down) + moffat(u + across, v + down) - 2 * moffat(u, v);
    const terms = [
      moffat,
      (u, v) => moffat(u - nudge, v) - moffat(u + nudge, v),
      (u, v) => moffat(u, v - nudge) - moffat(u, v + nudge),
      (u, v) => bend(u, v, nudge, 0),
      (u, v) => bend(u, v, nudge, nudge) - bend(u, v, nudge, 0) - bend(u, v, 0, nudge),
      (u, v) => bend(u, v, 0, nudge),
      (_u, _v, at) => residual[at],
    ].map((term) => within(reach, term));
    const sums = terms
      .slice(0, -1)
      .flatMap((first, row) =>
        terms.slice(row).map((second) => first.reduce((sum, value, at) => sum + value * second[at], 0)),
      );
    const size = Math.max(...sums.map(Math.abs));
    expectClose(
      [...heap.floats(out, 27)].map((sum) => sum / size),
      sums.map((sum) => sum / size),
      0.03,
    );
  });
});

test('corrections are added between their entries, and not outside their grid', () => {
  const space = new SolverSpace();
  const { heap, kernels } = space;
  const corrections = Float32Array.of(0, 0, 0, 0, 0.04, 0.02, 0, 0, 0);
  const table = new ProfileTable(space, { ...PROFILE, corrections, spacing: 2 });
  const [across, down] = [
    [0, 1, -1, 5],
    [0, 0, 1, 0],
  ];
  const out = heap.allocate(4);
  kernels.readProfile(out, table.pointer, heap.store(across), heap.store(down), 0, 0, 4);
  const added = [...heap.floats(out, 4)].map((light, at) => light - moffat(across[at], down[at]));
  expectClose(added, [0.04, 0.03, 0.01, 0], 1e-4);
});

test('tables that are used again hold what they held at first, and the wings have no core', () => {
  const space = new SolverSpace();
  const { heap, kernels } = space;
  const [first, again] = [0, 1].map(() =>
    heap.scoped(() => {
      const { whole, wings } = tablesOf(space, PROFILE);
      const [out, across, down] = [heap.allocate(4), heap.store([0, 2.3, -7.1, 11.9]), heap.store([0, 1, 0.4, 11.9])];
      return [whole, wings].map(({ pointer }) => {
        kernels.readProfile(out, pointer, across, down, 0, 0, 4);
        return [...heap.floats(out, 4)];
      });
    }),
  );
  expect(again).toEqual(first);
  const [whole, wings] = again;
  expect(whole[1] / moffat(2.3, 1)).toBeCloseTo(1, 1);
  expect(wings[0]).toBe(0);
  expect(wings[3] / moffat(11.9, 11.9)).toBeCloseTo(1, 1);
});

test.each([1, 2])("a frame's marked pixels are found on a canvas whose pixels are %d apart", (step) => {
  const canvas = { x: 3, y: 5, step, width: 6, height: 4, stride: 12 };
  const frameWidth = 17;
  const marked = Int32Array.from({ length: frameWidth * 15 }, (_, pixel) => pixel).filter((pixel) => pixel % 3 > 0);
  const expected = Array.from({ length: 4 * 12 }, (_, at) => at).filter(
    (at) => at % 12 < 6 && marked.includes((5 + step * Math.floor(at / 12)) * frameWidth + 3 + step * (at % 12)),
  );
  expect(placesOn(canvas, marked, frameWidth)).toEqual(expected);
});
