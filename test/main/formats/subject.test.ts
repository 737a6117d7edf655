import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { summariseAlignment } from '../../../src-main/engine/session/summaries.ts';
import { NO_CHOICES } from '../../../src-main/project/frame-choices.ts';
import { align } from '../../core/register/scenes.ts';
import { crossing } from './crossing.ts';
import { open, scratchFolders, serFile } from './support.ts';

const folder = scratchFolders()();
const way = (count, reference, speed, x) =>
  Array.from({ length: count }, (_, index) => [
    x + speed * (index + 1 - reference),
    22 + 3 * Math.sin(index + 1 - reference),
  ]);

async function follow(name, corners, width, settings) {
  writeFileSync(join(folder, name), serFile(crossing(corners, width, 64), { width, height: 64 }));
  const stack = await open(join(folder, name), settings);
  const alignment = await align(stack, settings);
  const [x, y] = corners[stack.frames[alignment.reference].number - 1];
  const job = { inputs: [], settings: resolveSettings(settings), choices: NO_CHOICES };
  const errors = summariseAlignment('', alignment, stack, job).frames.flatMap(({ used, shift }, index) => {
    const corner = corners[stack.frames[index].number - 1];
    return used ? [Math.hypot(corner[0] + shift[0] - x, corner[1] + shift[1] - y)] : [];
  });
  return { stack, alignment, used: errors.length, worst: Math.max(...errors) };
}

afterEach(() => vi.restoreAllMocks());

test('a plate is followed across a still scene and past a frame that hides it, and is taken without what is behind it', async () => {
  const settings = { reference: 5, roi: '97,19,42,26' };
  const { stack, alignment, used, worst } = await follow(
    'plate.ser',
    way(9, 5, 21.3, 100).with(6, null),
    240,
    settings,
  );
  expect([used, alignment.frames[6].reason]).toEqual([8, 'What the region shows was not found in it.']);
  expect(worst).toBeLessThan(0.1);
  const { exposures } = initialModel({ stack, alignment, settings: resolveSettings(settings) });
  const { flags } = exposures[0].frame;
  expect([flags[34 * 240 + 32], flags[14 * 240 + 32], exposures[4].frame.flags]).toEqual([
    PixelFlag.measured,
    PixelFlag.missing,
    undefined,
  ]);
});

test('a still region is not carried off by a plate that passes over it', async () => {
  const { alignment } = await follow('passing.ser', way(9, 5, 21.3, 100), 240, { reference: 1, roi: '97,19,42,26' });
  expect(alignment.subject).toBeUndefined();
  for (const { toReference, used } of alignment.frames)
    expect([used, Math.hypot(toReference[2], toReference[5]) < 0.1]).toEqual([true, true]);
});

test('of a long recording, the frames that show the plate are kept, and the first is the reference', async () => {
  const { stack, alignment, used, worst } = await follow('long.ser', way(104, 1, 9.7, 10), 160, { roi: '7,19,42,26' });
  expect([alignment.reference, stack.frames.at(-1).number < 17, used >= 12]).toEqual([0, true, true]);
  expect(stack.leftOut.at(-1).reason).toBe('What the region shows was not found in it.');
  expect(worst).toBeLessThan(0.15);
});

test('frames that must be cropped are cropped where the plate has gone, and the shifts are of the whole frames', async () => {
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(2 * 5 * 320 * 64);
  const { stack, used, worst } = await follow('wide.ser', way(5, 3, 101.3, 300), 640, {
    reference: 3,
    roi: '297,19,42,26',
  });
  expect([stack.frames[0].width < 320, used]).toEqual([true, 5]);
  expect(worst).toBeLessThan(0.1);
});
