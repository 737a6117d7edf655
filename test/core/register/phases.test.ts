import { expect, it } from 'vitest';
import { translation } from '../../../src-core/image/homography.ts';
import { motionAdvice, subPixelPhases } from '../../../src-core/register/phases.ts';

const size = { width: 101, height: 81 };
const alignmentOf = (shifts) => ({
  reference: 0,
  frames: shifts.map(([dx, dy, used = true]) => ({ used, toReference: translation(dx, dy) })),
});
const spread = (count) => Array.from({ length: count }, (_, index) => [index * 0.7549, index * 0.5698]);

it('gives the phase of each used frame', () => {
  expect(
    subPixelPhases(
      alignmentOf([
        [0, 0],
        [9, 9, false],
        [-1.25, 3.5],
      ]),
      size,
    ),
  ).toEqual([
    { frame: 0, x: 0, y: 0 },
    { frame: 2, x: 0.75, y: 0.5 },
  ]);
});

it.each([
  [
    'still frames',
    [
      [0, 0],
      [0.03, -0.02],
      [-0.04, 0.01],
    ],
    2,
    /hardly move/,
  ],
  [
    'whole pixels',
    [
      [0, 0],
      [2.02, -1],
      [-3, 0.98],
    ],
    2,
    /whole pixels/,
  ],
  ['motion along one axis', spread(8).map(([dx]) => [dx, 0]), 2, /only sideways/],
  ['too few frames', spread(4), 6, /scale of 6 is more than these 4 frames support\. A scale of 3/],
])('advises on %s', (_, shifts, scale, advice) => {
  expect(motionAdvice(alignmentOf(shifts), size, scale)).toEqual([expect.stringMatching(advice)]);
});

it.each([
  [1, 2],
  [4, 2],
  [8, 2],
  [12, 3],
  [20, 4],
])('says nothing of %i well-spread frames at scale %i', (count, scale) => {
  expect(motionAdvice(alignmentOf(spread(count)), size, scale)).toEqual([]);
});
