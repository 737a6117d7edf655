// The parts of a look that depend on a pixel's surroundings: sharpening, and then tone mapping.

import { shrunkBlock } from './blocks.ts';
import type { Look } from './look.ts';
import { perceptionOf } from './perceived.ts';
import type { Picture, Rectangle } from './picture.ts';
import { type LayeredBlock, layeredBlock, type Sharpenable, sharpened } from './sharpen.ts';
import type { Frame } from './stack.ts';
import { type Placing, ToneMap } from './tone-map.ts';

/** Such a frame is tone-mapped with its result. Any other was cut off at white, and is shown as it was taken. */
export function holdsHighlights({ development }: Pick<Frame, 'development'>): boolean {
  return development?.curve !== undefined;
}

/** Gives blocks of one result, ready for `showPixels`. It keeps what a moving slider would only make again. */
export class Finishing {
  private toneMap?: { readonly key: string; readonly map: ToneMap };
  private readonly layered = new Map<string, LayeredBlock>();

  /** `keptBlocks` must be 0 while the result's pixels still change. */
  constructor(
    private readonly result: Sharpenable,
    private readonly keptBlocks: number = 0,
  ) {}

  /** A block of the result after it has been shrunk `step` times. */
  block(look: Look, step: number, block: Rectangle): Picture {
    return this.toneMapped(this.sharpened(look, step, block), look, { x: block.x * step, y: block.y * step, step });
  }

  sharpened(look: Look, step: number, block: Rectangle): Picture {
    if (!look.sharpen) return shrunkBlock(this.result.mean, step, block);
    const key = [perceptionOf(look).key, look.balance, step, block.x, block.y, block.width, block.height].join();
    const layers = this.layered.get(key) ?? layeredBlock(this.result, look, step, block);
    // The map's order is that of last use.
    this.layered.delete(key);
    this.layered.set(key, layers);
    if (this.layered.size > this.keptBlocks) this.layered.delete([...this.layered.keys()][0]);
    return sharpened(layers, look);
  }

  /** Any picture of the same scene, mapped as the result is at that place. */
  toneMapped(block: Picture, { low, high, linear, toneMap }: Look, placing: Placing): Picture {
    if (!toneMap) return block;
    const key = [low, high, linear].join();
    if (this.toneMap?.key !== key) this.toneMap = { key, map: new ToneMap(this.result.mean, { low, high, linear }) };
    return this.toneMap.map.apply(block, placing, toneMap);
  }
}
