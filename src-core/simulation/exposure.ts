import type { Picture } from '../image/picture.ts';
import { InputError } from '../numeric/input-error.ts';

/** A scene in the units of the frames that will be made from it. It lies between 0 and `peak`. */
export interface ExposedScene {
  readonly scene: Picture;
  readonly peak: number;
  readonly bits: 8 | 16 | 32;
}

/**
 * Brings any picture into a sensor's range. It keeps its values where they suit `bits`, which by default is the
 * least depth that holds them. `peak` forces a range.
 */
export function exposeScene(
  picture: Picture,
  name: string,
  wanted: { bits?: 8 | 16 | 32; peak?: number },
): ExposedScene {
  let [low, high, isWhole] = [0, 0, true];
  for (const value of picture.data) {
    low = Math.min(low, value);
    high = Math.max(high, value);
    isWhole &&= Number.isInteger(value);
  }
  const range = high - low;
  if (!Number.isFinite(range)) throw new InputError(`Cannot simulate from ${name}: some of its pixels have no value.`);
  const ownBits = !isWhole || range > 65535 ? 32 : range > 255 ? 16 : 8;
  const ownPeak = ownBits === 32 ? range : 2 ** Math.max(8, Math.ceil(Math.log2(range + 1))) - 1;
  const { bits = ownBits, peak = bits === ownBits || bits === 32 ? ownPeak : 2 ** bits - 1 } = wanted;
  return { scene: { ...picture, data: picture.data.map((value) => ((value - low) * peak) / ownPeak) }, peak, bits };
}
