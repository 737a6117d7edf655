import { ceilingOf } from '../../image/clipping.ts';
import { type Frame, PixelFlag } from '../../image/stack.ts';

/** Values this near to the ceiling are no longer in proportion to the light. */
const LINEAR_RANGE = 0.9;

export interface Saturation {
  /** The value from which a frame's pixels are saturated, in the input's units. */
  readonly ceiling: number;
  /** The pixels that are, in any colour, in rising order. */
  readonly cores: Int32Array;
}

function listCores({ samples, flags, channels }: Frame, ceiling: number): number[] {
  const cores: number[] = [];
  for (let pixel = 0, at = 0; at < samples.length; pixel++, at += channels) {
    const most = channels === 1 ? samples[at] : Math.max(samples[at], samples[at + 1], samples[at + 2]);
    if (most >= ceiling || flags?.[pixel] === PixelFlag.clippedHigh) cores.push(pixel);
  }
  return cores;
}

/** `level` is the sky's. */
export function findSaturation(frame: Frame, level: number): Saturation {
  const ceiling = level + LINEAR_RANGE * (ceilingOf(frame) - level);
  return { ceiling, cores: new Int32Array(listCores(frame, ceiling)) };
}
