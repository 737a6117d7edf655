import { compose, invert } from '../../image/homography.ts';
import { knotsOver } from '../../image/mesh.ts';
import { intersect } from '../../image/picture.ts';
import { grow, pixelsIn, wholeOf } from '../../image/regions.ts';
import { seenIn } from '../../image/warp.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Excerpt } from '../../register/mesh/follow-frame.ts';
import { CELL, FIRST_STIFFNESS, followFrame, onKnots } from '../../register/mesh/follow-frame.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import { createFlatFit } from '../../register/mesh/local-fit.ts';
import type { RegistrationSpace } from '../../register/space.ts';
import type { SharpEstimate } from './refine-mesh.ts';
import { refineMesh, refineQuickly } from './refine-mesh.ts';
import { changeView, distortionOf } from './view.ts';

export interface MotionTasks {
  /** A first mesh for a frame, against the reference. The reference's own is flat. */
  startMesh(model: ImagingModel, exposure: Exposure, coarseness: number): LocalFit;
  refineMesh(model: ImagingModel, exposure: Exposure, fit: LocalFit, estimate: SharpEstimate): LocalFit;
  /** A mesh for a further frame, once others have made the estimate and found the stiffness. */
  joinMesh(model: ImagingModel, exposure: Exposure, stiffness: number, estimate: SharpEstimate): LocalFit;
  distortionOf: typeof distortionOf;
  changeView: typeof changeView;
}

/** In frame pixels: how far outside the region a frame is followed, and so how far an object may come from. */
const SURROUND = 64;
/** Larger frames get wider knots, so that a mesh's time and memory are bounded. */
const MOST_FOLLOWED_PIXELS = 2 ** 20;

function binFor({ region, exposures: [{ frame }] }: ImagingModel): number {
  const { width, height } = intersect(grow(region, SURROUND), wholeOf(frame));
  let bin = frame.mosaic ? 2 : 1;
  while (width * height > MOST_FOLLOWED_PIXELS * bin ** 2) bin *= 2;
  return bin;
}

function excerptOf({ frame, gain, offset, warp }: Exposure, { units, region, colours }: ImagingModel): Excerpt {
  const seen = seenIn({ ...warp, mesh: null }, grow(region, SURROUND));
  // Luminance is the mean of the colours, and the first channel is their sum under a mix.
  const grey = sumOf(colours.readings[0].mixes[0], (share) => share);
  const area = pixelsIn(seen, frame, 0) ?? wholeOf(frame);
  return { frame, centre: offset + gain * units.level, spread: (gain * units.unit) / grey, area };
}

export function createMotionTasks(reader: RegistrationSpace, space: SolverSpace): MotionTasks {
  return {
    startMesh(model, exposure, coarseness) {
      const reference = model.exposures[model.reference];
      const [own, other] = [exposure, reference].map((each) => excerptOf(each, model));
      const bin = coarseness * binFor(model);
      if (exposure.frame.number === reference.frame.number) {
        return createFlatFit(knotsOver(own.area, CELL * bin), FIRST_STIFFNESS / bin ** 2);
      }
      const toReference = compose(invert(reference.warp.homography), exposure.warp.homography);
      return followFrame(reader, space, own, other, toReference, { bin, leastVariance: model.noise.least ** 2 });
    },
    joinMesh(model, exposure, stiffness, estimate) {
      const { spline, fromReference } = estimate;
      const { width, height, data: samples } = spline;
      const frame = { name: '', number: 0, width, height, channels: 1, bits: 32, samples } as const;
      const template = { frame, centre: 0, spread: 1, area: wholeOf(spline), fineness: model.scale };
      const [own, bin] = [excerptOf(exposure, model), binFor(model)];
      const toSpline = compose(fromReference, exposure.warp.homography);
      const rough = followFrame(reader, space, own, template, toSpline, {
        bin: 2 * bin,
        isRough: true,
        searches: model.view === 'reference',
        leastVariance: model.noise.least ** 2,
      });
      const start = { ...onKnots(knotsOver(own.area, CELL * bin), rough), stiffness };
      return refineQuickly(space, model, exposure, start, estimate);
    },
    refineMesh: (...input) => refineMesh(space, ...input),
    distortionOf,
    changeView,
  };
}
