import type { StackMetadata } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import type { Axis } from '../axes.ts';
import type { Instant } from '../clock.ts';

export interface Description {
  /** From the one that varies fastest. Absent when the pages are a plain series. */
  readonly axes?: readonly Axis[];
  /** The page of each image that this file holds, where a data set may be spread over several files. */
  readonly pageOf?: ReadonlyMap<number, number>;
  /** The pages may be channels or z-planes, but what says so cannot be read. */
  readonly hasUnknownAxes?: boolean;
  readonly pixelSize?: StackMetadata['pixelSize'];
  /** Seconds between time points. */
  readonly interval?: number;
  /** Seconds from the start, for each image that has a time of its own. */
  readonly timeOf?: ReadonlyMap<number, number>;
  readonly start?: Instant;
  /** Further images follow the first, with no directories of their own. */
  readonly isUnlisted?: boolean;
  readonly isImageJ?: boolean;
  /** A program for microscopy wrote it, so its values are measurements. */
  readonly isFromMicroscope?: boolean;
  /** tifffile saved it from an array. `sampleKind` is what that array called the axis that became a pixel's samples. */
  readonly isArray?: boolean;
  readonly sampleKind?: Axis['kind'];
  /** ImageJ stores signed 16-bit values as unsigned ones, with this to add. */
  readonly offset?: number;
  readonly warnings?: readonly string[];
}

const MICROMETRES_IN = new Map([
  ...['um', 'µm', 'μm', '\\u00b5m', '&#181;m', '&#xb5;m', 'micron', 'microns'].map((unit) => [unit, 1] as const),
  ...Object.entries({ pm: 1e-6, å: 1e-4, nm: 1e-3, mm: 1e3, cm: 1e4, m: 1e6, meter: 1e6, inch: 25400, in: 25400 }),
]);
const AXIS_KINDS: Readonly<Record<string, Axis['kind']>> = { C: 'channel', E: 'channel', Z: 'plane' };

export function inMicrometres(width: number, height: number, unit: string = ''): StackMetadata['pixelSize'] {
  const factor = MICROMETRES_IN.get(unit.toLowerCase()) ?? Number.NaN;
  const size = [width * factor, height * factor] as const;
  return size.every((side) => Number.isFinite(side) && side > 0) ? size : undefined;
}

export function axisOf(letter: string, stated: unknown = 1): Axis {
  const size = Number(stated);
  if (!Number.isSafeInteger(size) || size < 1) throw new Unreadable('the description of its axes is damaged');
  return { kind: AXIS_KINDS[letter] ?? 'time', size };
}
