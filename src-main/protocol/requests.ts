// The shapes of the window's requests that go on to the engine.

import * as z from 'zod';
import type { Look } from '../../src-core/image/look.ts';
import { encodingSchema as encoding, toneSchema as tone } from '../project/presentation.ts';

const index = z.int().min(0);
const point = z.strictObject({ x: z.number(), y: z.number() });

export const regionSchema = z.strictObject({
  x: index,
  y: index,
  width: z.int().min(1).max(512),
  height: z.int().min(1).max(512),
});

const source = z.discriminatedUnion('kind', [
  /** A frame, moved onto the reference and enlarged `factor` times. */
  z.strictObject({ kind: z.literal('frame'), frame: index, factor: z.int().min(1).max(8), smooth: z.boolean() }),
  z.strictObject({ kind: z.enum(['mean', 'std', 'plain-std', 'support']), run: index }),
  z.strictObject({ kind: z.literal('trial') }),
  /** Without `set`, it is of the draws that were made last. */
  z.strictObject({ kind: z.literal('draw'), set: z.string().max(100).optional(), draw: index }),
  /** Here the frame is named by its number, as the run may have read other frames than those now listed. */
  z.strictObject({ kind: z.literal('residual'), frame: index }),
  /** A frame, by its number, tinted by its mesh. A displacement of `span` pixels has the full colour. */
  z.strictObject({ kind: z.literal('motion'), frame: index, span: z.number().positive() }),
]);

/** A block of a picture that has been shrunk `step` times. The answer is its RGBA bytes. */
export const tileSchema = z.strictObject({ source, tone, step: z.int().min(1).max(4096), block: regionSchema });
export const thumbnailSchema = z.strictObject({ frame: index, tone, size: z.int().min(1).max(256) });
/** Any frame of the input, by its number, fitted into a picture of this size. */
export const glimpseSchema = z.strictObject({
  number: z.int().min(1),
  /** Null until frames have been read, whose levels give one. */
  tone: tone.nullable(),
  width: z.int().min(1).max(1024),
  height: z.int().min(1).max(1024),
});
/** One of a picture's own pixels. */
export const pixelSchema = z.strictObject({ source, x: index, y: index });
export const probeSchema = z.strictObject({ point, frame: index });
export const profileSchema = z.strictObject({ from: point, to: point, frame: index });

export const exportSchema = z.strictObject({
  name: z.string().max(200),
  mean: encoding.nullable(),
  std: encoding.nullable(),
  colourMap: z.boolean(),
  chains: z.boolean(),
  report: z.boolean(),
  stars: z.boolean().optional(),
  lightCurves: z.boolean().optional(),
  /** The record of the run, as a page. */
  page: z.boolean().optional(),
  /** The result as it is shown, alone and beside one frame. Both need `showing`. */
  shown: z.boolean().optional(),
  comparison: z.boolean().optional(),
  showing: z
    .strictObject({ format: z.enum(['jpeg', 'png']), look: tone, scaleBar: z.number().positive().optional() })
    .optional(),
});

/** A picture to share, shrunk `step` times. The answer is its RGBA bytes. */
export const sharedPreviewSchema = z.strictObject({
  look: tone,
  scaleBar: z.number().positive().optional(),
  beforeAndAfter: z.boolean(),
  step: z.int().min(1).max(4096),
});

export type Point = z.output<typeof point>;
export type Tone = Look;
export type Source = z.output<typeof source>;
export type Encoding = z.output<typeof encoding>;
export type TileRequest = z.output<typeof tileSchema>;
export type ThumbnailRequest = z.output<typeof thumbnailSchema>;
export type GlimpseRequest = z.output<typeof glimpseSchema>;
export type PixelRequest = z.output<typeof pixelSchema>;
export type SharedPreviewRequest = z.output<typeof sharedPreviewSchema>;
export type ProbeRequest = z.output<typeof probeSchema>;
export type ProfileRequest = z.output<typeof profileSchema>;
export type ExportRequest = z.output<typeof exportSchema>;

/** One value for each channel. Null where there is none. */
export interface Probe {
  readonly frame: readonly number[] | null;
  readonly mean: readonly number[] | null;
  readonly std: readonly number[] | null;
}

/** What one picture holds at one pixel. */
export interface PixelValues {
  /** Null where it holds nothing. */
  readonly values: readonly number[] | null;
  readonly std?: readonly number[] | null;
  /** The run has not come to this place. */
  readonly unreached?: boolean;
}

/** A point of a line profile. For colour, the values are those of green. */
export interface ProfilePoint {
  readonly distance: number;
  readonly frame: number | null;
  readonly mean: number | null;
  readonly std: number | null;
}

export interface ExportedFile {
  readonly content: Exclude<keyof ExportRequest, 'name' | 'showing'>;
  readonly name: string;
  /** For whole-number formats: value = offset + level · unitsPerLevel, unless the levels follow a curve. */
  readonly scaling?: { readonly unitsPerLevel: number; readonly offset: number; readonly curve?: 'sRGB' };
  /** For data: the values at the file's lowest and highest levels. For floats, the least and the greatest. */
  readonly range?: readonly [number, number];
  /** What stands in places that a stopped run did not reach. Absent if there are none. */
  readonly missing?: number | 'NaN';
}

/** The mean over a region and its posterior deviation, for each channel. */
export interface Measurement {
  readonly mean: readonly number[];
  readonly std: readonly number[];
  readonly draws: number;
}
