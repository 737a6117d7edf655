import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { isDone } from '../../../src-main/cli/batch-done.ts';
import { fingerprintOf, recordBatch } from '../../../src-main/cli/batch-record.ts';
import { scratchFolders } from '../../support/built.ts';
import { TRUE_MODEL } from '../../support/small-stack.ts';

const scratch = scratchFolders();
const RELEASED = join(import.meta.dirname, '../project/released');
const DATA = join(RELEASED, 'moon.resolvent-data');
const { report } = JSON.parse(readFileSync(join(DATA, readdirSync(DATA)[0], 'run.json'), 'utf8'));

async function finished(isRecorded, optional = []) {
  const [frames, out] = ['frames', 'out'].map((name) => join(scratch(), name));
  cpSync(join(RELEASED, 'frames'), frames, { recursive: true });
  mkdirSync(out);
  for (const name of ['mean.tif', 'std.tif', 'mean.png', 'std.png', 'chains.csv', ...optional]) {
    writeFileSync(join(out, name), 'pixels');
  }
  writeFileSync(join(out, 'report.json'), JSON.stringify(report));
  const jobWith = (changes) => ({
    inputs: [frames],
    settings: resolveSettings({ ...TRUE_MODEL, seed: 7, ...changes }),
  });
  if (isRecorded) await recordBatch(out, jobWith(), await fingerprintOf(jobWith()));
  return { frames, out, check: (changes, more) => isDone(out, { ...jobWith(changes), ...more }) };
}

describe.each([
  ['release 0.1.0', false],
  ['a batch', true],
])('a result of %s', (_, isRecorded) => {
  test('is done for its own settings, and for no others', async () => {
    const { check } = await finished(isRecorded);
    expect(await check({ threads: 3 })).toBe(true);
    await expect(check({ scale: 3 })).rejects.toThrow('another --scale:');
    await expect(check({}, { allChannels: true })).rejects.toThrow('another --channel:');
    await expect(check({ deblur: 0.5, samples: 99 })).rejects.toThrow('another --deblur, --samples:');
  });

  test('is not done with a frame more or less, or a file missing', async () => {
    const { frames, out, check } = await finished(isRecorded);
    cpSync(join(frames, 'frame-4.png'), join(frames, 'frame-5.png'));
    await expect(check()).rejects.toThrow('other frames');
    rmSync(join(frames, 'frame-4.png'));
    await expect(check()).rejects.toThrow('other frames');
    rmSync(join(out, 'std.png'));
    await expect(check()).rejects.toThrow('lacks std.png');
  });
});

test("a batch's record also shows a frame that changed under its name, and an optional file that is gone", async () => {
  const { frames, out, check } = await finished(true, ['mean.fits']);
  cpSync(join(frames, 'frame-1.png'), join(frames, 'frame-2.png'));
  await expect(check()).rejects.toThrow('other frames');
  rmSync(join(out, 'mean.fits'));
  await expect(check()).rejects.toThrow('lacks mean.fits');
});
