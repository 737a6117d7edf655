import { describe, expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { compose } from '../../../src-core/image/homography.ts';
import { createMesh } from '../../../src-core/image/mesh.ts';
import { warpPoint } from '../../../src-core/image/warp.ts';
import { planSampling } from '../../../src-core/infer/sampling-plan.ts';
import { Tile } from '../../../src-core/infer/tile.ts';
import { TileChains } from '../../../src-core/infer/tile-chains.ts';
import { SolverSpace } from '../../../src-core/kernels/solver-space.ts';
import { referenceToTile } from '../../../src-core/model/coordinates.ts';
import { opticalBlur } from '../../../src-core/model/optics/blur-shape.ts';
import { separableTaps } from '../../../src-core/model/optics/blur-taps.ts';
import { FILTERS } from '../../../src-core/model/prior/network.ts';
import {
  convolve,
  expectClose,
  filterResponses,
  mapPixels,
  reader,
  samplingRow,
  stencilRows,
  toolsFor,
} from '../model/plain.ts';
import { cholesky, dot, matrixOf, solve, times, transpose } from '../sampling/dense.ts';
import { jobOf, leaves, rms, simulate } from './harness.ts';

const PRECISIONS = { noise: 40, image: 3 };
const AREA = { x: 0, y: 0, width: 10, height: 8 };

/** The last frame gets a mesh, and a wider blur of its own. The stencil is compact. */
function withRealCamera(scene) {
  const mesh = createMesh({ x: 0, y: 0, spacing: 5, columns: 2, rows: 2 });
  mesh.across.set([0.3, -0.2, 0.1, 0.4]);
  mesh.down.set([-0.3, 0.2, 0.25, 0]);
  const last = scene.exposures.at(-1);
  const exposures = scene.exposures.with(-1, { ...last, group: 1, warp: { ...last.warp, mesh } });
  const shapes = [...scene.blur.shapes, opticalBlur(0.5, scene.scale)];
  return { ...scene, exposures, solver: { ...scene.solver, hasCompactStencil: true }, blur: { ...scene.blur, shapes } };
}

/** A tiny tile, and its Q and b built densely from the model's definition. */
async function tinyProblem({ isReal, ...settings }) {
  const { stack, toReference } = simulate({ frames: 3, drift: 0.6, motion: 'rigid', margin: 0 }, leaves(10, 8));
  const job = await jobOf(stack, { psf: 'gaussian:0.3', outliers: 'off', ...settings });
  const frames = job.alignment.frames.map((frame, index) => ({
    ...frame,
    used: true,
    toReference: toReference[index],
  }));
  const rigid = initialModel({ ...job, alignment: { ...job.alignment, frames } });
  const scene = isReal ? withRealCamera(rigid) : rigid;
  const tile = new Tile(new SolverSpace(), scene, { core: AREA, domain: AREA });
  tile.improve(0, {
    precisions: PRECISIONS,
    meanSteps: 9,
    drawSteps: 9,
    weighing: null,
    adapt: scene.prior === 'adaptive',
  });
  tile.settle(0, PRECISIONS, 1e-10);

  const shape = { ...AREA, periodic: scene.periodic };
  const units = matrixOf(80, 80, (row, column) => +(row === column));
  const blurred = scene.blur.shapes.map(separableTaps).map((taps) => {
    const gain = (2 * taps.reduce((sum, tap) => sum + tap) - taps[0]) ** 2;
    return units.map((unit) =>
      convolve(shape, unit, taps.length - 1, (dx, dy) => (taps[Math.abs(dx)] * taps[Math.abs(dy)]) / gain),
    );
  });
  const samples = scene.exposures
    .flatMap(({ frame, warp, group }) =>
      mapPixels(frame, (x, y, i) => ({
        group,
        place: warpPoint({ ...warp, homography: compose(referenceToTile(scene, AREA), warp.homography) }, x, y),
        value: (frame.samples[i] - scene.units.level) / scene.units.unit,
      })),
    )
    .filter(({ place: [x, y] }) => scene.periodic || (x >= -0.5 && y >= -0.5 && x < 9.5 && y < 7.5));
  const forward = samples.map(({ place, group }) => times(blurred[group], samplingRow(shape, place)));
  const weights = tile.posteriors[0].prior.bank?.weights.map((plane) => tile.planes.read(plane, AREA));
  const derivatives = units.map((unit) => {
    const at = reader(shape, unit);
    if (scene.prior === 'adaptive') return filterResponses(shape, unit, FILTERS, weights);
    if (scene.prior === 'laplacian') {
      return mapPixels(shape, (x, y) => 4 * at(x, y) - at(x - 1, y) - at(x + 1, y) - at(x, y - 1) - at(x, y + 1));
    }
    return mapPixels(shape, (x, y) => [at(x + 1, y) - at(x, y), at(x, y + 1) - at(x, y)]).flat();
  });
  const columns = transpose(
    samples.flatMap(({ place, group }) =>
      stencilRows(shape, place)
        .slice(0, scene.solver.hasCompactStencil ? 4 : 1)
        .map((row) => times(blurred[group], row)),
    ),
  );
  const precision = matrixOf(
    80,
    80,
    (i, j) => PRECISIONS.noise * dot(columns[i], columns[j]) + PRECISIONS.image * dot(derivatives[i], derivatives[j]),
  );
  const values = samples.map(({ value }) => value);
  const lower = cholesky(precision);
  const mean = solve(
    lower,
    times(transpose(forward), values).map((value) => PRECISIONS.noise * value),
  );
  const variances = units.map((unit, i) => solve(lower, unit)[i]);
  return { job, tile, precision, forward, values, mean, variances };
}

describe.each([
  { prior: 'adaptive', boundary: 'mirror', isReal: true },
  { prior: 'gradient', boundary: 'periodic', isReal: false },
  { prior: 'laplacian', boundary: 'mirror', isReal: false },
])('$prior prior, $boundary borders, a mesh and two blurs: $isReal', async (settings) => {
  const { job, tile, precision, forward, values, mean, variances } = await tinyProblem(settings);
  const [posterior] = tile.posteriors;
  const { put, get, noise, run } = toolsFor(tile.planes);

  test('Q, the mean and the misfit match the dense model', () => {
    const x = noise();
    expectClose(
      run((out) => posterior.gaussian(0).applyPrecision(out, put(x))),
      times(precision, x),
    );
    expectClose(get(posterior.mean), mean, 1e-4);
    const residuals = times(forward, mean).map((value, i) => values[i] - value);
    expectClose(Object.values(tile.misfit(0)), [values.length, dot(residuals, residuals)], 1e-4);
  });

  test('the preconditioner is symmetric and positive', () => {
    const [x, y] = [noise(), noise()];
    const [ofX, ofY] = [x, y].map((vector) => run((out) => posterior.gaussian(0).precondition(out, put(vector))));
    expect(dot(ofX, y)).toBeCloseTo(dot(ofY, x), 4);
    expect(dot(ofX, x)).toBeGreaterThan(0);
  });

  test.each([
    ['auto', 0.85, 1],
    [settings.isReal ? 3 : 2, 0.05, 0.85],
  ])("the chain has the dense posterior's mean and variance with %s directions", (directions, least, most) => {
    const sweeps = directions === 'auto' ? 3000 : 12_000;
    const chains = new TileChains(tile, planSampling({ ...job.settings, directions }, 1));
    chains.start(0);
    let accepted = 0;
    for (let sweep = 1; sweep <= sweeps; sweep++) {
      accepted += chains.move(0, { sweep, precisions: [PRECISIONS], burningIn: false })[0].accepted / sweeps;
    }
    expect(accepted).toBeGreaterThan(least);
    expect(accepted).toBeLessThanOrEqual(most + 1e-9);
    const [{ sum, squares }] = chains.sums(0);
    const { origin, stride } = tile.planes.grid;
    const averages = (plane) => mapPixels(AREA, (x, y) => tile.planes.view(plane)[origin + y * stride + x] / sweeps);
    const [even, odd] = squares.map(averages);
    const ratios = variances.map((variance, i) => (even[i] + odd[i]) / variance);
    expect(rms(averages(sum).map((value, i) => value / Math.sqrt(variances[i])))).toBeLessThan(0.06);
    expect(rms(ratios.map((ratio) => ratio - 1))).toBeLessThan(0.08);
    expect(Math.abs(ratios.reduce((total, ratio) => total + ratio) / 80 - 1)).toBeLessThan(0.025);
  });
});
