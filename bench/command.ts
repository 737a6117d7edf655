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
  readonly clip?: readonly string[];
  readonly siril?: string;
  readonly blur?: 'given' | 'found';
  readonly prepare?: boolean;
}

export interface Measurement<Kind = Report> {
  /** From the start of the process to its end. */
  readonly seconds: number;
  /** Of all its threads. Other work on the machine changes this far less. */
  readonly processorSeconds: number;
  /** Peak resident memory, in millions of bytes. */
  readonly megabytes: number;
  readonly report: Kind;
  /** Where its results are, until the next run with the same `slot`. */
  readonly folder: string;
}

// Loaded before the command, this tells its time and its peak memory on a pipe of its own as it ends.
const USAGE_PROBE = `data:text/javascript,${encodeURIComponent(
  "import { writeSync } from 'node:fs'; process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));",
)}`;

/** Times `resolvent reconstruct` on a stack, at the stack's scale. */
export function reconstruct(
  bench: Bench,
  stack: KnownStack,
  options: readonly string[] = [],
  slot: string = 'result',
): Measurement {
  return measure(bench, ['reconstruct', stack.frames, '--scale', String(stack.scale), ...options], slot);
}

/** Times a command that writes a folder with a report. */
export function measure<Kind>(bench: Bench, command: readonly string[], slot: string): Measurement<Kind> {
  const folder = join(bench.scratch, slot);
  const words = [...command, '--out', folder, '--force', '--quiet', ...bench.extra];
  const runs = Array.from({ length: bench.repeat }, (): Measurement<Kind> => {
    const start = performance.now();
    const child = spawnSync(process.execPath, ['--import', USAGE_PROBE, join(bench.dist, 'cli.js'), ...words], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
    });
    const seconds = (performance.now() - start) / 1000;
    if (child.status !== 0)
      throw new Error(`resolvent ${words.join(' ')} failed (${child.status ?? child.signal}):\n${child.stderr}`);
    const report = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
    const { maxRSS, userCPUTime, systemCPUTime }: NodeJS.ResourceUsage = JSON.parse(String(child.output[3]));
    return {
      seconds,
      processorSeconds: (userCPUTime + systemCPUTime) / 1e6,
      megabytes: (maxRSS * 1024) / 1e6,
      report,
      folder,
    };
  });
  return runs.sort((first, second) => first.seconds - second.seconds)[runs.length >> 1];
}

export function stagesOf({ report }: Measurement): string {
  return Object.entries(report.seconds)
    .map(([stage, seconds]) => `${stage} ${seconds.toFixed(2)}`)
    .join(', ');
}
