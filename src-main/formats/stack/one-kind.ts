import type { Frame } from '../../../src-core/image/stack.ts';
import { inMemory, stubOf } from '../../../src-core/image/stored-frames.ts';
import { commonest } from '../majority.ts';
import { greyAsColour } from '../raster.ts';
import { differs, type Fault, type ReadFrames, toFrame } from './read-frames.ts';

/** Frames of different kinds are in different units, so they cannot be combined. */
export function kindOf(frame: Frame): string {
  const { bits, channels, mosaic, samples, development } = stubOf(frame);
  const colour = mosaic ? (mosaic.length > 4 ? 'X-Trans' : 'Bayer') : channels === 3 ? 'colour' : 'grey';
  if (development && !development.curve) return `${colour} camera RAW`;
  const depth = samples instanceof Float32Array ? 'floating-point' : `${bits > 8 ? 16 : 8}-bit`;
  return `${depth} ${colour}${development ? ` ${development.curve} video` : ''}`;
}

/** Keeps the frames of the commonest depth and colour. */
export function keepOneKind({ frames, madeGrey }: ReadFrames): { frames: Frame[]; faults: Fault[] } {
  if (frames.length === 0) return { frames, faults: [] };
  // RGB frames are a grey stack only if none of them has any colour.
  const areAllRgb = frames.every(({ channels, number }) => channels === 3 || madeGrey.has(number));
  const hasColour = areAllRgb
    ? frames.some(({ channels }) => channels === 3)
    : commonest(frames, kindOf).channels === 3;
  const restored = frames.map((frame) =>
    hasColour && madeGrey.has(frame.number) ? toFrame(frame, greyAsColour(frame)) : frame,
  );
  const usual = kindOf(commonest(restored, kindOf));
  const kept = restored.filter((frame) => kindOf(frame) === usual);
  // One sensor has one pattern, though a dark frame of it may not show which.
  const { mosaic } = commonest(kept, (frame) => frame.mosaic ?? '');
  // Automatic white balance drifts within a burst, but the sensor's colours do not.
  const { development } = kept[0];
  const likeTheRest = (frame: Frame): Frame => {
    if (development) return frame.development === development ? frame : { ...inMemory(frame), development };
    return mosaic && frame.mosaic !== mosaic ? { ...inMemory(frame), mosaic } : frame;
  };
  return {
    frames: kept.map(likeTheRest),
    faults: restored
      .filter((frame) => kindOf(frame) !== usual)
      .map((frame) => ({ entry: frame, cause: differs(kindOf(frame), usual) })),
  };
}
