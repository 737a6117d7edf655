import type { Picture } from '../../../src-core/image/picture.ts';
import type { StackMetadata } from '../../../src-core/image/stack.ts';

/** value = offset + level · unitsPerLevel. */
export interface Scaling {
  readonly unitsPerLevel: number;
  readonly offset: number;
  /** The levels are not linear: they are those of sRGB, whose white is `unitsPerLevel` times the top level. */
  readonly curve?: 'sRGB';
  /** The highlights were first brought under white, so the levels are only to be looked at. */
  readonly toneMapped?: true;
}

export const UNSCALED: Scaling = { unitsPerLevel: 1, offset: 0 };

export type Levels = Uint8Array | Uint16Array | Float32Array;

export type FitsCard = readonly [keyword: string, value: number | string, comment?: string];

/** What a result takes from its input, made right for the result's own pixels. */
export interface CarriedOver extends Omit<StackMetadata, 'fitsCards' | 'isLinearLight'> {
  readonly keywords?: readonly FitsCard[];
}

/** An image that writers ask for a few rows at a time, so that no whole copy of it is ever made. */
export interface OutputImage extends CarriedOver {
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3;
  /** 32 is float. */
  readonly bits: 8 | 16 | 32;
  readonly scaling?: Scaling;
  /** ASCII text on how the image was made. */
  readonly description?: string;
  /** Interleaved rows, which the caller must not change. */
  rows(first: number, count: number): Levels;
}

const STRIP_BYTES = 2 ** 19;

export function rowsInStrip({ width, channels, bits }: OutputImage): number {
  return Math.ceil(STRIP_BYTES / ((width * channels * bits) / 8));
}

export function bytesOf(levels: Levels | Int16Array): Buffer {
  return Buffer.from(levels.buffer, levels.byteOffset, levels.byteLength);
}

/** Whole levels are rounded and clipped, and a value that is not a number becomes 0. Floats are left as they are. */
export function imageOfPicture(picture: Picture, bits: OutputImage['bits'], scaling: Scaling = UNSCALED): OutputImage {
  const { width, height, channels, data } = picture;
  const { unitsPerLevel, offset } = scaling;
  const top = 2 ** bits - 1;
  const rows = (first: number, count: number): Levels => {
    const values = data.subarray(first * width * channels, (first + count) * width * channels);
    if (bits === 32) return values;
    const levels = bits === 8 ? new Uint8Array(values.length) : new Uint16Array(values.length);
    for (let at = 0; at < values.length; at++) {
      const level = (values[at] - offset) / unitsPerLevel + 0.5;
      levels[at] = level > top ? top : level > 0 ? level | 0 : 0;
    }
    return levels;
  };
  return { width, height, channels, bits, scaling, rows };
}
