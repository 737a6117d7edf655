import { stubOf } from '../image/stored-frames.ts';
import { InputError } from '../numeric/input-error.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { Job } from '../register/job.ts';
import { regionOf } from '../register/job.ts';

/** In bytes. */
export interface MemoryLimits {
  readonly total: number;
  /** The most that one array may take. */
  readonly buffer: number;
  /** How many times over the host holds the result. Once by default. */
  readonly copies?: number;
}

/** Where the host names none: the most floats that one typed array holds on every supported runtime. */
const RUNTIME_LIMITS: MemoryLimits = { total: Number.POSITIVE_INFINITY, buffer: 4 * 2 ** 31 };
/** The program, the resident tiles and the passing ones. A small machine is asked for no more than a quarter of its own. */
const WORKING_BYTES = 2 ** 30;

function gigabytes(bytes: number): string {
  return `${Number((bytes / 1e9).toPrecision(3))} GB`;
}

/** Refuses a result that cannot be held beside its frames, and says what could. It needs no registration. */
export function checkMemory(job: Pick<Job, 'stack' | 'settings'>, limits: MemoryLimits = RUNTIME_LIMITS): void {
  const { total, buffer, copies = 1 } = limits;
  const { frames } = job.stack;
  const { scale } = job.settings;
  const { width, height } = regionOf(job);
  const pixelBytes = 4 * (frames[0].mosaic ? 3 : frames[0].channels);
  const taken = sumOf(frames.map(stubOf), ({ samples, flags }) => samples.byteLength + (flags?.byteLength ?? 0));
  const free = Math.max(0, total - taken - Math.min(WORKING_BYTES, total / 4));
  // The mean and the deviation are one array each.
  const room = Math.min(buffer, free / (2 * copies));
  const needed = width * height * scale ** 2 * pixelBytes;
  if (needed <= room) return;

  const shrink = Math.sqrt(room / needed);
  const [largestScale, across, down] = [scale, width, height].map((size) => Math.floor(size * shrink));
  const choices = [
    ...(largestScale >= 1 ? [`a scale of at most ${largestScale}`] : []),
    across * down > 0 ? `a region of at most ${across}×${down}` : 'fewer frames',
  ];
  const cause =
    room === buffer
      ? `it takes ${gigabytes(needed)}, and one picture may take ${gigabytes(buffer)}`
      : `it needs ${gigabytes(2 * copies * needed)} of memory, and this computer has ${gigabytes(free)} beside the frames`;
  throw new InputError(
    `A result of ${width * scale}×${height * scale} is too large: ${cause}, so choose ${choices.join(', or ')}.`,
  );
}
