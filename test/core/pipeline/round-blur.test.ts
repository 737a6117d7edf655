import fc from 'fast-check';
import { expect, test } from 'vitest';
import { comparePlaces } from '../../../src-core/estimate/blur/compare-places.ts';
import { inferRoundBlur, inferSoftness } from '../../../src-core/estimate/blur/round-blur.ts';

/** Of a photograph under a blur of 0.12. */
const USUAL = {
  evidence: 0.16,
  halos: [0.15, 0.22, 0.22],
  thinness: 0.15,
  unevenness: 0.12,
  finerInPlaces: 0,
  periodicity: 0,
  correlation: { inTime: 0, inSpace: 0 },
  isPredicted: false,
  hasParts: false,
  noise: 0.015,
  scale: 2,
};
const varianceWith = (changes) => inferRoundBlur({ ...USUAL, ...changes }).variance;

test('no small change of any witness makes the blur, its deviation or the softness jump', () => {
  const ranges = [
    [-0.05, 2.5],
    [0, 2],
    [0, 2],
    [0, 2],
    [-0.5, 1],
    [0, 0.6],
    [0, 0.7],
    [0, 0.4],
    [0.002, 0.2],
    [-0.2, 0.6],
  ];
  const outcomeAt = (place) => {
    const [evidence, faint, plain, strongest, thinness, unevenness, inTime, inSpace, noise, finerInPlaces] = place.map(
      (share, index) => ranges[index][0] + share ** 2 * (ranges[index][1] - ranges[index][0]),
    );
    const halos = [faint, plain, strongest];
    const witnesses = {
      ...USUAL,
      evidence,
      halos,
      thinness,
      unevenness,
      finerInPlaces,
      correlation: { inTime, inSpace },
      noise,
      scale: 2,
    };
    const { variance, deviation } = inferRoundBlur(witnesses);
    return [variance, deviation, inferSoftness(witnesses, variance)];
  };
  const places = fc.array(fc.integer({ min: 0, max: 1000 }), { minLength: ranges.length, maxLength: ranges.length });
  // Each witness goes through its whole range, so that no threshold can lie between the trials.
  const property = fc.property(places, fc.nat(ranges.length - 1), (thousandths, moving) => {
    const place = thousandths.map((each) => each / 1000);
    const path = Array.from({ length: 501 }, (_, step) => outcomeAt(place.with(moving, step / 500)));
    return path
      .slice(1)
      .every((outcome, step) => outcome.every((value, at) => Math.abs(value - path[step][at]) < 0.04));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a photograph has most of its apparent blur undone, and the true one is within the deviation', () => {
  const { variance, deviation } = inferRoundBlur(USUAL);
  expect(Math.abs(variance - 0.12)).toBeLessThan(Math.min(0.03, deviation));
});

test('the sharpest edges bound the blur, however soft the rest is', () => {
  expect(varianceWith({ evidence: 0.45, unevenness: 0.3, halos: [0.12, 0.2, 0.17] })).toBeLessThan(0.22);
});

test('a scene in which nothing is sharp keeps its softness, and gets the blur of sharp optics', () => {
  const witnesses = { ...USUAL, evidence: 2.5, halos: [1, 1.4, 1.5], thinness: 0 };
  const { variance } = inferRoundBlur(witnesses);
  expect(variance).toBeLessThan(0.12);
  expect(variance + inferSoftness(witnesses, variance)).toBeCloseTo(2.5, 1);
});

test('thin marks hide blur, and errors that frames share add to it', () => {
  expect(varianceWith({ thinness: 0.7 })).toBeGreaterThan(varianceWith({}) + 0.02);
  expect(varianceWith({ correlation: { inTime: 0.5, inSpace: 0.2 } })).toBeLessThan(varianceWith({}) - 0.02);
});

test('wide blobs are a soft scene, although points under soft optics would look the same', () => {
  const blobs = { ...USUAL, evidence: 1.5, halos: [0.9, 1.45, 1.55], thinness: 0.8 };
  expect(inferRoundBlur(blobs).variance).toBeLessThan(0.1);
});

test("less is undone in a video codec's frames", () => {
  expect(varianceWith({ isPredicted: true })).toBeLessThan(0.6 * varianceWith({}));
});

test('thin marks widen the blur, unless they may be a caption over a scene that moves', () => {
  expect(varianceWith({ thinness: 0.7 })).toBeGreaterThan(1.2 * varianceWith({}));
  expect(varianceWith({ thinness: 0.7, hasParts: true })).toBeCloseTo(varianceWith({}), 3);
});

test('a few thin things in a soft photograph are not taken for print', () => {
  const soft = { evidence: 0.44, halos: [0.23, 0.33, 0.47], unevenness: 0.34 };
  expect(varianceWith({ ...soft, thinness: 0.6 })).toBeLessThan(1.05 * varianceWith(soft));
});

test('less is undone where the most detailed places are the finest, unless noise or motion could explain that', () => {
  const shareLeft = (changes) => varianceWith({ ...changes, finerInPlaces: 0.3 }) / varianceWith(changes);
  expect(shareLeft({})).toBeLessThan(0.8);
  expect(shareLeft({ noise: 0.2 })).toBeGreaterThan(0.95);
  expect(shareLeft({ correlation: { inTime: 0.6, inSpace: 0 } })).toBeGreaterThan(0.95);
});

test('one place with strong, fine detail among soft ones is noticed, and an even picture is not', () => {
  const cell = (found, fineness) => ({ found, foundFineness: found * fineness, resolved: 1, resolvedFineness: 1 });
  const soft = Array.from({ length: 15 }, () => cell(1, 0.5));
  expect(comparePlaces([...soft, cell(4, 1)]).finerInPlaces).toBeGreaterThan(0.3);
  expect(comparePlaces([...soft, cell(4, 0.5)])).toEqual({
    unevenness: expect.closeTo(0),
    finerInPlaces: expect.closeTo(0),
  });
  expect(comparePlaces([cell(0, 1)])).toEqual({ unevenness: 0, finerInPlaces: 0 });
});

test('stripes get the blur of very sharp optics, whatever they seem to show', () => {
  expect(varianceWith({ evidence: 0.32, halos: [0.28, 0.38, 0.24], periodicity: 1 })).toBeLessThan(0.06);
});

test('where the edges overrule the evidence, its blur stays within the deviation', () => {
  const { variance, deviation } = inferRoundBlur({ ...USUAL, evidence: 0.35, halos: [0.01, 0.03, 0.06] });
  expect(variance).toBeLessThan(0.06);
  expect(variance + deviation).toBeGreaterThan(0.3);
});
