import { expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { adviceFor } from '../../../src-core/report/advice.ts';
import { jobOf, simulate } from './harness.ts';

const job = await jobOf(simulate().stack);

test.each([
  [{ share: 0.9, troubled: 3, cells: 200 }, 0],
  [{ share: 0.9, troubled: 30, cells: 200 }, 1],
])('a disagreement of %o gets %d warnings', (found, count) => {
  expect(adviceFor(job, initialModel(job), 0.35, { x: 5, y: 5, ...found })).toHaveLength(count);
});
