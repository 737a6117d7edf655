import { basename } from 'node:path';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { AxisChoice } from './frame-source.ts';

export interface Axis {
  readonly kind: 'channel' | 'plane' | 'time';
  readonly size: number;
}

/** The images of a file that make one time series. */
export interface Series {
  readonly count: number;
  readonly chosenAxes: readonly ('channel' | 'plane')[];
  readonly channelCount?: number;
  /** A frame's place among all of the file's images. */
  imageOf(frame: number): number;
}

const NOUNS = { channel: 'channels', plane: 'z-planes', time: 'time points' } as const;

function describe(axes: readonly Axis[]): string {
  return new Intl.ListFormat('en-GB').format(axes.map(({ kind, size }) => `${size} ${NOUNS[kind]}`));
}

/** Applies the user's choice to `axes`, listed from the one that varies fastest. Nothing is ever guessed. */
export function chooseSeries(path: string, axes: readonly Axis[], choice: AxisChoice): Series {
  const real = axes.filter(({ size }) => size > 1);
  const open = real.filter(({ kind }) => kind !== 'time' && choice[kind] === undefined);
  const mayBeTime = open.length === 1 && !real.some(({ kind }) => kind === 'time');
  if (open.length > 0 && !(mayBeTime && choice.frames !== undefined)) {
    const options = open.map(({ kind, size }) => `--${kind} (1 to ${size})`).join(' and ');
    const otherwise = mayBeTime ? `, or give --frames 1-${open[0].size} if they are really a time series` : '';
    throw new InputError(`${basename(path)} has ${describe(real)}: choose what to read with ${options}${otherwise}.`);
  }
  const chosenAxes: ('channel' | 'plane')[] = [];
  let [first, step, count, stride] = [0, 0, 1, 1];
  for (const axis of real) {
    const chosen = axis.kind === 'time' ? undefined : choice[axis.kind];
    if (axis.kind === 'time' || chosen === undefined) [step, count] = [stride, axis.size];
    else if (chosen > axis.size) {
      throw new InputError(`${basename(path)} has ${describe(real)}, so there is no ${axis.kind} ${chosen}.`);
    } else {
      first += (chosen - 1) * stride;
      chosenAxes.push(axis.kind);
    }
    stride *= axis.size;
  }
  const channelCount = real.find(({ kind }) => kind === 'channel')?.size;
  return { count, chosenAxes, channelCount, imageOf: (frame) => first + frame * step };
}
