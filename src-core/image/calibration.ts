import { InputError } from '../numeric/input-error.ts';
import { ceilingOf, findClipLevels } from './clipping.ts';
import { type Size, wholeOf } from './regions.ts';
import { type Frame, PixelFlag, sharedSamples } from './stack.ts';

/** A flat field this far below its mean marks a dead pixel, which division would only turn into noise. */
const DEAD_RESPONSE = 0.02;

/** Where frames that were cropped lie on the sensor, all of which the calibration frames cover. */
export interface Placement {
  readonly sensor: Size;
  cornerOf(frame: Frame): readonly [number, number];
}

type Layout = Pick<Frame, 'width' | 'height' | 'channels' | 'mosaic'>;

function describe({ width, height, channels }: Layout): string {
  return `${width}×${height} ${channels === 1 ? 'grey' : 'colour'}`;
}

/** The mean of calibration frames, laid out like `like`. A grey one serves every colour. */
function average(frames: readonly Frame[], like: Layout, role: string): Float32Array {
  const mean = new Float32Array(like.width * like.height * like.channels);
  for (const frame of frames) {
    if (frame.width !== like.width || frame.height !== like.height || frame.channels > like.channels) {
      throw new InputError(`The ${role} ${frame.name} is ${describe(frame)}, but the frames are ${describe(like)}.`);
    }
    const repeat = like.channels / frame.channels;
    for (let i = 0; i < mean.length; i++) mean[i] += frame.samples[Math.floor(i / repeat)] / frames.length;
  }
  return mean;
}

/** Each pixel's sensitivity, with a mean of 1 in each colour so that the lamp's colour does not tint the result. */
function sensitivity(flat: readonly Frame[], like: Layout): Float32Array {
  const response = average(flat, like, 'flat field');
  const { width, channels, mosaic } = like;
  const period = Math.sqrt(mosaic?.length ?? 1);
  const colourOf = (i: number): number =>
    mosaic ? ((i % width) % period) + period * (Math.floor(i / width) % period) : i % channels;
  const sums = new Float64Array(mosaic?.length ?? channels);
  const counts = new Float64Array(sums.length);
  response.forEach((value, i) => {
    if (!Number.isFinite(value)) return;
    sums[colourOf(i)] += value;
    counts[colourOf(i)]++;
  });
  if (sums.some((sum, colour) => counts[colour] > 0 && sum <= 0)) {
    throw new InputError(`The flat field ${flat[0].name} is black, so the frames cannot be divided by it.`);
  }
  return response.map((value, i) => {
    const relative = (value * counts[colourOf(i)]) / sums[colourOf(i)];
    return relative > DEAD_RESPONSE ? relative : Number.NaN;
  });
}

/** (frame − dark) / flat. Clipping is flagged first, since calibration moves clipped pixels off their common level. */
export function calibrateFrames(
  frames: readonly Frame[],
  dark: readonly Frame[],
  flat: readonly Frame[],
  placement?: Placement,
): Frame[] {
  if (frames.length === 0 || dark.length + flat.length === 0) return [...frames];
  const [first] = frames;
  const { width, height, channels, mosaic } = first;
  const sensor = { ...(placement?.sensor ?? { width, height }), channels, mosaic };
  const level = average(dark, sensor, 'dark frame');
  const response = flat.length > 0 ? sensitivity(flat, sensor) : null;
  const { low, high: surveyedHigh } = findClipLevels(frames, wholeOf(first));
  return frames.map((frame) => {
    const samples = sharedSamples(Float32Array, frame.samples.length);
    const flags = sharedSamples(Uint8Array, width * height);
    if (frame.flags) flags.set(frame.flags);
    const high = Math.min(surveyedHigh, ceilingOf(frame));
    const [left, top] = placement?.cornerOf(frame) ?? [0, 0];
    for (let y = 0, i = 0; y < height; y++) {
      const start = ((top + y) * sensor.width + left) * channels;
      for (let at = start; at < start + width * channels; at++, i++) {
        const raw = frame.samples[i];
        samples[i] = (raw - level[at]) / (response ? response[at] : 1);
        if (raw >= high) flags[Math.floor(i / channels)] ||= PixelFlag.clippedHigh;
        else if (raw <= low) flags[Math.floor(i / channels)] ||= PixelFlag.clippedLow;
      }
    }
    return { ...frame, samples, flags };
  });
}
