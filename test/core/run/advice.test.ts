import { expect, test } from 'vitest';
import { adviceFor } from '../../../src-core/run/advice.ts';
import { describeScene } from '../../../src-core/run/describe-scene.ts';
import { jobOf, simulate } from './harness.ts';

const job = await jobOf(simulate().stack);

test.each([
  [{ share: 0.9, troubled: 3, cells: 200 }, 0],
  [{ share: 0.9, troubled: 30, cells: 200 }, 1],
])('a disagreement of %o gets %d warnings', (found, count) => {
  expect(adviceFor(job, describeScene(job, false), 0.35, { x: 5, y: 5, ...found })).toHaveLength(count);
});
