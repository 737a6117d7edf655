import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import { cropPicture } from '../../../src-core/image/resample.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import type { Measurement } from '../../protocol/requests.ts';

/** The deviation is then known to about 13%. */
export const MEASURING_DRAWS = 32;

function averages({ data, channels }: Picture): number[] {
  const sums = new Array<number>(channels).fill(0);
  for (let at = 0; at < data.length; at++) sums[at % channels] += data[at];
  return sums.map((sum) => (sum * channels) / data.length);
}

/** Neighbouring pixels err together, so the deviation of their mean comes from whole draws, and not from the map. */
export function measureRegion(mean: Picture, region: Rectangle, draws: readonly Picture[]): Measurement {
  const drawn = draws.map(averages);
  const std = drawn[0].map((_, channel) => {
    const centre = sumOf(drawn, (values) => values[channel]) / drawn.length;
    return Math.sqrt(sumOf(drawn, (values) => (values[channel] - centre) ** 2) / (drawn.length - 1));
  });
  return { mean: averages(cropPicture(mean, region)), std, draws: draws.length };
}
