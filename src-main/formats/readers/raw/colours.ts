// How a camera's own colours become sRGB's.

import type { Development } from '../../../../src-core/image/development.ts';
import { Unreadable } from '../../file-errors.ts';
import type { LibRawAnswer, LibRawFacts } from './libraw-thread.ts';

/** Samples are signed, so that the noise below black is kept, and darks and flats need no pedestal. */
export const WHITE = 32767;
export const IDENTITY = [0, 1, 2].map((row) => [0, 1, 2].map((column) => Number(row === column)));

/** From LibRaw's table of cameras, or else from the file. Undefined if neither has one. */
export function matrixOf({ color_data: { rgb_cam, cmatrix } }: LibRawFacts): Development['toSrgb'] | undefined {
  return [rgb_cam, cmatrix]
    .map((matrix) => matrix.map((shares) => shares.slice(0, 3)))
    .find((matrix) => matrix.flat().some(Boolean) && matrix.join() !== IDENTITY.join());
}

export function developmentOf({ facts, isBalanced }: LibRawAnswer): Development {
  const { cam_mul, pre_mul } = facts.color_data;
  if (facts.colors === 1) return { white: WHITE, balance: [1], toSrgb: [[1]] };
  const isPlausible = (factors: number[]): boolean =>
    Math.min(...factors) > 0 && Math.max(...factors) < 32 * Math.min(...factors);
  // As shot, or else for daylight.
  const factors = (isBalanced ? [] : [cam_mul, pre_mul]).map((all) => all.slice(0, 3)).find(isPlausible) ?? [1, 1, 1];
  const toSrgb = matrixOf(facts) ?? IDENTITY;
  if (!toSrgb.flat().every((share) => Math.abs(share) < 100)) throw new Unreadable('its colour matrix is damaged');
  return { white: WHITE, balance: factors.map((factor) => factor / Math.min(...factors)), toSrgb };
}
