import { chosenBlur } from '../estimate/blur/given-blur.ts';
import { obstacleToFourier } from '../estimate/fourier-choice.ts';
import { MAX_TILE_WIDTH } from '../kernels/solver-space.ts';
import { InputError } from '../numeric/input-error.ts';
import type { Job } from '../register/job.ts';
import { regionOf } from '../register/job.ts';
import { checkMemory, type MemoryLimits } from './check-memory.ts';
import { checkGivenMotion } from './check-motion.ts';

/** A periodic image is one tile, which must fit in one thread's memory. */
const MAX_PERIODIC_PIXELS = 2 ** 22;
const MAX_PERIODIC_SAMPLES = 2 ** 26;
const MAX_BLUR_SIDE = 129;

function checkBlur(job: Job): void {
  const { stack, settings } = job;
  if (chosenBlur(job).kind !== 'file') return;
  const picture = stack.measuredBlur;
  if (!picture)
    throw new InputError(
      `The blur ${settings.psf} is not auto, a shape such as gaussian:S, or an image that was read.`,
    );
  if (Math.max(picture.width, picture.height) > MAX_BLUR_SIDE) {
    throw new InputError(`The blur ${settings.psf} is over ${MAX_BLUR_SIDE} pixels a side: crop it around its centre.`);
  }
  const sum = picture.data.reduce((total, value) => total + value, 0);
  if (!(sum > 0 && Number.isFinite(sum))) throw new InputError(`The blur ${settings.psf} holds no light.`);
}

function checkPeriodicSize(job: Job): void {
  const { scale, boundary } = job.settings;
  const [frame] = job.stack.frames;
  const { width, height } = regionOf(job);
  const pixels = width * height * scale ** 2;
  const size = `${width * scale}×${height * scale}`;
  const samples = width * height * frame.channels * job.stack.frames.length;
  const fits = pixels <= MAX_PERIODIC_PIXELS && width * scale <= MAX_TILE_WIDTH && samples <= MAX_PERIODIC_SAMPLES;
  if (boundary === 'periodic' && !fits) {
    throw new InputError(
      `A periodic result is made in one piece, and this one (${size}) is too large: choose a region, fewer frames, or the mirror boundary.`,
    );
  }
}

/** Throws an InputError if the settings cannot work on this stack. */
export function checkJob(job: Job, memory?: MemoryLimits): void {
  checkMemory(job, memory);
  checkPeriodicSize(job);
  checkGivenMotion(job);
  checkBlur(job);
  const obstacle = job.settings.sampler === 'fourier' && obstacleToFourier(job);
  if (obstacle) throw new InputError(`The fourier sampler cannot work here: ${obstacle}.`);
}
