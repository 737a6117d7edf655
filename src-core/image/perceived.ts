// Sharpening works on brightness as it is seen. In linear light, a star or a lamp would outweigh all around it.

import { clamp } from '../numeric/statistics.ts';
import type { Look } from './look.ts';
import { midtonesTransfer } from './stretch.ts';

export interface Perception {
  /** Equal for looks under which values are perceived alike. */
  readonly key: string;
  fromValue(value: number): number;
  toValue(perceived: number): number;
}

const same = (value: number): number => value;

export function perceptionOf({ low, high, midtone = 0.5, linear }: Look): Perception {
  if (midtone !== 0.5) {
    // Outside black and white, where the curve has a pole, it goes on straight.
    const curved = (share: number, middle: number): number => {
      const inside = clamp(share, 0, 1);
      return midtonesTransfer(inside, middle) + share - inside;
    };
    return {
      key: [low, high, midtone].join(),
      fromValue: (value) => curved((value - low) / (high - low), midtone),
      toValue: (perceived) => low + (high - low) * curved(perceived, 1 - midtone),
    };
  }
  if (!linear) return { key: '', fromValue: same, toValue: same };
  return {
    key: 'linear',
    fromValue: (value) => Math.sign(value) * Math.sqrt(Math.abs(value)),
    toValue: (perceived) => perceived * Math.abs(perceived),
  };
}
