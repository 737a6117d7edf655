// How float values become whole levels. Nothing here touches a file, so a dialog can state the scaling beforehand.

import type { Picture } from '../../src-core/image/picture.ts';
import type { Frame, Stack, StackMetadata } from '../../src-core/image/stack.ts';
import { type Scaling, UNSCALED } from './writers/output-image.ts';

export type { Scaling };

export interface ScalingOptions {
  readonly bits: 8 | 16 | 32;
  readonly kind: 'mean' | 'std';
  readonly stack: { readonly frames: readonly Pick<Frame, 'bits' | 'samples'>[]; readonly metadata?: StackMetadata };
  readonly format?: 'tiff' | 'png' | 'fits';
}

function rangeOf({ data }: Picture): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let at = 0; at < data.length; at++) {
    const value = data[at];
    if (value < low && value > Number.NEGATIVE_INFINITY) low = value;
    if (value > high && value < Number.POSITIVE_INFINITY) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

function spanning(low: number, high: number, bits: number): Scaling {
  return { unitsPerLevel: high > low ? (high - low) / (2 ** bits - 1) : 1, offset: low };
}

/** The depth of frames that hold counts from zero. Undefined for float and signed frames. */
function countBits({ frames: [{ bits, samples }] }: ScalingOptions['stack']): number | undefined {
  return bits > 16 || samples instanceof Int16Array ? undefined : bits;
}

/**
 * value = offset + level · unitsPerLevel. A mean of counts keeps its units where they fit, and 8-bit counts fill
 * 16 bits. Anything else is spread over the levels, so that nothing is clipped: a deviation from zero. A camera's
 * linear light takes sRGB's curve, but not in FITS, whose readers expect none.
 */
export function integerScaling(picture: Picture, { bits, kind, stack, format }: ScalingOptions): Scaling {
  if (bits === 32) return UNSCALED;
  const isLinearLight = stack.metadata?.isLinearLight;
  if (isLinearLight && kind === 'mean' && format !== 'fits') return { ...spanning(0, 1, bits), curve: 'sRGB' };
  const inputBits = kind === 'mean' && !isLinearLight ? countBits(stack) : undefined;
  if (inputBits !== undefined && inputBits <= 8) return spanning(0, 2 ** inputBits - 1, bits);
  if (inputBits !== undefined && bits === 16) return UNSCALED;
  const [low, high] = rangeOf(picture);
  return spanning(kind === 'std' || inputBits !== undefined ? 0 : low, high, bits);
}

/** For the mean to look at. Counts that fill only a part of 16 bits would look black, so they are doubled to fit. */
export function viewingScaling(mean: Picture, stack: Stack): Scaling & { bits: 8 | 16 } {
  const bits = stack.frames[0].bits > 8 ? 16 : 8;
  if (bits === 8 || stack.metadata.isLinearLight || countBits(stack) === undefined)
    return { ...integerScaling(mean, { bits, kind: 'mean', stack }), bits };
  // Sharpening overshoots a little, and that should not halve the brightness.
  const usedBits = Math.ceil(Math.log2(Math.max(1, rangeOf(mean)[1] / 1.1)));
  return { unitsPerLevel: 2 ** Math.min(0, usedBits - 16), offset: 0, bits };
}
