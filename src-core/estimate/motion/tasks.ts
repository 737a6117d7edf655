import { compose, invert } from '../../image/homography.ts';
import type { Mesh } from '../../image/mesh.ts';
import { knotsOver } from '../../image/mesh.ts';
import { createPicture, intersect, type Picture } from '../../image/picture.ts';
import { grow, pixelsIn, wholeOf } from '../../image/regions.ts';
import type { Frame } from '../../image/stack.ts';
import { seenIn } from '../../image/warp.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { sumOf } from '../../numeric/statistics.ts';
import { exposedAlike } from '../../register/bracket/histograms.ts';
import { chainFlow, findFlow } from '../../register/flow/dense-flow.ts';
import { CELL, FIRST_STIFFNESS, followFrame, onKnots } from '../../register/mesh/follow-frame.ts';
import type { Excerpt, PicturePair } from '../../register/mesh/levels.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import { createFlatFit } from '../../register/mesh/local-fit.ts';
import { readPlane } from '../../register/pyramid.ts';
import type { RegistrationSpace } from '../../register/space.ts';
import type { Candidates, MotionChoice } from './choose-motion.ts';
import { chooseMotion, meshOfChoice } from './choose-motion.ts';
import type { SharpEstimate } from './match-estimate.ts';
import { gapFor, layOut } from './match-estimate.ts';
import { refineFlow, refineMesh, refineQuickly } from './refine-mesh.ts';
import { changeView, meanDistortion } from './view.ts';

/** What the frames that made the estimate say of the others' meshes. */
interface Joining {
  readonly stiffness: number;
  /** Their knots may be so many times as far apart. */
  readonly coarseness: number;
  /** In frame pixels: how far they may bend. */
  readonly furthest: number;
}

export interface MotionTasks {
  /** See `Exposure`. */
  binFrame(model: ImagingModel, exposure: Exposure): Picture;
  /** A first mesh for a frame, against the reference. The reference's own is flat. */
  startMesh(model: ImagingModel, exposure: Exposure, coarseness: number): LocalFit;
  refineMesh(model: ImagingModel, exposure: Exposure, fit: LocalFit, estimate: SharpEstimate): LocalFit;
  /** Meshes for further frames, once others have made the estimate and found the stiffness. */
  joinMeshes(
    model: ImagingModel,
    exposures: readonly Exposure[],
    estimate: SharpEstimate,
    joining: Joining,
  ): LocalFit[];
  /** The dense flow from a frame to another. See `findFlow`. */
  findFlow(model: ImagingModel, exposure: Exposure, target: Exposure, guess: Mesh | null): Mesh | null;
  /** A frame's flow to the reference, through a neighbour whose own is in its warp. */
  chainFlow(model: ImagingModel, exposure: Exposure, step: Mesh | null, neighbour: Exposure): Mesh;
  /** It first refines the flow, in place. */
  chooseMotion(model: ImagingModel, exposure: Exposure, candidates: Candidates, estimate: SharpEstimate): MotionChoice;
  meshOfChoice(candidates: Candidates, choice: MotionChoice): Mesh | null;
  meanDistortion: typeof meanDistortion;
  changeView: typeof changeView;
}

/** In frame pixels: how far outside the region a frame is followed, and so how far an object may come from. */
const SURROUND = 64;
/** Larger frames get wider knots, so that a mesh's time and memory are bounded. */
const MOST_FOLLOWED_PIXELS = 2 ** 20;

export function binFor({ region, exposures: [{ frame }] }: ImagingModel): number {
  const { width, height } = intersect(grow(region, SURROUND), wholeOf(frame));
  let bin = frame.mosaic ? 2 : 1;
  while (width * height > MOST_FOLLOWED_PIXELS * bin ** 2) bin *= 2;
  return bin;
}

function excerptOf({ frame, binned, gain, offset, warp }: Exposure, { units, region, colours }: ImagingModel): Excerpt {
  const seen = seenIn({ ...warp, mesh: null }, grow(region, SURROUND));
  // Luminance is the mean of the colours, and the first channel is their sum under a mix.
  const grey = sumOf(colours.readings[0].mixes[0], (share) => share);
  const area = pixelsIn(seen, frame, 0) ?? wholeOf(frame);
  return { frame, binned, centre: offset + gain * units.level, spread: (gain * units.unit) / grey, area };
}

function pairOf(model: ImagingModel, exposure: Exposure, target: Exposure, bin: number): PicturePair {
  const toTarget = compose(invert(target.warp.homography), exposure.warp.homography);
  return { frame: excerptOf(exposure, model), target: excerptOf(target, model), toTarget, bin };
}

/** Holes where one of a bracket's frames clips would be followed as if they were things. So both are made to clip alike. */
function pairToFollow(model: ImagingModel, exposure: Exposure, target: Exposure, bin: number): PicturePair {
  if (!exposure.withHighlights || !target.withHighlights) return pairOf(model, exposure, target, bin);
  const [own, other] = exposedAlike(exposure.withHighlights, target.withHighlights);
  const brighter = own !== exposure.withHighlights ? target : other !== target.withHighlights ? exposure : null;
  const shown = (each: Exposure, frame: Frame): Exposure => ({ ...(brighter ?? each), warp: each.warp, frame });
  return pairOf(model, shown(exposure, own), shown(target, other), bin);
}

export function createMotionTasks(reader: RegistrationSpace, space: SolverSpace): MotionTasks {
  return {
    binFrame: (model, exposure) =>
      reader.heap.scoped(() => {
        const source = excerptOf(exposure, model);
        const { pointer, width, height } = readPlane(reader, source, source.area, binFor(model));
        const picture = createPicture(width, height, 1);
        picture.data.set(reader.heap.floats(pointer, width * height));
        return picture;
      }),
    startMesh(model, exposure, coarseness) {
      const reference = model.exposures[model.reference];
      const pair = pairToFollow(model, exposure, reference, coarseness * binFor(model));
      if (exposure.frame.number === reference.frame.number) {
        return createFlatFit(knotsOver(pair.frame.area, CELL * pair.bin), FIRST_STIFFNESS / pair.bin ** 2);
      }
      return followFrame(reader, space, pair, { leastVariance: model.noise.least ** 2 });
    },
    findFlow: (model, exposure, target, guess) =>
      findFlow(reader, space, pairToFollow(model, exposure, target, binFor(model)), model.noise.least ** 2, guess),
    chainFlow(model, exposure, step, neighbour) {
      const { frame, toTarget, bin } = pairOf(model, exposure, neighbour, binFor(model));
      return chainFlow(
        knotsOver(frame.area, CELL * bin),
        exposure.warp.homography,
        { homography: toTarget, mesh: step },
        neighbour.warp,
      );
    },
    chooseMotion(model, exposure, candidates, estimate) {
      const { flow, fit } = candidates;
      if (flow) refineFlow(space, model, exposure, { mesh: flow, shading: fit.shading }, estimate, gapFor(fit.mesh));
      return chooseMotion(space, model, exposure, candidates, estimate);
    },
    meshOfChoice: (...input) => meshOfChoice(space, ...input),
    joinMeshes(model, exposures, estimate, { stiffness, coarseness, furthest }) {
      const { spline, fromReference } = estimate;
      const { width, height, data: samples } = spline;
      const frame = { name: '', number: 0, width, height, channels: 1, bits: 32, samples } as const;
      const bin = binFor(model);
      return reader.heap.scoped(() => {
        const whole = { frame, centre: 0, spread: 1, area: wholeOf(spline), fineness: model.scale };
        const target = { ...whole, plane: readPlane(reader, whole, whole.area, 2 * bin * model.scale) };
        const laidOut = layOut(space, spline, whole.area);
        return exposures.map((exposure) => {
          const own = excerptOf(exposure, model);
          const pair = { frame: own, target, toTarget: compose(fromReference, exposure.warp.homography), bin: 2 * bin };
          const rough = followFrame(reader, space, pair, {
            isRough: true,
            furthest,
            leastVariance: model.noise.least ** 2,
          });
          const start = {
            ...onKnots(knotsOver(own.area, CELL * bin * coarseness), rough),
            stiffness: stiffness / coarseness ** 2,
          };
          return refineQuickly(space, model, exposure, start, { ...estimate, laidOut }, coarseness > 1 ? [1] : [2, 1]);
        });
      });
    },
    refineMesh: (...input) => refineMesh(space, ...input),
    meanDistortion,
    changeView,
  };
}
