import { totalmem } from 'node:os';
import type { MemoryLimits } from '../../src-core/execute/check-memory.ts';

/** Electron runs V8 in its sandbox, where all of a process's buffers come from one pool. */
const SANDBOX = { total: 15 * 2 ** 30, buffer: 2 ** 31 - 2 ** 22 };
/** The sandbox has room for about 124 WebAssembly memories. A pool may start while the one before it is ending. */
const MOST_SANDBOXED_THREADS = 48;
/** What one array of bytes holds in Node 20, which is how a picture is copied and written. */
const LARGEST_BUFFER = 2 ** 32 - 1;

/** What this process can have. */
export function memoryLimits(): MemoryLimits {
  const total = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  if (!process.versions.electron) return { total, buffer: LARGEST_BUFFER };
  return { total: Math.min(total, SANDBOX.total), buffer: SANDBOX.buffer };
}

/** Fewer threads change no result. */
export function affordableThreads(wanted: number): number {
  return process.versions.electron ? Math.min(wanted, MOST_SANDBOXED_THREADS) : wanted;
}

export const OUT_OF_MEMORY = 'There is not enough memory. Try a region, a smaller scale, or fewer frames or threads.';

/** The ways in which V8 and Node say that memory has run out. */
const SHORTAGES = [
  /out of memory|allocation failed|could not allocate|cannot allocate|failed to allocate/i,
  /memory\.grow|maximum memory size/i,
  /invalid (typed array|array buffer) length(?!: -)/i,
];

export function isOutOfMemory(error: unknown): boolean {
  return error instanceof Error && SHORTAGES.some((pattern) => pattern.test(error.message));
}
