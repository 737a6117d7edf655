// Where a result lies in the frames that it was made from.

import { compose, type Homography, invert, jacobianAt, mapPoint } from '../../../src-core/image/homography.ts';
import { originOf } from '../../../src-core/image/provenance.ts';
import type { Stack, StackMetadata } from '../../../src-core/image/stack.ts';
import type { Report } from '../../../src-core/report/result.ts';
import { parseRegion } from '../../../src-core/settings/values.ts';

export interface UsedFrame {
  readonly metadata: StackMetadata;
  readonly toReference: Homography;
}

/** The reference comes first. */
export function usedFramesOf(stack: Stack, { frames, reference }: Report): UsedFrame[] {
  const numbers = new Map(stack.frames.map(({ name, number }) => [name, number]));
  return frames
    .toSorted((first, second) => Number(second.name === reference) - Number(first.name === reference))
    .flatMap(({ name, toReference }) => {
      const number = numbers.get(name);
      if (!toReference || number === undefined) return [];
      return [{ metadata: originOf(stack, number).metadata, toReference: toReference.flat() }];
    });
}

/** From the result's pixels to a whole frame's. Maps and skies need it affine, so it is made so about the centre. */
export function resultToFrame({ width, height, region, settings }: Report, { toReference }: UsedFrame): Homography {
  const { x, y } = region ?? parseRegion(settings.roi ?? '0,0');
  const step = 1 / settings.scale;
  const inset = (step - 1) / 2;
  const map = compose(invert(toReference), [step, 0, x + inset, 0, step, y + inset, 0, 0, 1]);
  if (map[6] === 0 && map[7] === 0) return map;
  const [centreX, centreY] = [(width - 1) / 2, (height - 1) / 2];
  const [[a, b, c, d], [u, v]] = [jacobianAt(map, centreX, centreY), mapPoint(map, centreX, centreY)];
  return [a, b, u - a * centreX - b * centreY, c, d, v - c * centreX - d * centreY, 0, 0, 1];
}
