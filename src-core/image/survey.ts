import type { Rectangle } from './picture.ts';
import { type Frame, PixelFlag } from './stack.ts';
import { borrowed } from './stored-frames.ts';

/** About `count` measured values from an even spread of places in `region`, in all colours. */
export function surveyValues(frames: readonly Frame[], region: Rectangle, count: number): Float32Array {
  const area = region.width * region.height;
  const perFrame = Math.min(area, Math.ceil(count / frames.length / frames[0].channels));
  const values = new Float32Array(perFrame * frames.length * frames[0].channels);
  let found = 0;
  for (const frame of frames) {
    const { samples, flags, width, channels } = borrowed(frame);
    for (let visit = 0; visit < perFrame; visit++) {
      // The golden-ratio jitter keeps the visits from falling on one column, or on one colour of a mosaic.
      const place = perFrame === area ? visit : Math.floor(((visit + ((visit * 0.618034) % 1)) * area) / perFrame);
      const pixel = (region.y + Math.floor(place / region.width)) * width + region.x + (place % region.width);
      if (flags?.[pixel] === PixelFlag.missing) continue;
      for (let channel = 0; channel < channels; channel++) {
        const value = samples[pixel * channels + channel];
        if (Number.isFinite(value)) values[found++] = value;
      }
    }
  }
  return values.subarray(0, found);
}
