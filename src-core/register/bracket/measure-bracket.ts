// Each frame's exposure, from the places that neither it nor the frames before it clip. The frames are taken from the
// reference outwards, so the longest and the shortest need have nothing in common.

import type { Homography } from '../../image/homography.ts';
import type { Frame } from '../../image/stack.ts';
import { lookUp } from '../../image/tone-table.ts';
import { readCells } from './cells.ts';
import { fitResponse, type Pair, type Response } from './fit-response.ts';
import { byBrightness, whiteOf } from './histograms.ts';

export interface Bracket {
  /** The value at which the frames clip. Infinite if none does. */
  readonly white: number;
  /** From this value on, a frame gives way to the darker ones. */
  readonly limit: number;
  /** One for each frame. Null for one whose exposure cannot be told. */
  readonly responses: readonly (Response | null)[];
  /** The scene at places all over the picture, in the reference's units. */
  readonly scene: Float32Array;
}

/** As shares of white. Noise and compression blur the clipping, and a camera's curve flattens well before it. */
const LIMIT = { straight: 0.98, curved: 0.88 };
/** Haze and glow raise the level, and do not spread the gains by this factor. */
const LEAST_GAIN_SPAN = 1.1;
const USUAL_GAMMA = 2.2;

/** From EXIF. Its figures are rounded, so the pixels come first. */
function statedResponse(frame: Frame, neighbour: Frame, { gain }: Response): Response | null {
  if (!frame.exposure || !neighbour.exposure) return null;
  const power = frame.development ? 1 : 1 / USUAL_GAMMA;
  return { gain: gain * (frame.exposure / neighbour.exposure) ** power, offset: 0 };
}

function fitOutwards(
  frames: readonly Frame[],
  toReference: readonly Homography[],
  reference: number,
  { white, limit }: Pick<Bracket, 'white' | 'limit'>,
): Bracket {
  const order = byBrightness(frames);
  const place = order.indexOf(reference);
  const responses: (Response | null)[] = frames.map(() => null);
  const cellsOf = (index: number): Float32Array => readCells(frames[index], toReference[index], limit);
  const scene = cellsOf(reference);
  const weights = scene.map((value) => Number(!Number.isNaN(value)));
  responses[reference] = { gain: 1, offset: 0 };
  for (const side of [order.slice(0, place).reverse(), order.slice(place + 1)]) {
    let neighbour = reference;
    for (const index of side) {
      const cells = cellsOf(index);
      const known = responses[neighbour] as Response;
      // The fit is made in the neighbour's units, whose noise is about the frame's own.
      const pairs = Array.from(cells, (value, at): Pair => [known.gain * scene[at], value]).filter(
        ([first, second]) => !Number.isNaN(first + second),
      );
      const fitted = fitResponse(pairs, frames[index].development !== undefined, white);
      const response = fitted
        ? { ...fitted, gain: fitted.gain * known.gain }
        : statedResponse(frames[index], frames[neighbour], known);
      if (!response) continue;
      [responses[index], neighbour] = [response, index];
      const { gain, offset, straightening } = response;
      cells.forEach((value, at) => {
        if (Number.isNaN(value)) return;
        const seen = ((straightening ? lookUp(straightening, value) : value) - offset) / gain;
        weights[at] += gain ** 2;
        scene[at] = Number.isNaN(scene[at]) ? seen : scene[at] + (gain ** 2 / weights[at]) * (seen - scene[at]);
      });
    }
  }
  return { white, limit, responses, scene: scene.filter((value) => !Number.isNaN(value)) };
}

/** Null if the registered frames turn out not to differ in exposure. */
export function measureBracket(
  frames: readonly Frame[],
  toReference: readonly Homography[],
  reference: number,
): Bracket | null {
  const white = whiteOf(frames);
  const upTo = (share: number): Bracket => fitOutwards(frames, toReference, reference, { white, limit: share * white });
  const straight = upTo(LIMIT.straight);
  const bracket = straight.responses.some((response) => response?.straightening) ? upTo(LIMIT.curved) : straight;
  const gains = bracket.responses.flatMap((response) => response?.gain ?? []);
  return Math.max(...gains) >= LEAST_GAIN_SPAN * Math.min(...gains) ? bracket : null;
}
