import { describe, expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { estimateSky } from '../../../src-core/estimate/sky/estimate-sky.ts';
import { correctTransparency } from '../../../src-core/estimate/sky/transparency.ts';
import { invert, mapPoint } from '../../../src-core/image/homography.ts';
import { LightFlag } from '../../../src-core/model/stars/sky.ts';
import { listLightCurves } from '../../../src-core/report/light-curves.ts';
import { listStars } from '../../../src-core/report/report.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { simulateSky } from '../../../src-core/simulation/sky.ts';
import { jobOf, poolOf, rms } from './harness.ts';

const FRAMES = 16;
const isInDip = (frame) => frame >= 5 && frame < 11;
const dip = (depth) => Array.from({ length: FRAMES }, (_, frame) => (isInDip(frame) ? 1 - depth : 1));
const sum = (values) => values.reduce((total, value) => total + value, 0);

function meanOf(points) {
  const weight = sum(points.map(({ std }) => std ** -2));
  return { flux: sum(points.map(({ flux, std }) => flux / std ** 2)) / weight, std: weight ** -0.5 };
}

function depthOf(points) {
  const [inside, outside] = [true, false].map((side) => meanOf(points.filter(({ frame }) => isInDip(frame) === side)));
  return { flux: 1 - inside.flux / outside.flux, std: Math.hypot(inside.std, outside.std) / outside.flux };
}

function scoresOf(points) {
  const mean = meanOf(points);
  return points.map(({ flux, std }) => (flux - mean.flux) / Math.sqrt(std ** 2 - mean.std ** 2));
}

describe('a night of haze, trailing, a flip, rays and a satellite, in which one star dims by 2% and one by half', async () => {
  const [SHALLOW, DEEP, HIT, FRAME_HIT] = [1, 4, 3, 3];
  const variables = [
    { star: SHALLOW, brightness: dip(0.02) },
    { star: DEEP, brightness: dip(0.5) },
  ];
  const sky = simulateSky({ stars: 40, faintest: 3000, frames: FRAMES, drift: 8, variables });
  const placeIn = (frame, { x, y }) => mapPoint(invert(sky.toReference[frame]), x, y);
  const { samples, width, height } = sky.stack.frames[FRAME_HIT];
  const [x, y] = placeIn(FRAME_HIT, sky.stars[HIT]).map(Math.round);
  samples[y * width + x] += 3000;

  const job = await jobOf(sky.stack);
  const estimating = estimateSky(job, initialModel(job), poolOf(1));
  let step = await estimating.next();
  while (!step.done) step = await estimating.next();
  const [rows, { frames, stars }] = [listStars(step.value), listLightCurves(step.value)];
  const curves = rows.flatMap((row, index) => {
    const star = sky.stars.findIndex((one) => Math.hypot(2 * one.x + 0.5 - row.x, 2 * one.y + 0.5 - row.y) < 2);
    const { flux, fluxStd, flags } = stars[index];
    const all = frames.map(({ number }, at) => ({
      frame: number - 1,
      flux: flux[at],
      std: fluxStd[at],
      flag: flags[at],
    }));
    return star < 0 ? [] : [{ star, all, points: all.filter((point) => point.flux !== null) }];
  });
  const curveOf = (star) => curves.find((curve) => curve.star === star);
  const constant = curves.filter(({ star, points }) => star !== SHALLOW && star !== DEEP && points.length > 12);

  test('both dips have their depth, and the flux is that under the sky of the reference', () => {
    const shallow = depthOf(curveOf(SHALLOW).points);
    expect(shallow.std).toBeLessThan(0.003);
    expect(Math.abs(shallow.flux - 0.02)).toBeLessThan(0.005);
    expect(Math.abs(depthOf(curveOf(DEEP).points).flux - 0.5)).toBeLessThan(0.01);
    const outside = meanOf(curveOf(SHALLOW).points.filter(({ frame }) => !isInDip(frame)));
    expect(Math.abs(outside.flux / sky.stars[SHALLOW].flux - 1)).toBeLessThan(0.03);
  });

  test('the other stars stay level, within deviations that are neither too narrow nor too wide', () => {
    expect(constant.length).toBeGreaterThan(20);
    expect(Math.abs(meanOf(constant.map(({ points }) => depthOf(points))).flux)).toBeLessThan(0.003);
    const scores = constant.flatMap(({ points }) => scoresOf(points));
    expect(rms(scores)).toBeGreaterThan(0.85);
    expect(rms(scores)).toBeLessThan(1.15);
    expect(Math.max(...scores.map(Math.abs))).toBeLessThan(4);
  });

  test('a star has no flux in a frame where a ray hit it, or that it is off', () => {
    expect(curveOf(HIT).all[FRAME_HIT]).toMatchObject({ flux: null, std: null, flag: 'disturbed' });
    const off = curves.flatMap(({ star, all }) =>
      all.filter(({ frame }) => {
        const [u, v] = placeIn(frame, sky.stars[star]);
        return u < 0 || v < 0 || u > width - 1 || v > height - 1;
      }),
    );
    expect(off.length).toBeGreaterThan(3);
    for (const point of off) expect(point).toMatchObject({ flux: null, flag: 'missing' });
  });
});

describe('the correction for transparency', () => {
  /** Photon noise, and `scintillation` as a share of the flux, which the fit knows nothing of. */
  function zoneOf(levels, airAt, { changes = {}, scintillation = 0, seed = 1 } = {}) {
    const random = createRandom(seed);
    const light = levels.flatMap((level, star) =>
      dip(changes[star] ?? 0).map((share, frame) => level * share * airAt(frame)),
    );
    const noisy = light.map(
      (value) => value * (1 + scintillation * random.normal()) + Math.sqrt(value) * random.normal(),
    );
    return {
      levels,
      flux: Float32Array.from(noisy),
      variance: Float32Array.from(light),
      flags: new Uint8Array(light.length),
    };
  }
  const pointsOf = ({ flux, fluxStd }, star) =>
    dip(0).map((_, frame) => ({ frame, flux: flux[star * FRAMES + frame], std: fluxStd[star * FRAMES + frame] }));
  const haze = (frame) => 1 - 0.03 * (frame % 7);
  const even = (count, level) => new Array(count).fill(level);

  test('is not moved by a variable that outshines all the other stars together', () => {
    const corrected = correctTransparency([zoneOf([5e7, ...even(6, 1e6)], haze, { changes: { 0: 0.02 } })], FRAMES);
    expect(Math.abs(depthOf(pointsOf(corrected, 0)).flux - 0.02)).toBeLessThan(0.001);
    for (let star = 1; star <= 6; star++) expect(Math.abs(depthOf(pointsOf(corrected, star)).flux)).toBeLessThan(0.002);
  });

  test('follows a cloud over one zone, and corrects a zone with one star by the others', () => {
    const cloud = (frame) => haze(frame) * (isInDip(frame) ? 0.9 : 1);
    const zones = [cloud, haze, haze, haze].map((air, seed) => zoneOf(even(5, 1e6), air, { seed }));
    expect(Math.abs(depthOf(pointsOf(correctTransparency(zones, FRAMES), 0)).flux)).toBeLessThan(0.004);
    const withLone = correctTransparency([zoneOf([1e6], haze, { changes: { 0: 0.05 } }), ...zones.slice(1)], FRAMES);
    expect(Math.abs(depthOf(pointsOf(withLone, 0)).flux - 0.05)).toBeLessThan(0.003);
  });

  test('widens the deviations by a scatter that all bright stars share', () => {
    const corrected = correctTransparency([zoneOf(even(20, 1e6), haze, { scintillation: 0.01 })], FRAMES);
    const scores = even(20, 0).flatMap((_, star) => scoresOf(pointsOf(corrected, star)));
    expect(Math.abs(rms(scores) - 1)).toBeLessThan(0.2);
  });

  test('gives no flux for a star with none to compare it to', () => {
    const { flux, flags } = correctTransparency([zoneOf([1e6], haze)], FRAMES);
    expect([...new Set(flags)]).toEqual([LightFlag.alone]);
    expect(flux.every(Number.isNaN)).toBe(true);
  });
});
