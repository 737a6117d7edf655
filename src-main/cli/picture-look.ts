// The look that the picture command's options ask for, with what they leave open taken from the result.

import { mappedLookOf, occupiedRange, stretchedLook } from '../../src-core/image/automatic-look.ts';
import { type Look, whiteForSharpening } from '../../src-core/image/look.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Report } from '../../src-core/report/result.ts';

export interface LookOptions extends Partial<Omit<Look, 'low' | 'high' | 'toneMap'>> {
  readonly stretch?: boolean;
  readonly black?: number;
  readonly white?: number;
  readonly toneMap?: boolean;
  readonly toneMapAmount?: number;
}

type Levels = Pick<Look, 'low' | 'high' | 'linear'>;

function occupiedLevels(picture: Picture, sharpen: number): Levels {
  const [low, high] = occupiedRange(picture);
  return { low, high: high > low ? whiteForSharpening({ low, high }, sharpen) : low + 1 };
}

export function lookFrom(mean: Picture, report: Report, options: LookOptions): Look {
  const { stretch, gamma = 1, saturation, sharpen, sharpenScales, toneMapAmount } = options;
  // Given levels are taken as they are, so that a command that was copied from the window makes the window's picture.
  const isAutomatic = !stretch && options.white === undefined;
  const linear = options.linear || (isAutomatic && report.tone?.curve === 'linear');
  const mapped = isAutomatic ? mappedLookOf(report, mean) : undefined;
  const isMapped = options.toneMap ?? (toneMapAmount === undefined ? mapped !== undefined : true);
  const toneMap = isMapped ? (toneMapAmount ?? 1) : 0;
  const plainLevels = (): Levels => {
    if (linear) return { low: 0, high: 1, linear };
    if (isAutomatic && report.tone) return { low: 0, high: report.tone.white };
    return occupiedLevels(mean, sharpen ?? 0);
  };
  const base: Look = stretch ? stretchedLook(mean, options.balance) : { ...plainLevels(), gamma };
  const { black: low = base.low, white: high = base.high, midtone = base.midtone, balance = base.balance } = options;
  if (low === high) throw new InputError(`Black and white cannot both be ${low}.`);
  return { ...base, low, high, gamma, midtone, balance, saturation, toneMap, sharpen, sharpenScales };
}
