import { expect } from 'vitest';
import { createWorkerTasks } from '../../../src-core/execute/worker-tasks.ts';
import { enlargeBicubic } from '../../../src-core/image/resample.ts';
import { localWorker } from '../../../src-core/numeric/pool.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { coverage, psnr } from '../../../src-core/simulation/measures.ts';
import { simulateStack } from '../../../src-core/simulation/simulate-stack.ts';

export const poolOf = (size) => Array.from({ length: size }, () => localWorker(createWorkerTasks()));

/** Overlapping discs of every size, which have a photograph's edges and spectrum. */
export function leaves(width, height, channels = 1, seed = 1) {
  const random = createRandom(seed);
  const data = new Float32Array(width * height * channels).fill(128);
  for (let disc = 0; disc < (width * height) / 60; disc++) {
    const radius = Math.min(30, 2.5 / Math.sqrt(random.uniform()));
    const [cx, cy, grey] = [random.uniform() * width, random.uniform() * height, 50 + 150 * random.uniform()];
    const colour = Array.from({ length: channels }, () => grey + (channels > 1 ? 40 * (random.uniform() - 0.5) : 0));
    for (let y = Math.max(0, Math.floor(cy - radius - 2)); y < Math.min(height, cy + radius + 2); y++) {
      for (let x = Math.max(0, Math.floor(cx - radius - 2)); x < Math.min(width, cx + radius + 2); x++) {
        const cover = Math.min(1, Math.max(0, 0.5 + radius - Math.hypot(x - cx, y - cy)));
        colour.forEach((value, channel) => {
          const at = (y * width + x) * channels + channel;
          data[at] += cover * (value - data[at]);
        });
      }
    }
  }
  return { width, height, channels, data };
}

export const simulate = (options = {}, scene = leaves(120, 104)) => simulateStack(scene, { margin: 4, ...options });

export function mapFrames(stack, change) {
  return { ...stack, frames: stack.frames.map((frame, index) => ({ ...frame, ...change(frame, index) })) };
}

/** `pixel(value, x, y, frame)` gives each new value of a grey stack. */
export function mapValues(stack, pixel) {
  return mapFrames(stack, ({ samples, width }, index) => ({
    samples: Float32Array.from(samples, (value, i) => pixel(value, i % width, Math.floor(i / width), index)),
  }));
}

export async function jobOf(stack, given = {}) {
  const settings = resolveSettings(given);
  return { stack, settings, alignment: await alignStack(stack, settings, poolOf(1)) };
}

export async function reconstruct(stack, settings = {}, workers = 1) {
  return startReconstruction(await jobOf(stack, settings), poolOf(workers)).result;
}

export function valuesIn({ width, data }, { x, y, width: across, height: down }) {
  return Array.from({ length: across * down }, (_, i) => data[(y + Math.floor(i / across)) * width + x + (i % across)]);
}

export const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

export function errorIn(estimate, truth, area) {
  const wanted = valuesIn(truth, area);
  return rms(valuesIn(estimate, area).map((value, i) => value - wanted[i]));
}

export const gainOverBicubic = ({ stack, truth, scale }, { mean }) =>
  psnr(mean, truth) - psnr(enlargeBicubic(stack.frames[0], scale), truth);

/** The intervals hold the truth, at edges too, and are not much wider than they need be. */
export function expectHonest({ mean, std }, truth) {
  const { all, edges, ratio } = coverage(mean, std, truth);
  expect(all).toBeGreaterThan(0.9);
  expect(edges).toBeGreaterThan(0.78);
  expect(ratio).toBeLessThan(2);
}
