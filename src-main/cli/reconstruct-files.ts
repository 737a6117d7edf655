import type { Report } from '../../src-core/run/result.ts';
import { completeReport, reconstructStack, secondsSince } from '../engine/reconstruct-stack.ts';
import type { ThreadPool } from '../engine/thread-pool.ts';
import { openStack } from '../formats/open-stack.ts';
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
}

/** One stack, from its files to its folder of results. */
export async function reconstructFiles(
  { inputs, settings, choices }: Invocation,
  { out, force }: Destination,
  { pool, signal, progress }: Surroundings,
): Promise<Report> {
  try {
    await checkOutputFolder(out, { force, inputs });
    const start = performance.now();
    const stack = await openStack(inputs, settings, {
      signal,
      onProgress: (done, total) => progress.update({ stage: 'reading', done, total }),
    });
    const reading = secondsSince(start);
    const sampled = await reconstructStack(stack, settings, { pool, choices, signal, onEvent: progress.onEvent });
    const result = completeReport(sampled, { reading });
    progress.update({ stage: 'writing', done: 0, total: 1, fraction: 1 });
    await writeResults(out, result, { stack, force, signal });
    return result.report;
  } finally {
    progress.finish();
  }
}
