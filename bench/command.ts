import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Report } from '../src-core/report/result.ts';
import type { KnownStack } from './known-stack.ts';

/** What the suites share. */
export interface Bench {
  readonly stacks: readonly KnownStack[];
  readonly dist: string;
  readonly cache: string;
  readonly scratch: string;
  /** More words for every command. */
  readonly extra: readonly string[];
  readonly repeat: number;
  readonly shrink: number;
  readonly peer?: string;
  readonly sky?: readonly string[];
  readonly siril?: string;
  readonly blur?: 'given' | 'found';
  readonly prepare?: boolean;
}

export interface Measurement {
  /** From the start of the process to its end. */
  readonly seconds: number;
  /** Peak resident memory, in millions of bytes. */
  readonly megabytes: number;
  readonly report: Report;
  /** Where its results are, until the next run with the same `slot`. */
  readonly folder: string;
}

// Loaded before the command, this tells its peak memory on a pipe of its own as it ends.
const MEMORY_PROBE = `data:text/javascript,${encodeURIComponent(
  "import { writeSync } from 'node:fs'; process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));",
)}`;

/** Times `resolvent reconstruct` on a stack, at the stack's scale. */
export function reconstruct(
  bench: Bench,
  stack: KnownStack,
  options: readonly string[] = [],
  slot: string = 'result',
): Measurement {
  const folder = join(bench.scratch, slot);
  const words = [
    'reconstruct',
    stack.frames,
    '--scale',
    String(stack.scale),
    '--out',
    folder,
    '--force',
    '--quiet',
    ...options,
    ...bench.extra,
  ];
  const runs = Array.from({ length: bench.repeat }, (): Measurement => {
    const start = performance.now();
    const child = spawnSync(process.execPath, ['--import', MEMORY_PROBE, join(bench.dist, 'cli.js'), ...words], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
    });
    const seconds = (performance.now() - start) / 1000;
    if (child.status !== 0)
      throw new Error(`resolvent ${words.join(' ')} failed (${child.status ?? child.signal}):\n${child.stderr}`);
    const report = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
    return { seconds, megabytes: (Number(child.output[3]) * 1024) / 1e6, report, folder };
  });
  return runs.sort((first, second) => first.seconds - second.seconds)[runs.length >> 1];
}

export function stagesOf({ report }: Measurement): string {
  return Object.entries(report.seconds)
    .map(([stage, seconds]) => `${stage} ${seconds.toFixed(2)}`)
    .join(', ');
}
