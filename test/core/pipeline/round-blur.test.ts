import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withoutImitation } from '../../../src-core/estimate/blur/choose-blur.ts';
import { comparePlaces } from '../../../src-core/estimate/blur/compare-places.ts';
import { hintsIn, inferRoundBlur, inferSoftness } from '../../../src-core/estimate/blur/round-blur.ts';
import { measureWhiteness } from '../../../src-core/estimate/blur/whiteness.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

/** Of a photograph under a blur of 0.12. */
const USUAL = {
  evidence: 0.16,
  halos: [0.15, 0.22, 0.22],
  thinness: 0.15,
  whiteness: -0.3,
  unevenness: 0.12,
  finerInPlaces: 0,
  periodicity: 0,
  ovalness: 0,
  correlation: { inTime: 0, inSpace: 0 },
  smoothed: 0,
  isPredicted: false,
  hasParts: false,
  noise: 0.015,
  scale: 2,
};
const PRINT = { thinness: 0.7, whiteness: 0.6 };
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
    [-1, 1.5],
    [0, 0.9],
  ];
  const outcomeAt = (place) => {
    const [evidence, faint, plain, strongest, thinness, unevenness, inTime, inSpace, noise, finerInPlaces, ...rest] =
      place.map((share, index) => ranges[index][0] + share ** 2 * (ranges[index][1] - ranges[index][0]));
    const halos = [faint, plain, strongest];
    const witnesses = {
      ...USUAL,
      evidence,
      halos,
      thinness,
      unevenness,
      finerInPlaces,
      whiteness: rest[0],
      smoothed: rest[1],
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

test('a lone wave is not taken for a far sharper one that was softened', () => {
  const witnesses = { ...USUAL, evidence: 1.8, whiteness: 3.5 };
  expect(inferSoftness(witnesses, 0.06)).toBeLessThan(0.5);
});

test('an uneven picture hints at a soft background, unless a codec or lost motion may have smoothed it', () => {
  const backgroundWith = (changes) => hintsIn({ ...USUAL, unevenness: 0.45, ...changes }, 0.1).background;
  expect(backgroundWith({})).toBeCloseTo(0.25);
  for (const cause of [{ smoothed: 0.6 }, { isPredicted: true }, { correlation: { inTime: 0.5, inSpace: 0 } }])
    expect(backgroundWith(cause)).toBeLessThan(0.03);
});

test('an oval is put down to the background of a very uneven picture', () => {
  const shape = { spread: [0.5, 0, 0], disc: 0, airy: 0 };
  const findingsWith = (changes) =>
    withoutImitation({ shape, pixel: 'square', witnesses: { ...USUAL, ovalness: 0.28, ...changes } });
  const stretches = Array.from(
    { length: 101 },
    (_, step) => findingsWith({ unevenness: step / 200 }).shape?.spread[0] ?? 0,
  );
  expect(stretches[0]).toBeCloseTo(0.5, 2);
  expect(stretches.at(-1)).toBe(0);
  for (const [step, stretch] of stretches.slice(1).entries()) expect(stretches[step] - stretch).toBeLessThan(0.05);
  expect(findingsWith({ unevenness: 0.5 }).witnesses.evidence).toBeCloseTo(USUAL.evidence + 0.25);
  expect(findingsWith(PRINT).shape).toBeNull();
});

test('edges that allow far more blur than is undone leave a doubt', () => {
  const allowedWith = (halos) => hintsIn({ ...USUAL, halos }, 0.12).allowedByEdges;
  expect(allowedWith([0.2, 0.35, 0.3])).toBeGreaterThan(allowedWith(USUAL.halos) + 0.3);
  expect(allowedWith(null)).toBe(0);
});

test('a disc that leaves the scene soft is put down to the scene', () => {
  const shape = { spread: [0, 0, 0], disc: 2, airy: 0 };
  const findings = (evidence) => withoutImitation({ shape, pixel: 'square', witnesses: { ...USUAL, evidence } });
  expect(findings(0.16).shape).toEqual(shape);
  expect(findings(1.9)).toMatchObject({ shape: null, witnesses: { evidence: expect.closeTo(2.9) } });
});

test('thin marks hide blur, and errors that frames share add to it', () => {
  expect(varianceWith(PRINT)).toBeGreaterThan(varianceWith({}) + 0.02);
  expect(varianceWith({ correlation: { inTime: 0.5, inSpace: 0.2 } })).toBeLessThan(varianceWith({}) - 0.02);
});

test('wide blobs are a soft scene, although points under soft optics would look the same', () => {
  const blobs = { ...USUAL, evidence: 1.5, halos: [0.9, 1.45, 1.55], thinness: 0.8 };
  expect(inferRoundBlur(blobs).variance).toBeLessThan(0.1);
});

test("less is undone in a codec's frames", () => {
  expect(varianceWith({ smoothed: 0.65 })).toBeLessThan(0.7 * varianceWith({}));
  expect(varianceWith({ isPredicted: true })).toBeLessThan(0.6 * varianceWith({}));
});

test('thin marks widen the blur, unless they may be a caption over a scene that moves', () => {
  expect(varianceWith(PRINT)).toBeGreaterThan(1.2 * varianceWith({}));
  expect(varianceWith({ ...PRINT, hasParts: true })).toBeCloseTo(varianceWith({}), 3);
});

test('a few thin things in a soft photograph are not taken for print', () => {
  const soft = { evidence: 0.44, halos: [0.23, 0.33, 0.47], unevenness: 0.34 };
  expect(varianceWith({ ...soft, thinness: 0.6 })).toBeLessThan(1.05 * varianceWith(soft));
  expect(varianceWith({ ...soft, ...PRINT })).toBeLessThan(1.05 * varianceWith(soft));
});

test('beads in a very sharp photograph are not taken for print', () => {
  const sharp = { evidence: 0.05, halos: [0.09, 0.12, 0.15], noise: 0.012 };
  expect(varianceWith({ ...sharp, thinness: 0.85, whiteness: 0 })).toBeLessThan(0.03);
  expect(varianceWith({ ...sharp, ...PRINT })).toBeGreaterThan(0.07);
});

test('marks on a plain ground are white, and the same marks over large shapes are not', () => {
  const side = 192;
  const random = createRandom(1);
  const marks = Float32Array.from({ length: side * side }, () => 100 * Number(random.uniform() < 0.1));
  const whitenessOf = (data) => measureWhiteness([{ width: side, height: side, channels: 1, data }], 2);
  // Blocks of independent pixels that are four times as wide differ four times less.
  expect(whitenessOf(marks)).toBeCloseTo(Math.log(4), 0);
  expect(whitenessOf(marks.map((mark, at) => mark + 60 * Math.sign(Math.sin((at % side) / 13))))).toBeLessThan(0);
  expect(whitenessOf(marks.map(() => 7))).toBe(0);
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
