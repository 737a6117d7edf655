import { expect, test } from 'vitest';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { chooseFrames, formatTime, parseTime, referenceByTime } from '../../src-core/settings/times.ts';
import { settingsFor } from '../../src-renderer/frames/moment-settings.ts';

const timed = (times) => times.map((time, index) => ({ number: index + 1, time }));
const NTSC = timed(Array.from({ length: 200 }, (_, frame) => (frame * 1001) / 30000));
const UNEVEN = timed([0, 0.1, 0.2, 3, 3.1, 9]);
const numbers = (range, frames) => chooseFrames(range, frames, 'clip').map(({ number }) => number);
const reference = (time, frames, range) => referenceByTime({ reference: time, frames: range }, frames, 'clip')?.number;

test('times are read in each of their forms, and frame numbers and names are not times', () => {
  const texts = ['1.3s', '250ms', '2min', '1.5h', '0:05', '90:00.5', '1:02:03', '13', '1.3', '0:5', 'a1.3s', '1s.png'];
  expect(texts.map(parseTime)).toEqual([1.3, 0.25, 120, 5400, 5, 5400.5, 3723, ...new Array(5).fill(undefined)]);
  expect([1.3, 59.9996, 125.04, 3723].map(formatTime)).toEqual(['1.300s', '1:00.000', '2:05.040', '1:02:03.000']);
});

test.each(['2s-1s', '1s-5', '1.0-1.6', '-1s', '1s-2s-3s', '0:61-0:62'])('the range %s is refused', (frames) => {
  expect(() => resolveSettings({ frames })).toThrow(/frames must be a range such as 1-200, 1.0s-1.6s/);
});

test.each([
  ['0.1s-3s', [2, 3, 4]],
  ['0.1-3s', [2, 3, 4]],
  ['0:03-', [4, 5, 6]],
  ['4s-8s', [5]],
  ['2.5s', [3]],
  ['2-3', [2, 3]],
])('%s of an uneven clip is frames %j', (range, wanted) => {
  expect(numbers(resolveSettings({ frames: range }).frames, UNEVEN)).toEqual(wanted);
});

test('a reference is the frame on show, and stays within a range that holds its time', () => {
  expect(['2.9s', '2.97s', '8s', '9.5s'].map((time) => reference(time, UNEVEN))).toEqual([3, 4, 5, 6]);
  expect([reference('1.6s', NTSC), reference('1.6s', NTSC, '1.0s-1.6s'), numbers('1.0s-1.6s', NTSC).at(-1)]).toEqual([
    49, 48, 48,
  ]);
});

test.each(['100-110', '3.3s-3.6s'])(
  'a reference outside the range %s is refused, even where only the range is listed',
  (range) => {
    for (const listed of [NTSC, NTSC.slice(99, 110)]) {
      expect(reference('3.5s', listed, range)).toBe(106);
      for (const time of ['1s', '5s'])
        expect(() => reference(time, listed, range)).toThrow('is outside the chosen range');
    }
  },
);

test('a time that is typed as it was shown means its own frame', () => {
  for (const { number, time } of NTSC) {
    expect([reference(formatTime(time), NTSC), ...numbers(formatTime(time), NTSC)]).toEqual([number, number]);
  }
});

test('a time past the end, or in an input with none, is explained', () => {
  expect(() => numbers('20s-', UNEVEN)).toThrow('20s- is past the end of clip, whose last frame is at 9.000s.');
  expect(() => reference('0:20', UNEVEN)).toThrow('The reference 0:20 is past the end of clip');
  expect(() => numbers('1s-2s', timed([undefined]))).toThrow('No times are recorded for the frames of clip');
});

test('the window takes a moment by time, unless frames share their times', () => {
  expect(settingsFor(UNEVEN, UNEVEN.slice(0, 5), UNEVEN[3])).toEqual({ frames: '0s-3.1s', reference: '3s' });
  const burst = timed([0, 0, 0, 1, 1, 1]);
  expect(settingsFor(burst, burst.slice(1, 4), burst[2])).toEqual({ frames: '2-4', reference: 3 });
});
