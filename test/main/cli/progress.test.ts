import { expect, test, vi } from 'vitest';
import { createProgress } from '../../../src-main/cli/progress.ts';

function record(isTTY, steps, options = {}) {
  vi.stubEnv('TERM', 'xterm');
  const written = [];
  let time = 0;
  const stream = { isTTY, columns: 50, write: (text) => written.push(text) };
  const display = createProgress({ stream, now: () => time, ...options });
  for (const [seconds, progress] of steps) {
    time = seconds * 1000;
    display.update(progress);
  }
  display.finish();
  return written;
}

const STEPS = [
  [0, { stage: 'reading', done: 0, total: 4 }],
  [30, { stage: 'learning', done: 0, total: 100, fraction: 0 }],
  [40, { stage: 'sampling', done: 1, total: 50, fraction: 0.1 }],
  [41, { stage: 'sampling', done: 2, total: 50, fraction: 0.11 }],
  [105, { stage: 'sampling', done: 40, total: 50, fraction: 0.75 }],
];

test("plain lines come seldom, with the time left at the run's own pace", () => {
  expect(record(false, STEPS)).toEqual([
    'Reading 0 of 4\n',
    'Learning blur and noise\n',
    'Sampling 1 of 50, 1 min 30 s left\n',
    'Sampling 40 of 50, 25 s left\n',
  ]);
});

test('a terminal gets one bar, which fits its line and is cleared', () => {
  const written = record(true, STEPS);
  expect(written.at(-2)).toContain(`${'█'.repeat(18)}${'░'.repeat(6)} Sampling`);
  expect(written.at(-1)).toBe('\r\x1b[K');
  for (const text of written) expect(text).toMatch(/^\r.\[K[^\n]{0,49}$/);
});

test('a name cannot drive the terminal', () => {
  expect(record(false, STEPS, { label: 'a\x1b[2Jb' })[0]).toBe('a\\x1b[2Jb: Reading 0 of 4\n');
});

test('quiet prints nothing', () => {
  expect(record(true, STEPS, { quiet: true })).toEqual([]);
});
