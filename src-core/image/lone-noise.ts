import { median } from '../numeric/statistics.ts';
import type { Rectangle } from './picture.ts';
import type { Frame } from './stack.ts';

const VISITS = 4000;
/** Texture adds to the differences too, so only this share of them is put down to noise. */
const NOISE_SHARE = 0.8;
/** The median size of the difference below, for noise of deviation 1. */
const MEDIAN_DIFFERENCE = 6 * 0.6745;

/**
 * Noise shows in how frames differ. With one frame, or copies of one, it can only be guessed from the finest
 * detail: this is that guess, in the input's units, and zero for frames that do differ.
 */
export function guessLoneNoise(frames: readonly Frame[], region: Rectangle): number {
  const [{ samples, width, channels, mosaic }] = frames;
  const gap = mosaic ? 2 : 1;
  const [columns, rows] = [region.width - 2 * gap, region.height - 2 * gap];
  if (columns < 1 || rows < 1) return 0;
  const [across, down] = [gap * channels, gap * channels * width];
  const curve = (at: number): number => samples[at - across] - 2 * samples[at] + samples[at + across];
  const places = Array.from({ length: VISITS }, (_, visit) => {
    const x = region.x + gap + Math.floor(((visit * 0.618034) % 1) * columns);
    return ((region.y + gap + Math.floor((visit * rows) / VISITS)) * width + x) * channels;
  });
  if (frames.some(({ samples: other }) => places.some((at) => !Object.is(other[at], samples[at])))) return 0;
  const sizes = places.map((at) => Math.abs(curve(at - down) - 2 * curve(at) + curve(at + down)));
  return (NOISE_SHARE * median(sizes.filter(Number.isFinite))) / MEDIAN_DIFFERENCE;
}
