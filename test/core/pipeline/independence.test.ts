import { expect, test } from 'vitest';
import { correlationOf, withIndependence } from '../../../src-core/estimate/noise/independence.ts';

/** What each frame of a video with local motion is worth, when the first is the reference. */
function worthOf(frames, inSpace, inTime = 0.5) {
  const exposures = Array.from({ length: frames }, () => ({ warp: { mesh: {} } }));
  const model = { exposures, reference: 0, view: 'reference', scale: 2, sky: null, noise: { robust: true } };
  return withIndependence(model, { inTime, inSpace }).map(({ independence }) => independence);
}

test('where the scene drifts, later frames take nothing from the first ones, and cannot outweigh them', () => {
  const worths = worthOf(60, 0.2);
  expect(worths.slice(0, 7)).toEqual(worthOf(7, 0.2));
  expect(worths.slice(0, 4)).toEqual([1, 1, 1, 1]);
  expect(worths.slice(4).reduce((sum, each) => sum + each)).toBeLessThan(4);
  expect(worths.at(-1)).toBeGreaterThan(0);
});

test('where errors are not smooth, or are new in each frame, every frame counts in full', () => {
  expect(new Set(worthOf(60, 0))).toEqual(new Set([1]));
  expect(new Set(worthOf(60, 0.2, 0))).toEqual(new Set([1]));
});

test('residuals that are alike only by chance show no shared error, in a burst or in a bracket', () => {
  const inTime = (ofNextFrame, bracket) =>
    correlationOf({ ofFrame: 1, ofNextFrame, ofPixel: 1, ofNeighbours: 0 }, { exposures: [{}, {}, {}], bracket })
      .inTime;
  expect([inTime(-0.5, null), inTime(0, {})]).toEqual([0, 0]);
  expect(Math.min(inTime(0, null), inTime(0.4, {}))).toBeGreaterThan(0.2);
});
