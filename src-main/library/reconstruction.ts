import { resolve } from 'node:path';
import { checkMemory } from '../../src-core/execute/check-memory.ts';
import type { Progress, Run, RunEvent } from '../../src-core/execute/run.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import type { ChainRow } from '../../src-core/infer/gibbs-run.ts';
import type { Result as EngineResult } from '../../src-core/report/result.ts';
import { resolveSettings, type SettingsInput } from '../../src-core/settings/settings.ts';
import { completeReport, secondsSince, startStack } from '../engine/reconstruct-stack.ts';
import { type HashedStack, readAndHash, withRecord } from '../engine/record-run.ts';
import { startThreadPool } from '../engine/thread-pool.ts';
import { InputHasher } from '../formats/input-hasher.ts';
import { memoryLimits } from '../formats/memory.ts';
import { checkOutputFolder } from '../formats/output-folder.ts';
import { writeResults } from '../formats/results.ts';
import { mapSettingPaths } from '../project/stored-paths.ts';
import { hashArrays, type Input, pathsOf, readInput } from './input.ts';

/** The settings, under the names of the command line's options in camel case, and the means to follow a run. */
export interface ReconstructOptions extends SettingsInput {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** The estimates so far. They are updated in place, so copy what you keep. `std` is NaN where nothing is known yet. */
  readonly onEstimate?: (estimate: { readonly mean: Picture; readonly std: Picture }) => void;
  readonly onSweep?: (rows: readonly ChainRow[]) => void;
}

export interface Result extends EngineResult {
  /** Writes the files that `resolvent reconstruct` does. Earlier results are replaced only with `force`. */
  save(folder: string, options?: { readonly force?: boolean }): Promise<void>;
}

/** A reconstruction under way. It keeps its threads, for `continue`, until it is closed or aborted. */
export interface Reconstruction {
  readonly result: Promise<Result>;
  pause(): void;
  resume(): void;
  /** Ends early. Each pending result resolves with what there is. */
  stop(): void;
  /** Once the results asked for so far are in, adds samples to the same chains. */
  continue(samples: number): Promise<Result>;
  /** Rejects the pending result with `reason`, by default an AbortError, and frees the threads. */
  abort(reason?: unknown): void;
  /** Aborts whatever is pending, and resolves when the threads have ended. */
  close(): Promise<void>;
}

/** The run goes on changing its own pictures, and holds them in shared memory, which many APIs refuse. */
export function ownCopy(picture: Picture): Picture {
  return { ...picture, data: new Float32Array(picture.data) };
}

/** Starts a reconstruction that can be steered. Wrong settings throw at once; wrong frames reject `result`. */
export function startReconstruction(input: Input, options: ReconstructOptions = {}): Reconstruction {
  const { signal: callerSignal, onProgress, onEstimate, onSweep, ...given } = options;
  const settings = resolveSettings(given);
  const pool = startThreadPool(settings.threads);
  const controller = new AbortController();
  const { signal } = controller;
  const hasher = new InputHasher(signal);
  // The program may change its folder before the run ends.
  const inputs = pathsOf(input).map((path) => resolve(path));
  const asked = mapSettingPaths(settings, resolve);
  const seconds: Record<string, number> = {};
  // The controls can be used before a stretch begins: while the frames are read, or an earlier result is copied.
  const pending: { stop: boolean }[] = [];
  let paused = false;
  let run: Run | undefined;

  function onEvent(event: RunEvent): void {
    if (event.type === 'progress') onProgress?.(event.progress);
    else if (event.type === 'sweep') onSweep?.(event.rows);
    else if (event.type === 'estimate' && run) onEstimate?.({ mean: run.mean, std: run.std });
  }

  function steer(begun: Run): void {
    if (pending[0].stop) begun.stop();
    else if (paused) begun.pause();
  }

  /** Counts a result as pending from now until it settles. */
  function track(work: () => Promise<Result>): Promise<Result> {
    if (pending.length === 0) paused = false;
    pending.push({ stop: false });
    return work().finally(() => pending.shift());
  }

  function addSamples(begun: Run, samples: number): Promise<EngineResult> {
    const more = begun.continue(samples);
    steer(begun);
    return more;
  }

  async function start(): Promise<HashedStack & { run: Run }> {
    const began = performance.now();
    const { stack, hashes } = await readAndHash(hasher, settings, (onFiles) =>
      readInput(input, settings, {
        signal,
        onFiles,
        onProgress: (done, total) => onProgress?.({ stage: 'reading', done, total }),
      }),
    );
    const arrays = hashArrays(input);
    seconds.reading = secondsSince(began);
    // The caller gets a copy of the result.
    checkMemory({ stack, settings }, { ...memoryLimits(), copies: 2 });
    const started = await startStack(stack, settings, { pool, signal, onEvent, live: onEstimate !== undefined });
    seconds.registering = started.registeringSeconds;
    run = started.run;
    steer(run);
    return { stack, run, hashes: hashes.then((files) => [...arrays, ...files]) };
  }

  async function deliver(work: (run: Run) => Promise<EngineResult>): Promise<Result> {
    try {
      const { stack, run, hashes } = await starting;
      const done = await withRecord(completeReport(await work(run), seconds), { inputs, settings: asked, hashes });
      signal.throwIfAborted();
      const result = { ...done, mean: ownCopy(done.mean), std: ownCopy(done.std), chains: [...done.chains] };
      const save: Result['save'] = async (folder, { force = false } = {}) => {
        await checkOutputFolder(folder, { force, inputs });
        await writeResults(folder, result, { stack, force });
      };
      return { ...result, save };
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    }
  }

  function close(reason?: unknown): Promise<void> {
    callerSignal?.removeEventListener('abort', followCaller);
    // Whoever aborts need not also catch the result.
    latest.catch(() => undefined);
    controller.abort(reason);
    return pool.close();
  }

  const followCaller = (): void => void close(callerSignal?.reason);
  const starting = start();
  const result = track(() => deliver((run) => run.result)).catch(async (error: unknown) => {
    hasher.close();
    await pool.close();
    throw error;
  });
  let latest = result;
  if (callerSignal?.aborted) followCaller();
  else callerSignal?.addEventListener('abort', followCaller);

  return {
    result,
    pause(): void {
      paused = true;
      run?.pause();
    },
    resume(): void {
      paused = false;
      run?.resume();
    },
    stop(): void {
      for (const stretch of pending) stretch.stop = true;
      paused = false;
      run?.stop();
    },
    continue(samples: number): Promise<Result> {
      resolveSettings({ samples: samples ?? null });
      const earlier = latest;
      latest = track(async () => {
        await earlier;
        signal.throwIfAborted();
        return deliver((run) => addSamples(run, samples));
      });
      return latest;
    },
    abort: (reason) => void close(reason),
    close: () => close(),
  };
}

/** Gives the posterior mean and standard deviation of the scene behind some frames. */
export async function reconstruct(input: Input, options: ReconstructOptions = {}): Promise<Result> {
  const reconstruction = startReconstruction(input, options);
  try {
    return await reconstruction.result;
  } finally {
    await reconstruction.close();
  }
}
