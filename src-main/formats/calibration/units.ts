// Brings a master to the units of the frames that it calibrates.

import { colourAt, type Frame } from '../../../src-core/image/stack.ts';
import { levelOf } from './levels.ts';
import type { Master } from './master.ts';

type Counts = NonNullable<NonNullable<Frame['development']>['counts']>;

/** `change` is given each value, and the black of its colour in frames like `raw`. */
function withBlacks(
  master: Master,
  { mosaic }: Frame,
  { black }: Counts,
  change: (value: number, black: number) => number,
): Master {
  const { width, channels } = master;
  const colourOf = (at: number): number =>
    mosaic && channels === 1 ? colourAt(mosaic, at % width, Math.floor(at / width)) : at % channels;
  return { ...master, samples: master.samples.map((value, at) => change(value, black[colourOf(at)] ?? black[0])) };
}

/** Siril and PixInsight save the masters of whole-number frames as floats from 0 to 1. */
function inCounts(master: Master, { bits }: Frame): Master {
  if (master.bits <= 16 || bits > 16 || master.samples.some((value) => value > 1)) return master;
  const white = 2 ** (bits > 8 ? 16 : 8) - 1;
  return { ...master, samples: master.samples.map((value) => value * white) };
}

/** Camera RAW is read without its black and on a scale of its own. What other programs make of it keeps the sensor's counts. */
export function inUnitsOf(target: Frame, master: Master): Master {
  const [wanted, own] = [target, master].map(({ development }) => development?.counts);
  if (own)
    return target.development ? master : withBlacks(master, master, own, (value, black) => value / own.scale + black);
  const counted = inCounts(master, target);
  if (!wanted || master.development) return counted;
  // A master dark from which the bias was taken has lost the black with it.
  const hasBlack = levelOf(counted) > Math.min(...wanted.black) / 2;
  return withBlacks(counted, target, wanted, (value, black) => wanted.scale * (hasBlack ? value - black : value));
}
