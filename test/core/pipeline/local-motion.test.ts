import { describe, expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { mapPoint } from '../../../src-core/image/homography.ts';
import { enlargeBicubic } from '../../../src-core/image/resample.ts';
import { warpPoint } from '../../../src-core/image/warp.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { psnr } from '../../../src-core/simulation/measures.ts';
import { mapPixels } from '../model/plain.ts';
import {
  errorIn,
  expectHonest,
  gainOverBicubic,
  jobOf,
  leaves,
  mapValues,
  poolOf,
  reconstruct,
  rms,
  simulate,
  valuesIn,
} from './harness.ts';

const scene = leaves(168, 144);
const GIVEN = { psf: 'gaussian:0.35' };
const rigid = simulate({}, scene);
const ofRigid = await reconstruct(rigid.stack, GIVEN);

describe.each([{ parallax: 3 }, { rollingShutter: 1 }])('%o', async (bending) => {
  const simulation = simulate(bending, scene);
  const run = startReconstruction(await jobOf(simulation.stack, GIVEN), poolOf(2));
  const result = await run.result;

  test("is followed, in the reference's view, nearly as well as if the frames did not bend", () => {
    expect(result.report).toMatchObject({ localMotion: true, view: 'reference', warnings: [] });
    expect(psnr(result.mean, simulation.truth)).toBeGreaterThan(psnr(ofRigid.mean, rigid.truth) - 1.5);
    expectHonest(result, simulation.truth);
  });

  test('the homography and the mesh together put each pixel where it belongs', () => {
    const { toReference, departure } = result.report.frames[4];
    const warp = { homography: toReference.flat(), mesh: run.mesh(4) };
    const errors = mapPixels({ width: 64, height: 52 }, (i, j) => {
      const [x, y] = [i + 6, j + 6];
      const [across, down] = simulation.bendings[4](x, y);
      const [[u, v], [p, q]] = [warpPoint(warp, x, y), mapPoint(simulation.toReference[4], x + across, y + down)];
      return Math.hypot(u - p, v - q);
    });
    expect(rms(errors)).toBeLessThan(0.12);
    expect(departure).toBeGreaterThan(2 * rms(errors));
    expect(result.report.frames[0].departure).toBe(0);
  });

  test('a kind of motion that is named stays rigid', async () => {
    const { report, mean } = await reconstruct(simulation.stack, { ...GIVEN, motion: 'homography', preset: 'fast' });
    expect(report.localMotion).toBe(false);
    expect(psnr(mean, simulation.truth)).toBeLessThan(psnr(result.mean, simulation.truth) - 1);
  });
});

test('a rigid stack gets no mesh, and loses little if one is forced on it', async () => {
  expect(ofRigid.report.localMotion).toBe(false);
  const { report, mean } = await reconstruct(rigid.stack, { ...GIVEN, motion: 'local' });
  expect(report.localMotion).toBe(true);
  expect(Math.max(...report.frames.map(({ departure }) => departure))).toBeLessThan(0.05);
  expect(psnr(mean, rigid.truth)).toBeGreaterThan(psnr(ofRigid.mean, rigid.truth) - 0.2);
});

test('turbulence gives the average view, unless the reference is asked for', async () => {
  const simulation = simulate({ turbulence: 0.6, frames: 16, drift: 0.5 }, scene);
  const result = await reconstruct(simulation.stack, GIVEN);
  const other = await reconstruct(simulation.stack, { ...GIVEN, view: 'reference', preset: 'fast' });
  expect([result.report.view, other.report.view]).toEqual(['average', 'reference']);
  expect(gainOverBicubic(simulation, result)).toBeGreaterThan(4);
  expect(psnr(result.mean, simulation.truth)).toBeGreaterThan(psnr(other.mean, simulation.truth) + 3);
});

test('a foreground that moves many pixels is sharpened with what it hides, and leaves no ghost', async () => {
  const simulation = simulate({ foreground: 10, frames: 10 }, scene);
  const result = await reconstruct(simulation.stack, GIVEN);
  expect(gainOverBicubic(simulation, result)).toBeGreaterThan(3);
  expectHonest(result, simulation.truth);
  const middle = { x: 68, y: 48, width: 32, height: 32 };
  expect(errorIn(result.mean, simulation.truth, middle)).toBeLessThan(1.5 * errorIn(ofRigid.mean, rigid.truth, middle));
});

test('where no frame can be followed the result rests on the reference alone, and says so', async () => {
  const other = simulate({ drift: 20 }, leaves(168, 144, 1, 7)).stack.frames;
  const isLost = (x, y, frame) => frame > 0 && x >= 20 && x < 52 && y >= 16 && y < 48;
  const stack = mapValues(rigid.stack, (value, x, y, frame) =>
    isLost(x, y, frame) ? other[frame].samples[76 * y + x] : value,
  );
  const run = startReconstruction(await jobOf(stack, GIVEN), poolOf(1));
  const result = await run.result;
  const lost = { x: 52, y: 44, width: 40, height: 40 };
  expect(rms(valuesIn(run.support, { x: 26, y: 22, width: 20, height: 20 }))).toBeLessThan(2);
  expect(rms(valuesIn(run.support, { x: 60, y: 10, width: 10, height: 40 }))).toBeGreaterThan(6.5);
  expect(rms(valuesIn(result.std, lost))).toBeGreaterThan(1.5 * rms(valuesIn(ofRigid.std, lost)));
  const bicubic = enlargeBicubic(stack.frames[0], 2);
  expect(errorIn(result.mean, rigid.truth, lost)).toBeLessThan(errorIn(bicubic, rigid.truth, lost));
  expect(result.report.warnings.join()).toMatch(/Most frames disagree with the result over \d+%/);
});

test('noise just above the error that a cautious model allows is not trimmed away', async () => {
  const { stack } = simulate({ rollingShutter: 1, noiseStd: 2.5, bits: 8 }, leaves(168, 144, 3));
  const { report } = await reconstruct(stack, { preset: 'fast' });
  expect(report.localMotion).toBe(true);
  expect(Math.abs(report.noiseStd / 2.5 - 1)).toBeLessThan(0.07);
});

test('frames that were binned beforehand are followed just as they would have been', async () => {
  const model = initialModel(await jobOf(simulate({ parallax: 3 }, scene).stack));
  const [worker] = poolOf(1);
  const binned = async (exposure, of = exposure) => ({ ...exposure, binned: await worker.binFrame(model, of) });
  const [reference, other] = [model.exposures[0], model.exposures[4]];
  const ahead = { ...model, exposures: [await binned(reference)] };
  for (const coarseness of [1, 2]) {
    const { mesh } = await worker.startMesh(model, other, coarseness);
    expect((await worker.startMesh(ahead, await binned(other), coarseness)).mesh).toEqual(mesh);
  }
  const swapped = await worker.startMesh(ahead, await binned(other, model.exposures[3]), 1);
  expect(swapped.mesh).not.toEqual((await worker.startMesh(model, other, 1)).mesh);
});
