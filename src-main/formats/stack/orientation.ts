// A camera that points up or down cannot tell how it is held, so its orientation tag wavers while its pixels stay put.

import { type Frame, PixelFlag } from '../../../src-core/image/stack.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import { Unreadable } from '../file-errors.ts';
import { isTransposed, type Raster, upright } from '../raster.ts';
import { changedFrames, type FrameSource } from '../readers/frame-source.ts';

const SKETCH_SIDE = 8;
const VISITS_PER_SIDE = 96;

/** As if the file's tag had been `wanted`, and not `applied`. */
function reorient(raster: Raster, applied: number, wanted: number): Raster {
  // All orientations but the two quarter turns undo themselves.
  return upright(upright(raster, applied === 6 ? 8 : applied === 8 ? 6 : applied), wanted);
}

/** The file as if its tag were `wanted`. One of a format without such a tag stays as it is. */
export function withOrientation(source: FrameSource, wanted: number): FrameSource {
  const { orientation: applied, width, height } = source;
  if (!applied || applied === wanted) return source;
  return {
    ...source,
    ...(isTransposed(applied) !== isTransposed(wanted) && { width: height, height: width }),
    orientation: wanted,
    read: changedFrames(source, (raster) => reorient(raster, applied, wanted)),
  };
}

/** Gives the first photograph's orientation to each that would otherwise lie across it. */
export function alignOrientations(sources: readonly (FrameSource | Unreadable)[]): (FrameSource | Unreadable)[] {
  const first = sources.find((source): source is FrameSource => !(source instanceof Unreadable));
  if (!first?.orientation || first.width === first.height) return [...sources];
  const { width, height, orientation } = first;
  return sources.map((source) => {
    if (source instanceof Unreadable || (source.width === width && source.height === height)) return source;
    const turned = withOrientation(source, orientation);
    return turned.width === width && turned.height === height ? turned : source;
  });
}

/** A few block means, less their own mean. */
function sketch({ width, height, channels, samples, flags }: Raster): number[] {
  const blocks = new Array<number>(SKETCH_SIDE ** 2).fill(0);
  const scaled = (visit: number, length: number): number => Math.floor(((visit + 0.5) * length) / VISITS_PER_SIDE);
  for (let row = 0; row < VISITS_PER_SIDE; row++) {
    for (let column = 0; column < VISITS_PER_SIDE; column++) {
      const pixel = scaled(row, height) * width + scaled(column, width);
      if (flags?.[pixel] === PixelFlag.missing) continue;
      blocks[scaled(row, SKETCH_SIDE) * SKETCH_SIDE + scaled(column, SKETCH_SIDE)] += samples[pixel * channels] || 0;
    }
  }
  const mean = sumOf(blocks, (block) => block) / blocks.length;
  return blocks.map((block) => block - mean);
}

/** Where tags differ and sizes do not, as by half a turn, the pixels say whether the camera turned or only its tag. */
export function undoWavering(
  frames: readonly Frame[],
  entries: readonly { readonly number: number; readonly source: FrameSource }[],
  toFrame: (frame: Frame, raster: Raster) => Frame,
): Frame[] {
  const orientations = new Map(entries.map(({ number, source }) => [number, source.orientation]));
  const wanted = orientations.get(frames[0]?.number);
  return frames.map((frame) => {
    const applied = orientations.get(frame.number);
    if (!wanted || !applied || applied === wanted) return frame;
    const turned = reorient(frame, applied, wanted);
    const first = sketch(frames[0]);
    const likeness = (raster: Raster): number => sumOf(sketch(raster), (block, index) => block * first[index]);
    return turned.width === frame.width && likeness(turned) > likeness(frame) ? toFrame(frame, turned) : frame;
  });
}
