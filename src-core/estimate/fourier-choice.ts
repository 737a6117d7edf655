import { PixelFlag } from '../image/stack.ts';
import type { Job } from '../register/job.ts';

/** The Fourier blocks grow with the fourth power of the scale. Past this they are built only when asked for. */
const LARGEST_FOURIER_SCALE = 4;

/** Why Q is not block diagonal in the Fourier basis, or null if it is. */
export function obstacleToFourier({ stack, alignment, settings }: Job): string | null {
  const used = stack.frames.filter((_, index) => alignment.frames[index].used);
  const isShift = ([a, b, , c, d, , e, f]: readonly number[]): boolean => Math.hypot(a - 1, b, c, d - 1, e, f) < 1e-12;
  if (!alignment.frames.every((frame) => !frame.used || isShift(frame.toReference))) {
    return 'the frames turn or zoom, and it needs pure shifts';
  }
  if (settings.boundary !== 'periodic') return 'it needs the periodic boundary';
  if (settings.prior === 'adaptive') return 'it needs a prior that is the same everywhere, laplacian or gradient';
  if (settings.outliers === 'on') return 'it needs outliers to be off';
  if (used[0].mosaic) return 'it cannot take a colour mosaic';
  const incomplete = used.find(
    ({ flags, samples }) =>
      flags?.some((flag) => flag !== PixelFlag.measured) ||
      (samples instanceof Float32Array && !samples.every(Number.isFinite)),
  );
  return incomplete ? `${incomplete.name} has missing or clipped pixels` : null;
}

export function usesFourierBlocks(job: Job): boolean {
  const { sampler, scale } = job.settings;
  const isWanted = sampler === 'fourier' || (scale <= LARGEST_FOURIER_SCALE && ['gsgs', 'po'].includes(sampler));
  return isWanted && obstacleToFourier(job) === null;
}
