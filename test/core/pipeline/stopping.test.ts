import { afterEach, expect, test, vi } from 'vitest';
import { remote } from '../../../src-core/numeric/pool.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { jobOf, leaves, poolOf, simulate } from './harness.ts';

const { stack } = simulate({ frames: 4 }, leaves(64, 56));
const job = await jobOf(stack, { preset: 'fast', psf: 'gaussian:0.35', samples: 4 });
const whole = await startReconstruction(job, poolOf(2)).result;
afterEach(() => vi.restoreAllMocks());

/** Workers on whose clock every call takes a second. */
function slowPool(onCall) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  return poolOf(2).map((worker) =>
    remote(async (name, input) => {
      onCall(name, input);
      now += 1000;
      return worker[name](...input);
    }),
  );
}

test.each(['startMesh', 'round', 'settle', 'startChain', 'moveChain'])(
  'a stop at the first %s cuts its step short, and continuing gives what an unbroken run gives',
  async (at) => {
    let after: string[] | undefined;
    const pool = slowPool((name, [, method]) => {
      after?.push(name);
      if (after || (name !== at && method !== at)) return;
      after = [];
      run.stop();
    });
    const run = startReconstruction(job, pool);
    expect((await run.result).report.warnings.join()).toMatch(/stopped before/);
    const work = after.filter((name) => !/publishTile|chainSums|disagreementOf|paintPreview/.test(name));
    expect(work.length).toBeLessThan(2 * pool.length);
    const { mean, std } = await run.continue(4);
    expect([mean.data, std.data]).toEqual([whole.mean.data, whole.std.data]);
  },
);

test('a stop does not wait for a worker that is deep in one call', async () => {
  const stuck = remote(() => {
    queueMicrotask(() => run.stop());
    return new Promise(() => {});
  });
  const run = startReconstruction(job, [stuck]);
  const { mean, report } = await run.result;
  expect(report.warnings.join()).toMatch(/enlarged reference/);
  expect(mean.data.every((value) => value > 0)).toBe(true);
});

test('a stop in the same tick as continue is kept', async () => {
  const run = startReconstruction(job, poolOf(1));
  await run.result;
  const more = run.continue(1e6);
  run.stop();
  expect((await more).report.sampler.samples).toBe(4);
});

test('when more samples are stopped, the count is that of the tiles with the fewest', async () => {
  const wide = simulate({ frames: 2, scale: 4 }, leaves(1960, 40)).stack;
  const plain = { scale: 4, preset: 'fast', psf: 'gaussian:0.35', prior: 'gradient', outliers: 'off', samples: 2 };
  let stops = false;
  const onEvent = ({ progress }) => stops && progress?.stage === 'tiles' && run.stop();
  const run = startReconstruction(await jobOf(wide, { ...plain, motion: 'translation' }), poolOf(1), { onEvent });
  await run.result;
  stops = true;
  const { report } = await run.continue(2);
  expect([report.sampler.samples, report.settings.samples]).toEqual([2, 2]);
  expect(report.warnings.filter((text) => text.includes('stopped'))).toEqual([expect.stringContaining('a part has 4')]);
  stops = false;
  expect((await run.continue(3)).report.sampler.samples).toBe(5);
});

test('registering stack after stack makes no more heaps', async () => {
  const pool = poolOf(2);
  const memories = vi.spyOn(WebAssembly, 'Memory');
  const align = (roi) => alignStack(stack, resolveSettings({ roi }), pool);
  const first = await align('4,4,16,16');
  await align(undefined);
  expect(await align('4,4,16,16')).toEqual(first);
  expect(memories).not.toHaveBeenCalled();
});
