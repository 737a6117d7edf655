// A frame has one identity, and a shift says what it counts from.

import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { scratchFolders } from '../../support/built.ts';
import { SHIFTS, writeSmallStack } from '../../support/small-stack.ts';
import { launcher } from './launch.ts';

const newFolder = scratchFolders();
const launch = launcher(newFolder);
const namesInUse = ({ stack, alignment }) =>
  stack.frames.flatMap(({ name }, index) => (alignment.frames[index].used ? name.replaceAll('\\', '/') : []));
const shiftOf = ({ stack, alignment }, name) =>
  alignment.frames[stack.frames.findIndex((frame) => frame.name === name)];
const near = (shift, digits = 1) => shift.map((part) => expect.closeTo(part, digits));

test('choices stay on their frames when a burst of the same names is added before them, and when that goes missing', async () => {
  const { call, stagesAfter, until } = launch();
  const home = newFolder();
  const [added, first] = [await writeSmallStack(join(home, 'a')), await writeSmallStack(join(home, 'b'))];
  await stagesAfter('open', { paths: [first] });
  await stagesAfter('includeFrame', { number: 2, included: false });
  await stagesAfter('setShift', { number: 3, shift: [2, 1] });
  await stagesAfter('addFrames', { paths: [join(added, 'frame-1.png'), join(added, 'frame-2.png')] });
  const both = await until({ preparing: null, alignment: { reference: 2 } });
  expect(namesInUse(both)).toEqual(['a/frame-2.png', 'b/frame-1.png', 'b/frame-3.png', 'b/frame-4.png']);
  expect(both.choices.excluded.map(({ name }) => name)).toEqual([join('b', 'frame-2.png')]);
  expect(shiftOf(both, join('b', 'frame-3.png')).shift).toEqual(near([2, 1], 6));

  const path = join(home, 'both.resolvent');
  await stagesAfter('changeSettings', { changes: { reference: 3 } });
  await call('saveProject', { path, replace: false });
  rmSync(added, { recursive: true });
  await stagesAfter('open', { paths: [path] });
  const rest = await until({ preparing: null, alignment: { reference: 0 } });
  expect(namesInUse(rest)).toEqual(['frame-1.png', 'frame-3.png', 'frame-4.png']);
  expect(shiftOf(rest, 'frame-3.png').shift).toEqual(near([2, 1], 6));
});

test('a typed shift follows the reference, the cut is exact and reversible, and shifts go out and in by name', async () => {
  const { application, seen, call, change, stagesAfter } = launch();
  const frames = await writeSmallStack(newFolder());
  copyFileSync(join(frames, 'frame-2.png'), join(frames, 'frame-5.png'));
  const random = createRandom(3);
  const noise = Uint8Array.from({ length: 40 * 32 }, () => 128 + 30 * random.normal());
  await sharp(noise, { raw: { width: 40, height: 32, channels: 1 } })
    .toColourspace('b-w')
    .toFile(join(frames, 'frame-6.png'));
  await stagesAfter('open', { paths: [frames] });
  const whole = namesInUse(application.state);
  expect(whole).toEqual([1, 2, 3, 4].map((number) => `frame-${number}.png`));

  const ranked = application.state.alignment.ranking.map(({ name }) => name);
  for (const count of [1, 3, 2, 4]) {
    await call('cutFrames', { count });
    expect(namesInUse(application.state)).toEqual(ranked.slice(0, count).sort());
    expect(application.state.alignment.ranking).toHaveLength(4);
  }
  expect(application.state).toMatchObject({ choices: { excluded: [] }, unsaved: false });
  // The same frame, unticked by hand, would not come back with the cut.
  await call('cutFrames', { count: 3 });
  await call('saveProject', { path: join(newFolder(), 'cut.resolvent'), replace: false });
  const { number } = application.state.choices.excluded.find(({ name }) => name === ranked[3]);
  for (const included of [true, false]) await stagesAfter('includeFrame', { number, included });
  expect(application.state.unsaved).toBe(true);
  await stagesAfter('clearEdits');

  const typed = () => shiftOf(application.state, 'frame-4.png');
  const from = (reference) => ({ given: true, shift: near([2 - SHIFTS[reference][0], 1 - SHIFTS[reference][1]]) });
  await stagesAfter('setShift', { number: 4, shift: [2, 1] });
  await change({ reference: 3 });
  expect(typed()).toMatchObject(from(2));
  await change({ reference: null, frames: '2-4' });
  expect(typed()).toMatchObject(from(1));
  await change({ frames: null });
  expect(typed()).toMatchObject(from(0));

  await stagesAfter('setShift', { number: 4, shift: null });
  await change({ motion: 'affine' });
  const measured = application.state.alignment.frames;
  await call('exportShifts');
  const shifts = join(seen.folder, 'shifts.csv');
  expect(readFileSync(shifts, 'utf8')).toMatch(
    /\nframe-2\.png,0\.\d+,0\.\d+,frame-1\.png,.*\nframe-5\.png,+\nframe-6\.png,+\n$/s,
  );
  await stagesAfter('setShift', { number: 4, shift: [2, 1] });
  await change({ shifts });
  const { alignment, choices, stack } = application.state;
  expect([namesInUse(application.state), choices.motion, alignment.warnings]).toEqual([whole, [], []]);
  expect(stack.leftOut[1].reason).toBe('The shifts file gives no motion for it.');
  for (const index of [0, 1, 2, 3])
    expect(alignment.frames[index]).toMatchObject({ given: true, toReference: near(measured[index].toReference, 9) });
  await stagesAfter('includeFrame', { number: 1, included: false });
  expect(application.state).toMatchObject({ fault: null, alignment: { reference: 1 } });

  // The last release wrote two columns, with 0,0 for the frames that it did not use.
  await stagesAfter('includeFrame', { number: 1, included: true });
  copyFileSync(join(frames, 'frame-1.png'), join(frames, 'frame-5.png'));
  writeFileSync(shifts, ['dx,dy', ...SHIFTS, '0,0', '0,0'].join('\n'));
  await change({ shifts });
  expect(application.state.alignment.frames.map(({ reason }) => reason)).toEqual([
    ...Array(5).fill(null),
    expect.stringMatching(/does not fit at its given shift of 0,0/),
  ]);
});
