import { type Homography, jacobianAt } from '../image/homography.ts';
import type { Frame } from '../image/stack.ts';
import { InputError } from '../numeric/input-error.ts';
import type { Job } from '../register/job.ts';

/** No frame of a stack is this many times larger or smaller than the reference, in any direction. */
const MOST_ZOOM = 8;

function isPossible(map: Homography, { width, height }: Frame): boolean {
  const corners = [0, width].flatMap((x) => [0, height].map((y) => [x, y]));
  return corners.every(([x, y]) => {
    const [a, b, c, d] = jacobianAt(map, x, y);
    // The singular values are the sum and the difference of these.
    const [turning, mirroring] = [Math.hypot(a + d, b - c) / 2, Math.hypot(a - d, b + c) / 2];
    const isBeforeHorizon = (map[6] * x + map[7] * y + map[8]) * map[8] > 0;
    return isBeforeHorizon && turning + mirroring <= MOST_ZOOM && Math.abs(turning - mirroring) >= 1 / MOST_ZOOM;
  });
}

/** Motion that was typed, or came from a file, may be any nine numbers. */
export function checkGivenMotion({ stack, alignment }: Job): void {
  alignment.frames.forEach(({ used, given, toReference }, index) => {
    const frame = stack.frames[index];
    if (!used || !given || isPossible(toReference, frame)) return;
    throw new InputError(
      `The motion given for ${frame.name} is impossible: it folds the frame, or changes its size over ${MOST_ZOOM} times.`,
    );
  });
}
