import type { Observation } from '../../accumulate/observation.ts';
import { compose, type Homography, mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { ChannelPosterior } from '../../infer/posterior.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { advance } from '../../kernels/heap.ts';
import { effectsAt } from '../../register/motion-models.ts';

/** A frame's corrections: the eight entries of Δ in the map I + Δ, then its gain and its offset. */
export const PARAMETERS = 10;

/** What the estimate says about one frame. Those of several tiles add up. */
export interface FrameEvidence {
  /** Gauss–Newton's normal equations: one row for each parameter, with the right-hand side at its end. */
  readonly equations: Float64Array;
  count: number;
  squares: number;
  /** Σ wn (A e)²: times γn, how many of its pixels the estimate has spent on fitting it. */
  effectiveDof: number;
}

export function emptyFrameEvidence(): FrameEvidence {
  return { equations: new Float64Array(PARAMETERS * (PARAMETERS + 1)), count: 0, squares: 0, effectiveDof: 0 };
}

const MOVES = 8;
const BLOCK = 8;
const MOMENTS = 20;

/** Within a small block, any motion is a shift: so only the blocks' sums need the parameters' geometry. */
function addBlock(equations: Float64Array, moments: Float32Array, x: number, y: number, reach: number): void {
  const { across, down } = effectsAt(x, y);
  for (let i = 0; i < PARAMETERS; i++) {
    const row = i * (PARAMETERS + 1);
    // The moments' rows and first columns are the two slopes, the gain and the offset.
    for (let column = 0; column < 5; column++) {
      const sum =
        i < MOVES
          ? reach * (across[i] * moments[column] + down[i] * moments[5 + column])
          : moments[5 * (2 + i - MOVES) + column];
      const effects = column === 0 ? across : down;
      if (column < 2) for (let j = 0; j < MOVES; j++) equations[row + j] += sum * reach * effects[j];
      else equations[row + MOVES + column - 2] += sum;
    }
  }
}

export function addObservation(
  evidence: FrameEvidence,
  observation: Observation,
  coefficients: Pointer,
  core: Rectangle,
  tileToUnit: Homography,
): void {
  const { planes, patch } = observation;
  planes.borrow(5, ([across, down, predicted, residual, weights]) => {
    patch.sampleWithSlopes(predicted, across, down, coefficients);
    observation.residual(residual, 0, predicted);
    observation.keepMeasured(weights, observation.weights, core);
    const [columns, rows] = [patch.area.width, patch.area.height].map((length) => Math.ceil(length / BLOCK));
    const moments = planes.heap.allocate(columns * rows * MOMENTS);
    planes.kernels.blockMoments(moments, across, down, predicted, residual, weights, patch.layout);
    const toUnit = compose(tileToUnit, patch.toTile);
    for (let block = 0; block < columns * rows; block++) {
      const centre = mapPoint(toUnit, BLOCK * (block % columns) + 3.5, BLOCK * Math.floor(block / columns) + 3.5);
      addBlock(
        evidence.equations,
        planes.heap.floats(advance(moments, MOMENTS * block), MOMENTS),
        centre[0],
        centre[1],
        1 / tileToUnit[0],
      );
    }
    const { count, squares } = observation.misfit(residual, core);
    evidence.count += count;
    evidence.squares += squares;
  });
}

/** One entry for each exposure. Δ acts on the coordinates that `tileToUnit` leads to, which are near 1 in size. */
export function weighFrames(posterior: ChannelPosterior, core: Rectangle, tileToUnit: Homography): FrameEvidence[] {
  const { data, mean, centredDraw } = posterior;
  const frames = data.source.exposures.map(emptyFrameEvidence);
  data.withSplines(mean, (splines) => {
    for (const each of data.observations)
      addObservation(frames[each.exposure], each, splines[each.group], core, tileToUnit);
  });
  data.misfits(centredDraw, null, core).forEach(({ squares }, index) => {
    frames[data.observations[index].exposure].effectiveDof += squares;
  });
  return frames;
}
