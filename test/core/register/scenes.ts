import { sharedSamples } from '../../../src-core/image/stack.ts';
import { localWorker } from '../../../src-core/numeric/pool.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import { createRegistrationTasks } from '../../../src-core/register/tasks.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { motionError } from '../../../src-core/simulation/measures.ts';
import { clouds } from '../../../src-core/simulation/scene/clouds.ts';

export function paint(width, height, valueAt) {
  const data = new Float32Array(width * height).map((_, index) => valueAt(index % width, Math.floor(index / width)));
  return { width, height, channels: 1, data };
}

/** Shores and relief: edges in every direction, and texture at every scale. */
export function terrain(width, height = width, seed = 0) {
  return paint(width, height, (x, y) => {
    const relief = clouds(x / 60 + 13 * seed, y / 60 + 29 * seed, 6);
    return 120 + 110 * relief + 30 * Math.tanh(60 * relief);
  });
}

export function starField(side, stars) {
  const random = createRandom(4);
  const sky = paint(side, side, () => 20);
  for (let star = 0; star < stars; star++)
    sky.data[random.bits() % sky.data.length] += 300 + 3000 * random.uniform() ** 4;
  return sky;
}

export function align(stack, settings = {}, options = {}, threads = 1) {
  const pool = Array.from({ length: threads }, () => localWorker(createRegistrationTasks()));
  return alignStack(stack, resolveSettings(settings), pool, options);
}

/** The error of the worst frame, which is infinite if one was left out. */
export function worstError({ frames }, { stack, toReference }) {
  return Math.max(
    ...frames.map((frame, index) =>
      frame.used ? motionError([frame.toReference], [toReference[index]], stack.frames[0]) : Infinity,
    ),
  );
}

export function withValues(frame, valueAt) {
  const samples = sharedSamples(Float32Array, frame.samples.length);
  for (let index = 0; index < samples.length; index++) samples[index] = valueAt(frame.samples[index], index);
  return { ...frame, bits: 32, samples };
}

export function stackOf(frames, extra = {}) {
  const numbered = frames.map((frame, index) => ({ ...frame, name: `shot-${index + 1}.png`, number: index + 1 }));
  return { name: 'test', frames: numbered, leftOut: [], metadata: {}, warnings: [], ...extra };
}
