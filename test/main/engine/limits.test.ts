import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect, test, vi } from 'vitest';
import { affordableThreads, memoryLimits } from '../../../src-main/formats/memory.ts';
import { describeFault } from '../../../src-main/protocol/messages.ts';
import { DIST, start } from '../../support/built.ts';

afterEach(() => {
  delete process.versions.electron;
  vi.restoreAllMocks();
});

test("under Electron, memory and threads keep within V8's sandbox", () => {
  expect(affordableThreads(128)).toBe(128);
  process.versions.electron = '45.0.0';
  expect(2 * affordableThreads(128)).toBeLessThan(120);
  expect(memoryLimits().total).toBeLessThan(16 * 2 ** 30);
  expect(memoryLimits().buffer).toBeLessThan(2 ** 31);
});

test.each([
  ['WebAssembly.Memory(): could not allocate memory', true],
  ['WebAssembly.Memory.grow(): Unable to grow instance memory', true],
  ['Array buffer allocation failed', true],
  ['Invalid typed array length: 8589934592', true],
  ['Invalid typed array length: -1', false],
])('"%s" is a want of memory: %s', (message, expected) => {
  vi.spyOn(console, 'error').mockReturnValue();
  expect(describeFault(new RangeError(message)).includes('not enough memory')).toBe(expected);
});

test('an unhandled rejection ends the engine, even where the runtime would only warn', async () => {
  const script = `await import(${JSON.stringify(pathToFileURL(join(DIST, 'engine.js')))}); Promise.reject(new Error('Lost'));`;
  const { finished } = start(process.execPath, ['--unhandled-rejections=warn', '--input-type=module', '-e', script]);
  expect(await finished).toMatchObject({ status: 1, stderr: expect.stringContaining('Lost') });
});
