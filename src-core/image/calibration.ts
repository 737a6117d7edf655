import { InputError } from '../numeric/input-error.ts';
import { findClipLevels } from './clipping.ts';
import { type Frame, PixelFlag, sharedSamples } from './stack.ts';

/** A flat field this far below its mean marks a dead pixel, which division would only turn into noise. */
const DEAD_RESPONSE = 0.02;

function describe({ width, height, channels }: Frame): string {
  return `${width}×${height} ${channels === 1 ? 'grey' : 'colour'}`;
}

/** The mean of calibration frames, laid out like `like`. A grey one serves every colour. */
function average(frames: readonly Frame[], like: Frame, role: string): Float32Array {
  const mean = new Float32Array(like.samples.length);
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
function sensitivity(flat: readonly Frame[], like: Frame): Float32Array {
  const response = average(flat, like, 'flat field');
  const colourOf = (i: number): number =>
    like.mosaic ? ((i % like.width) % 2) + 2 * (Math.floor(i / like.width) % 2) : i % like.channels;
  const sums = [0, 0, 0, 0];
  const counts = [0, 0, 0, 0];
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
export function calibrateFrames(frames: readonly Frame[], dark: readonly Frame[], flat: readonly Frame[]): Frame[] {
  if (frames.length === 0 || dark.length + flat.length === 0) return [...frames];
  const [first] = frames;
  const level = average(dark, first, 'dark frame');
  const response = flat.length > 0 ? sensitivity(flat, first) : null;
  const { low, high } = findClipLevels(frames, { x: 0, y: 0, width: first.width, height: first.height });
  return frames.map((frame) => {
    const samples = sharedSamples(Float32Array, frame.samples.length);
    const flags = sharedSamples(Uint8Array, frame.width * frame.height);
    if (frame.flags) flags.set(frame.flags);
    for (let i = 0; i < samples.length; i++) {
      const raw = frame.samples[i];
      samples[i] = (raw - level[i]) / (response ? response[i] : 1);
      if (raw > low && raw < high) continue;
      const pixel = Math.floor(i / frame.channels);
      if (raw >= high) flags[pixel] ||= PixelFlag.clippedHigh;
      else if (raw <= low) flags[pixel] ||= PixelFlag.clippedLow;
    }
    return { ...frame, samples, flags };
  });
}
