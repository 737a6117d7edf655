import { clamp } from '../../src-core/numeric/statistics.ts';

export interface SliderScale {
  readonly least: number;
  readonly most: number;
  /** Steps are even within `spread` of `typical`, and grow in proportion beyond. Without it they are even everywhere. */
  readonly focus?: { readonly typical: number; readonly spread: number };
}

export function positionOf(value: number, { focus }: SliderScale): number {
  return focus ? Math.asinh((value - focus.typical) / focus.spread) : value;
}

export function valueAt(position: number, { focus }: SliderScale): number {
  return focus ? focus.typical + focus.spread * Math.sinh(position) : position;
}

/** Enough significant digits to tell a value from the one that is a step away. */
export function digitsFor(value: number, step: number): number {
  const leading = Math.floor(Math.log10(Math.abs(value) || 1));
  return clamp(leading + 1 - Math.min(0, Math.floor(Math.log10(step))), 3, 9);
}
