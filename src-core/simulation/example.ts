import type { Stack } from '../image/stack.ts';
import { drawScene } from './scene/draw-scene.ts';
import { type Simulation, type SimulationOptions, simulateStack } from './simulate-stack.ts';

/** The scale at which the example's small print becomes legible. */
export const EXAMPLE_SCALE: number = 3;

const BURST: SimulationOptions = {
  scale: EXAMPLE_SCALE,
  frames: 20,
  blurSigma: 0.35,
  noiseStd: 1,
  motion: 'rigid',
  rotation: 0.4,
  bits: 8,
};

/** A hand-held burst of the drawn scene, with its known answer. */
export function simulateExample(): Simulation {
  const simulation = simulateStack(drawScene(768, 480, 3), BURST);
  return { ...simulation, stack: { ...simulation.stack, name: 'Star atlas' } };
}

export function exampleStack(): Stack {
  return simulateExample().stack;
}
