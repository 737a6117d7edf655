import { join } from 'node:path';
import type { Stack } from '../../../src-core/image/stack.ts';
import { exampleStack, printExample, skyExample } from '../../../src-core/simulation/example.ts';
import { writePicture } from '../../formats/write-picture.ts';
import type { ExampleName } from '../../protocol/examples.ts';

const STACKS: Readonly<Record<ExampleName, () => Stack>> = {
  'Star atlas': exampleStack,
  'Night sky': skyExample,
  'Small print': printExample,
};

/** As files, an example can be saved, reopened and recovered like any other stack. */
export async function writeExample(name: ExampleName, folder: string): Promise<void> {
  const writes = STACKS[name]().frames.map(({ number, width, height, channels, samples, bits }) => {
    const path = join(folder, `frame-${String(number).padStart(2, '0')}.png`);
    const picture = { width, height, channels, data: Float32Array.from(samples) };
    return writePicture(path, picture, { format: 'png', bits: bits > 8 ? 16 : 8 });
  });
  await Promise.all(writes);
}
