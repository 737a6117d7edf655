import { describe, expect, test } from 'vitest';
import { interpolateAt } from '../../../src-core/image/mesh.ts';
import { createGrid } from '../../../src-core/kernels/grid.ts';
import { gatherKnots, interpolateKnots } from '../../../src-core/kernels/knots.ts';
import { Planes } from '../../../src-core/kernels/planes.ts';
import { bench, expectClose, toolsFor } from '../model/plain.ts';
import { dot } from '../sampling/dense.ts';

describe.each([
  { width: 23, spacing: 8, step: 1 },
  { width: 3, spacing: 8, step: 1 },
  { width: 10, spacing: 4, step: 6 },
])('$width pixels $step apart, among knots $spacing apart', ({ width, spacing, step }) => {
  const { planes, put, noise, run } = bench({ width, height: 9, periodic: false });
  const knots = { x: 2, y: 1, spacing, columns: 7, rows: 4 };
  const ofKnots = toolsFor(new Planes(planes.space, createGrid(7, 4, 4), false));
  const pixels = { x: -1, y: 3, step };
  const values = Float32Array.from(ofKnots.noise());
  const interpolated = Array.from({ length: width * 9 }, (_, at) =>
    interpolateAt(knots, values, pixels.x + step * (at % width), pixels.y + step * Math.floor(at / width)),
  );

  test('are interpolated as single points are', () => {
    expectClose(
      run((out) => interpolateKnots(planes, out, pixels, knots, values)),
      interpolated,
    );
  });

  test('are gathered by the adjoint', () => {
    const [first, second] = [noise(), noise()];
    const sums = ofKnots.run((out) =>
      gatherKnots(planes, [put(first), put(second)], pixels, { knots, planes: ofKnots.planes }, out),
    );
    expect(dot(sums, values)).toBeCloseTo(
      dot(
        interpolated,
        first.map((value, at) => value * second[at]),
      ),
      3,
    );
  });
});

test.each([0, 1])('rows of shared memory are written whole from an offset of %i', (offset) => {
  const { planes, run } = bench({ width: 6, height: 3, periodic: false });
  const shared = new Float32Array(new SharedArrayBuffer(4 * 24));
  shared.set(shared.map((_, at) => at + 1));
  expect(run((out) => planes.write(out, shared.subarray(offset), 7))).toEqual(
    Array.from({ length: 18 }, (_, at) => offset + 1 + 7 * Math.floor(at / 6) + (at % 6)),
  );
});
