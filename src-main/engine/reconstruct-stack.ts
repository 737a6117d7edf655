import { checkMemory } from '../../src-core/execute/check-memory.ts';
import type { Run, RunOptions } from '../../src-core/execute/run.ts';
import type { Stack } from '../../src-core/image/stack.ts';
import { startReconstruction } from '../../src-core/pipeline.ts';
import { alignStack } from '../../src-core/register/align-stack.ts';
import type { Result } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { excludedIndices, type FrameChoices, NO_CHOICES, withEditedMotion } from '../project/frame-choices.ts';
import { VERSION } from '../version.ts';
import { startThreadPool, type ThreadPool } from './thread-pool.ts';

export interface StackOptions extends RunOptions {
  /** Threads that are already running. Without them, some are started and ended. */
  readonly pool?: ThreadPool;
  readonly choices?: FrameChoices;
}

export function runVersions(): Record<string, string> {
  const { node, v8, electron } = process.versions;
  return { resolvent: VERSION, node, v8, ...(electron && { electron }) };
}

/** Adds the times of the stages that ran outside the sampler, and the versions of what ran. */
export function completeReport(result: Result, seconds: Readonly<Record<string, number>>): Result {
  const versions = { ...runVersions(), ...result.report.versions };
  return { ...result, report: { ...result.report, versions, seconds: { ...seconds, ...result.report.seconds } } };
}

export function secondsSince(start: number): number {
  return (performance.now() - start) / 1000;
}

/** Registers the frames and starts the sampler. */
export async function startStack(
  stack: Stack,
  settings: Settings,
  options: StackOptions & { readonly pool: ThreadPool },
): Promise<{ run: Run; registeringSeconds: number }> {
  const { pool, signal, onEvent, live, choices = NO_CHOICES } = options;
  checkMemory({ stack, settings }, pool.workers.memory);
  const start = performance.now();
  const measured = await alignStack(stack, settings, pool.workers, {
    signal,
    excluded: excludedIndices(stack, choices),
    onProgress: (done, total) => onEvent?.({ type: 'progress', progress: { stage: 'registering', done, total } }),
  });
  const registeringSeconds = secondsSince(start);
  const alignment = withEditedMotion(measured, stack, choices);
  const run = startReconstruction({ stack, alignment, settings }, pool.workers, { signal, onEvent, live });
  return { run, registeringSeconds };
}

/** From frames in memory to the posterior mean and deviation. */
export async function reconstructStack(stack: Stack, settings: Settings, options: StackOptions = {}): Promise<Result> {
  const pool = options.pool ?? startThreadPool(settings.threads);
  try {
    const { run, registeringSeconds } = await startStack(stack, settings, { ...options, pool });
    return completeReport(await run.result, { registering: registeringSeconds });
  } finally {
    if (!options.pool) await pool.close();
  }
}
