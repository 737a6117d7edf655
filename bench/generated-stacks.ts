import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Picture } from '../src-core/image/picture.ts';
import { createRandom } from '../src-core/sampling/random.ts';
import { drawScene } from '../src-core/simulation/scene/draw-scene.ts';
import { type SimulationOptions, simulateStack } from '../src-core/simulation/simulate-stack.ts';
import { writeSimulation } from '../src-main/formats/simulation-folder.ts';
import type { Bench } from './command.ts';
import { type KnownStack, openKnownStack } from './known-stack.ts';

const TROUBLES = {
  handheld: { motion: 'homography', drift: 20, rotation: 0.5, parallax: 12 },
  turbulent: { turbulence: 0.8, blurSigma: 0.7, noiseStd: 4 },
  still: { drift: 0, noiseStd: 4 },
} satisfies Record<string, SimulationOptions>;

export interface StackShape {
  readonly frames: number;
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3;
  readonly trouble?: keyof typeof TROUBLES;
}

/** The stack that speed is quoted on, and that the larger ones are compared with. */
export const STANDARD: StackShape = { frames: 9, width: 512, height: 512, channels: 1 };

const SCALE = 2;
const PIECE = 360;

/** Random pieces of the drawn scene, side by side: any size is equally detailed, and none repeats itself. */
function collage(width: number, height: number, channels: 1 | 3): Picture {
  const plate = drawScene(1536, 960, channels);
  const random = createRandom(1);
  const data = new Float32Array(width * height * channels);
  for (let top = 0; top < height; top += PIECE) {
    for (let left = 0; left < width; left += PIECE) {
      const [x, y] = [plate.width, plate.height].map((side) => random.bits() % (side - PIECE));
      for (let row = 0; row < Math.min(PIECE, height - top); row++) {
        const start = ((y + row) * plate.width + x) * channels;
        const line = plate.data.subarray(start, start + Math.min(PIECE, width - left) * channels);
        data.set(line, ((top + row) * width + left) * channels);
      }
    }
  }
  return { width, height, channels, data };
}

export function shrunk({ shrink }: Bench, shape: StackShape): StackShape {
  return { ...shape, width: Math.ceil(shape.width / shrink), height: Math.ceil(shape.height / shrink) };
}

/** 8-bit PNG frames that shift, at scale 2, with blur 0.35 and noise 2, unless a trouble says otherwise. They are made once, and kept. */
export async function generatedStack(
  bench: Bench,
  { frames, width, height, channels, trouble }: StackShape,
): Promise<KnownStack> {
  const folder = join(
    bench.cache,
    `${frames}x${width}x${height}-${channels === 3 ? 'colour' : 'grey'}${trouble ? `-${trouble}` : ''}`,
  );
  if (!existsSync(join(folder, 'truth.json'))) {
    console.error(`Generating ${folder}`);
    const scene = collage(width * SCALE, height * SCALE, channels);
    await writeSimulation(
      folder,
      simulateStack(scene, { scale: SCALE, frames, drift: 3, bits: 8, ...(trouble && TROUBLES[trouble]) }),
      { peak: 255 },
    );
  }
  return openKnownStack(folder);
}
