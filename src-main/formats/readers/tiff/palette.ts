// A palette holds either a picture's colours, or only a way to display measured values.

import type { Samples } from '../../../../src-core/image/stack.ts';
import { sumOf } from '../../../../src-core/numeric/statistics.ts';
import { Unreadable } from '../../file-errors.ts';
import type { Raster } from '../../raster.ts';

/** The distance that the three colours travel from entry to entry, in full scales. A rainbow's is 6. */
const LONGEST_PATH = { ofMicroscopes: 24, ofRamps: 7 };
const STEEPEST_RAMP = 1 / 8;

/** A display table changes smoothly from one value to the next. The colours of an indexed photograph jump about. */
export function isDisplayTable(palette: readonly number[], isFromMicroscope: boolean): boolean {
  const size = palette.length / 3;
  if (size > 256) return true;
  const white = palette.some((value) => value > 255) ? 65535 : 255;
  const [red, green, blue] = [0, 1, 2].map((colour) => palette.slice(colour * size, (colour + 1) * size));
  // The two ends often have colours of their own, to show clipping.
  const steps = red
    .slice(2, -1)
    .map((_, at) => sumOf([red, green, blue], (ramp) => Math.abs(ramp[at + 2] - ramp[at + 1])) / white);
  const path = sumOf(steps, Number);
  if (isFromMicroscope) return path <= LONGEST_PATH.ofMicroscopes;
  // Greys may be a picture's own, sorted. A few colours, and black for the rest, are no ramp.
  const isGrey = red.every((value, at) => value === green[at] && value === blue[at]);
  const isRamp = size === 256 && Math.max(...steps) < STEEPEST_RAMP && steps.filter(Boolean).length > size / 2;
  return !isGrey && isRamp && path <= LONGEST_PATH.ofRamps;
}

export function applyPalette(indices: Samples, bits: number, palette: number[]): Pick<Raster, 'samples' | 'bits'> {
  const size = 2 ** bits;
  if (palette.length < 3 * size) throw new Unreadable('its palette is damaged');
  // A palette always has 16 bits, but nearly always holds 8-bit colours, scaled in one of three ways.
  const divisor = [1, 257, 256].find((unit) => palette.every((value) => value % unit === 0 && value / unit < 256));
  const samples = new (divisor ? Uint8Array : Uint16Array)(indices.length * 3);
  for (let pixel = 0; pixel < indices.length; pixel++) {
    for (let channel = 0; channel < 3; channel++) {
      samples[pixel * 3 + channel] = palette[channel * size + indices[pixel]] / (divisor ?? 1);
    }
  }
  return { samples, bits: divisor ? 8 : 16 };
}
