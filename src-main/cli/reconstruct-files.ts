import type { Report } from '../../src-core/report/result.ts';
import { reconstructChannels, reconstructInputs } from '../engine/reconstruct-channels.ts';
import type { ThreadPool } from '../engine/thread-pool.ts';
import { FrameStore } from '../formats/frame-store.ts';
import { checkOutputFolder } from '../formats/output-folder.ts';
import { writeResults } from '../formats/results.ts';
import type { Invocation } from './invocation.ts';
import type { ProgressDisplay } from './progress.ts';

export interface Destination {
  readonly out: string;
  readonly force: boolean;
}

export interface Surroundings {
  readonly pool: ThreadPool;
  readonly signal: AbortSignal;
  readonly progress: ProgressDisplay;
  /** Told when the threads have no more to do. */
  readonly onComputed?: () => void;
}

/** One stack, from its files to its folder of results. */
export async function reconstructFiles(
  { inputs, settings, choices, typedChoices, allChannels }: Invocation,
  { out, force }: Destination,
  { pool, signal, progress, onComputed }: Surroundings,
): Promise<Report> {
  const store = allChannels ? undefined : new FrameStore();
  try {
    await checkOutputFolder(out, { force, inputs });
    const reconstruct = allChannels ? reconstructChannels : reconstructInputs;
    const { result, stack } = await reconstruct(inputs, settings, {
      pool,
      store,
      choices,
      typedChoices,
      signal,
      onEvent: progress.onEvent,
    });
    onComputed?.();
    progress.update({ stage: 'writing', done: 0, total: 1, fraction: 1 });
    await writeResults(out, result, { stack, force, signal });
    return result.report;
  } finally {
    store?.close();
    progress.finish();
  }
}
