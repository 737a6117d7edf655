import type { Size } from './regions.ts';
import type { Stack, StackMetadata } from './stack.ts';

/** Where one frame came from. */
export interface FrameOrigin {
  /** Of its own file. */
  readonly metadata: StackMetadata;
  /** The whole frame's pixel that is its (0, 0). */
  readonly corner: readonly [number, number];
}

/** How a stack was made from its files. The model needs none of it; the report and the exports do. */
export interface Provenance {
  /** What was taken as what, in plain words. */
  readonly notes: readonly string[];
  /** Of the frames before any cropping. */
  readonly wholeSize: Size;
  /** The files hold their channels as the bands of a page, as GDAL does, and not as a page each. */
  readonly hasBands?: boolean;
  /** By frame number. */
  readonly frames: ReadonlyMap<number, FrameOrigin>;
}

/** A stack that was read from files has a provenance, and a simulated one has none. */
export interface SourcedStack extends Stack {
  readonly provenance?: Provenance;
}

export function notesOf({ provenance }: SourcedStack): readonly string[] {
  return provenance?.notes ?? [];
}

export function wholeSizeOf({ provenance, frames }: SourcedStack): Size {
  return provenance?.wholeSize ?? frames[0];
}

export function originOf({ provenance, metadata, origin = [0, 0] }: SourcedStack, number: number): FrameOrigin {
  return provenance?.frames.get(number) ?? { metadata, corner: origin };
}
