import { afterEach, expect, test, vi } from 'vitest';
import { DataTerm } from '../../../src-core/accumulate/data-term.ts';
import { PixelBins } from '../../../src-core/accumulate/pixel-bins.ts';
import { createConvolution } from '../../../src-core/kernels/convolution.ts';
import { remote } from '../../../src-core/numeric/pool.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { bench } from '../model/plain.ts';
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

/** One worker, and a count of the products with Q that it makes after `act`, which comes at the `nth` in calls named `at`. */
function deepIn(at, nth, act) {
  const [worker] = poolOf(1);
  const seen = { productsAfter: -1 };
  let [isInside, products] = [false, 0];
  const { apply } = DataTerm.prototype;
  vi.spyOn(DataTerm.prototype, 'apply').mockImplementation(function (...input) {
    if (seen.productsAfter >= 0) seen.productsAfter++;
    else if (isInside && ++products === nth) {
      seen.productsAfter = 0;
      act();
    }
    apply.apply(this, input);
  });
  const watched = remote((name, input) => {
    isInside = name === at || input[1] === at;
    return worker[name](...input);
  });
  return { pool: [watched], seen };
}

/** Stops a run, and lets its grace pass at once. */
function stopNow(run) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
  run.stop();
  vi.runAllTimers();
  vi.useRealTimers();
}

const colour = await jobOf(simulate({ frames: 3 }, leaves(48, 40, 3)).stack, {
  psf: 'gaussian:0.6',
  deblur: 1.5,
  motion: 'translation',
  samples: 2,
  chains: 1,
});
const wholeColour = await startReconstruction(colour, poolOf(1)).result;
const guideSteps = wholeColour.chains[0].directions;

test.each([
  ['round', 2],
  ['settle', 2],
  ['startChain', 2],
  ['moveChain', 2],
  ['moveChain', guideSteps + 4],
])(
  'a stop deep in a solve of %s, at product %i, ends it at its next step, and continuing gives what an unbroken run gives',
  async (at, nth) => {
    const { pool, seen } = deepIn(at, nth, () => stopNow(run));
    const run = startReconstruction(colour, pool);
    await run.result;
    expect(seen.productsAfter).toBe(0);
    const { mean, std } = await run.continue(2);
    expect([mean.data, std.data]).toEqual([wholeColour.mean.data, wholeColour.std.data]);
  },
);

test('a stop among the streamed frames loses none of them, and counts none twice', async () => {
  const frames = simulate({ frames: 66 }, leaves(48, 40)).stack;
  const long = await jobOf(frames, { preset: 'fast', psf: 'gaussian:0.35', motion: 'translation', samples: 2 });
  const { add } = PixelBins.prototype;
  let [added, stopAt, run] = [0, -1, null];
  vi.spyOn(PixelBins.prototype, 'add').mockImplementation(function (...input) {
    if (++added === stopAt) stopNow(run);
    add.apply(this, input);
  });
  const unbroken = await startReconstruction(long, poolOf(1)).result;
  [added, stopAt] = [0, added - 10];
  run = startReconstruction(long, poolOf(1));
  await run.result;
  expect(added).toBe(stopAt);
  expect((await run.continue(2)).mean.data).toEqual(unbroken.mean.data);
});

test('halves that a stop caught apart are compared afresh', async () => {
  const { pool, seen } = deepIn('compareHalves', 18, () => stopNow(run));
  const run = startReconstruction(job, pool);
  expect((await run.result).report).toMatchObject({
    resolution: null,
    resolutionReason: expect.stringMatching(/stopped/),
  });
  expect(seen.productsAfter).toBe(0);
  const { correlations } = (await run.continue(4)).report.ringCorrelation;
  expect(correlations).toEqual(whole.report.ringCorrelation.correlations.map((value) => expect.closeTo(value, 2)));
});

test('an abort ends a solve at its next step, and the worker then serves another run', async () => {
  const controller = new AbortController();
  const { pool, seen } = deepIn('moveChain', 2, () => controller.abort());
  await expect(startReconstruction(job, pool, { signal: controller.signal }).result).rejects.toThrow(/abort/);
  expect(seen.productsAfter).toBe(0);
  expect((await startReconstruction(job, pool).result).std.data).toEqual(whole.std.data);
});

test('a stop ends the solve of a streamed tile at its next step', async () => {
  const wide = simulate({ frames: 2, scale: 4 }, leaves(1960, 40)).stack;
  const settings = { scale: 4, preset: 'fast', psf: 'gaussian:0.35', motion: 'translation' };
  const { pool, seen } = deepIn('streamTile', 2, () => run.stop());
  const run = startReconstruction(await jobOf(wide, settings), pool);
  expect((await run.result).report.sampler.leastSweeps).toBe(0);
  expect(seen.productsAfter).toBe(0);
});

test('a very wide convolution can be given up between strips, which join without a seam', () => {
  const { planes, put, noise, run } = bench({ width: 200, height: 150, periodic: true });
  const terms = Array.from({ length: 101 ** 2 }, (_, i) => ({
    x: (i % 101) - 50,
    y: Math.floor(i / 101) - 50,
    weight: Number(i === 0),
  }));
  const [{ apply }, pixels] = [createConvolution(planes, [terms]), noise()];
  planes.space.checkpoint = vi.fn();
  const moved = run((out) => apply(out, put(pixels)));
  expect(planes.space.checkpoint).toHaveBeenCalled();
  expect(moved).toEqual(pixels.map((_, i) => pixels[((Math.floor(i / 200) + 50) % 150) * 200 + ((i + 50) % 200)]));
});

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
  expect(report.commandNote).toMatch(/stopped part of the way/);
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
