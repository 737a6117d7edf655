import { toGrey } from '../image/resample.ts';
import type { Stack } from '../image/stack.ts';
import { Canvas } from './scene/canvas.ts';
import { clouds } from './scene/clouds.ts';
import { drawScene } from './scene/draw-scene.ts';
import { write } from './scene/lettering.ts';
import { PALETTE } from './scene/palette.ts';
import { type Simulation, type SimulationOptions, simulateStack } from './simulate-stack.ts';
import { simulateSky } from './sky.ts';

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

/** A hand-held burst of the drawn scene, with its known answer. It has hills and hollows, so no frame is a flat copy. */
export function simulateExample(): Simulation {
  const simulation = simulateStack(drawScene(768, 480, 3), {
    ...BURST,
    motion: 'homography',
    parallax: 3,
    rollingShutter: 0.3,
  });
  return { ...simulation, stack: { ...simulation.stack, name: 'Star atlas' } };
}

export function exampleStack(): Stack {
  return simulateExample().stack;
}

const PAGE = [
  'A lens sees more than one frame can keep.',
  'Each frame of a burst falls on the sensor a little',
  'differently, and so holds something that the others lose.',
  'Put together, they can be read where none could be read alone.',
  'Nothing on this page is guessed from other pages. Where the evidence',
  'runs out, the letters stay soft, and the map of uncertainty says how far to trust them.',
];

/** A grey video of a page whose print gets ever smaller. */
export function printExample(): Stack {
  const page = { x: 0, y: 0, width: 600, height: 390 };
  const canvas = new Canvas(page.width, page.height, page);
  canvas.shade(page, (x, y, paint) => {
    paint(PALETTE.paper, 1);
    paint(PALETTE.stain, 0.15 + 0.2 * clouds(x / 60, y / 60, 4));
  });
  write(canvas, 'SMALL PRINT', [300, 62], { size: 20, colour: PALETTE.ink, tracking: 0.3, align: 0.5 });
  let baseline = 90;
  for (const size of [7.5, 5.5, 4.2]) {
    for (const line of PAGE.slice(0, size > 7 ? 4 : 6)) {
      baseline += 2.6 * size;
      write(canvas, line, [300, baseline], { size, colour: PALETTE.ink, align: 0.5 });
    }
    baseline += 14;
  }
  return simulateStack(toGrey(canvas.picture), { ...BURST, frames: 24, noiseStd: 1.5 }).stack;
}

/** Short exposures of stars, and of a nebula that is lost in the noise of any one of them. */
export function skyExample(): Stack {
  return simulateSky({ width: 360, height: 240, frames: 16, stars: 300, sensor: 'colour' }).stack;
}
