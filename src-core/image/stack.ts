import type { Development } from './development.ts';
import type { Picture } from './picture.ts';
import type { Track } from './sighting.ts';

export type Samples = Uint8Array | Uint16Array | Int16Array | Float32Array;

/** The colours of the top-left 2×2 pixels, row by row, with the top row first. */
export type BayerMosaic = 'RGGB' | 'BGGR' | 'GRBG' | 'GBRG';

/** The same, or the 36 colours of an X-Trans sensor's top-left 6×6 pixels. */
export type Mosaic = BayerMosaic | `${'R' | 'G' | 'B'}${string}`;

/** After this many pixels, a frame's colours repeat. */
export function periodOf(mosaic: Mosaic | undefined): number {
  return Math.sqrt(mosaic?.length ?? 1);
}

/** 0 for red, 1 for green and 2 for blue. */
export function colourAt(mosaic: Mosaic, x: number, y: number): number {
  const period = periodOf(mosaic);
  return 'RGB'.indexOf(mosaic[(y % period) * period + (x % period)]);
}

/** What a pixel is, when it is not a plain measurement. An interpolated one serves only to register and show its frame. */
export const PixelFlag = { measured: 0, missing: 1, clippedHigh: 2, clippedLow: 3, interpolated: 4 } as const;

/** An open file's descriptor, and a count of bytes from its start. */
export interface StoredPlace {
  readonly file: number;
  readonly position: number;
}

/** One exposure, upright, in its file's own units and depth. Its arrays are in shared memory. */
export interface Frame {
  readonly name: string;
  /** Its place in the input, from 1, counting the frames that were left out. */
  readonly number: number;
  /** In seconds from the start of the input, on its own clock. Absent where the input records none. */
  readonly time?: number;
  /** By its EXIF: seconds times ISO speed, over the squared f-number. Only ratios within a stack mean anything. */
  readonly exposure?: number;
  readonly width: number;
  readonly height: number;
  /** A mosaic has one channel. */
  readonly channels: 1 | 3;
  readonly bits: number;
  /** Top row first; colour is interleaved RGB. A value that is not finite is missing. */
  readonly samples: Samples;
  /** Only in a stub, whose `samples` are empty: where they are. See `stubOf`. */
  readonly stored?: StoredPlace;
  /** One `PixelFlag` a pixel. Absent when every pixel is measured. */
  readonly flags?: Uint8Array;
  readonly mosaic?: Mosaic;
  /** How many pixels shared each sample of chroma in the file: 4 for 4:2:0. One if absent. */
  readonly pixelsToChroma?: number;
  /** A lossy video codec predicted it from other frames, and so gave it their detail and their errors. */
  readonly isPredicted?: true;
  /** For camera RAW, whose samples are the sensor's own, with black at 0, and for HDR video. */
  readonly development?: Development;
}

export interface LeftOutFrame {
  readonly name: string;
  readonly number: number;
  readonly time?: number;
  readonly reason: string;
}

/** What the exports carry over from the input. */
export interface StackMetadata {
  readonly colourProfile?: Uint8Array;
  /** Width and height of a frame pixel, in micrometres. */
  readonly pixelSize?: readonly [number, number];
  /** A pixel's width over its height, where it is not square and its size is unknown. */
  readonly pixelAspect?: number;
  /** A FITS file's keywords, with the quotes taken off strings. */
  readonly fitsCards?: ReadonlyMap<string, string>;
  /** A GeoTIFF's own tags, by number: pixel scale, tie points, transformation, the three of its keys, and RPCs. */
  readonly geoTags?: ReadonlyMap<number, readonly number[] | string>;
  /** For each of a satellite file's bands: quantity = offset + scale · value. */
  readonly bandUnits?: readonly { readonly scale: number; readonly offset: number; readonly unit?: string }[];
  /** What took a photograph, and when, in EXIF's form of a date. */
  readonly camera?: { readonly make?: string; readonly model?: string; readonly date?: string };
  /** When the frames' `time` is 0, in ISO 8601. It ends in Z unless the clock's zone is unknown. */
  readonly startTime?: string;
  /** The result is in linear light, with sRGB's primaries and white at 1. To be looked at, it needs sRGB's curve. */
  readonly isLinearLight?: true;
}

/** Frames of one scene, all of one size and kind, with the files that the settings name already read. */
export interface Stack {
  readonly name: string;
  readonly frames: readonly Frame[];
  /** Frames of the input that are not in `frames`: unreadable, of another size, or not chosen. */
  readonly leftOut: readonly LeftOutFrame[];
  readonly metadata: StackMetadata;
  readonly warnings: readonly string[];
  /** Known motion, for each of `frames`: its pixel (x, y) shows reference position (x + dx, y + dy). */
  readonly shifts?: readonly (readonly [number, number])[];
  /** A measured point-spread function: the whole of H, in output pixels, in one channel. */
  readonly measuredBlur?: Picture;
  /** The sharpest frames were already chosen as the input was read. */
  readonly keepApplied?: true;
  /** Where the frames were cropped to a region as they were read: the whole frame's pixel that is their (0, 0). */
  readonly origin?: readonly [number, number];
  /** Where the region's content was followed as the frames were read. */
  readonly track?: Track;
}

interface SamplesConstructor<Kind extends Samples> {
  new (buffer: SharedArrayBuffer): Kind;
  readonly BYTES_PER_ELEMENT: number;
}

/** Zeroed samples that worker threads can read without a copy. */
export function sharedSamples<Kind extends Samples>(kind: SamplesConstructor<Kind>, length: number): Kind {
  return new kind(new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT));
}
