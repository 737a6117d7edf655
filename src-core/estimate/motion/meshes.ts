import type { KnotField, Mesh } from '../../image/mesh.ts';
import { areaUnder, createField, knotsOver } from '../../image/mesh.ts';
import { centreOf } from '../../image/regions.ts';
import type { View } from '../../image/warp.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import type { Pool } from '../../numeric/pool.ts';
import { mapOnPool } from '../../numeric/pool.ts';
import { median, quantile, spreadOver } from '../../numeric/statistics.ts';
import { onKnots } from '../../register/mesh/follow-frame.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import { knotVariances, roughnessOf, visibleBending } from '../../register/mesh/local-fit.ts';
import { forFrames, referenceAlone } from './batches.ts';
import type { Candidates, MotionChoice } from './choose-motion.ts';
import type { SharpEstimate } from './match-estimate.ts';
import type { MotionTasks } from './tasks.ts';
import { anchorDistortion, meanOfMeshes, offsetToStillView, turnOf } from './view.ts';

type MotionWorkers = Pool<MotionTasks>;

/** Enough frames to find the average view to a thirtieth of their shimmer. */
const MOST_VOTERS = 1000;
/** They vote in parties of at most this many, so that few of their distortions are in memory at once. */
const PARTY = 48;
/** In frame pixels. Knots that miss so little of the bending cost a long stack about 0.02 dB. */
const MOST_ROUGHNESS = 0.06;
/** A worker prepares the estimate once for so many frames. */
const JOINED_AT_ONCE = 16;
/** In the frames' bending: how far shimmer alone may seem to swing the region's corners. */
const MOST_SHIMMER_SWING = 4;
/** How far it may move any one place. */
const FURTHEST_SHIMMER = 4;
/** And how far from the others a mesh must be to have slipped. */
const SLIPPED = 4;

function inParties<Item>(items: readonly Item[]): Item[][] {
  const count = Math.ceil(items.length / PARTY);
  return Array.from({ length: count }, (_, party) => items.filter((_, place) => place % count === party));
}

/** The fits of the frames that may bend, by exposure. Whatever takes long yields between batches of frames. */
export class Meshes {
  readonly fits = new Map<number, LocalFit>();
  flows = new Map<number, Mesh>();
  private choices = new Map<number, MotionChoice>();
  /** What each choice amounts to. A frame that has none takes its smooth mesh. */
  private chosen = new Map<number, Mesh | null>();
  private readonly alone: ImagingModel;
  /** How far the average view may be from the still scene, along one axis. */
  private shimmer = 0;

  constructor(
    private readonly model: ImagingModel,
    private readonly pool: MotionWorkers,
  ) {
    this.alone = referenceAlone(model);
  }

  /** Gives a first mesh to each of these frames that has none, with its knots `coarseness` times as far apart. */
  start(indices: readonly number[], coarseness: number = 1): AsyncGenerator<void, void> {
    const fresh = indices.filter((index) => !this.fits.has(index));
    return this.fitEach(fresh, (worker, exposure) => worker.startMesh(this.alone, exposure, coarseness));
  }

  refine(estimate: SharpEstimate): AsyncGenerator<void, void> {
    return this.fitEach([...this.fits.keys()], (worker, exposure, index) =>
      worker.refineMesh(this.alone, exposure, this.fitOf(index), estimate),
    );
  }

  /** Fits frames that had no part in the estimate, with their knots `coarseness` times as far apart. */
  async *join(
    indices: readonly number[],
    estimate: SharpEstimate,
    view: View,
    coarseness: number,
  ): AsyncGenerator<void, void> {
    const { model, pool, alone } = this;
    const stiffness = median([...this.fits.values()].map((fit) => fit.stiffness));
    // Air bends all frames by about as much. A thing that moves may go anywhere.
    const bending = Math.max(...[...this.fits.values()].map(visibleBending));
    const furthest = view === 'average' ? FURTHEST_SHIMMER * bending : Number.POSITIVE_INFINITY;
    const batchFrom = (first: number): number[] => indices.slice(first, first + JOINED_AT_ONCE);
    const firsts = [...indices.keys()].filter((place) => place % JOINED_AT_ONCE === 0);
    const batches = yield* forFrames(pool, firsts, (worker, first) => {
      const exposures = batchFrom(first).map((index) => model.exposures[index]);
      return worker.joinMeshes({ ...alone, view }, exposures, estimate, { stiffness, coarseness, furthest });
    });
    for (const [place, fit] of [...batches.values()].flat().entries()) this.fits.set(indices[place], fit);
  }

  /** Judges, for each of these frames, which motion predicts each place. */
  async *choose(indices: readonly number[], estimate: SharpEstimate): AsyncGenerator<void, MotionChoice[]> {
    this.choices = yield* forFrames(this.pool, indices, (worker, index) =>
      worker.chooseMotion(this.alone, this.model.exposures[index], this.candidatesOf(index), estimate),
    );
    return [...this.choices.values()];
  }

  /** Makes the last choices the frames' meshes in the reference's view. */
  async *adoptChoices(): AsyncGenerator<void, void> {
    this.chosen = yield* forFrames(this.pool, [...this.choices.keys()], (worker, index) =>
      worker.meshOfChoice(this.candidatesOf(index), this.choices.get(index) as MotionChoice),
    );
  }

  /** Whether the fits bend so gently that knots twice as far apart would serve. */
  areSmooth(): boolean {
    return median([...this.fits.values()].map(roughnessOf)) < MOST_ROUGHNESS;
  }

  fitOf(index: number): LocalFit {
    return this.fits.get(index) as LocalFit;
  }

  /** In the reference's view, the reference itself does not bend. */
  exposuresIn(view: View): Exposure[] {
    return this.model.exposures.map((exposure, index) => {
      const fit = this.fits.get(index);
      if (!fit || (index === this.model.reference && view === 'reference')) return exposure;
      const isChosen = view === 'reference' && this.chosen.has(index);
      const mesh = isChosen ? this.chosen.get(index) : fit.mesh;
      const choice = isChosen ? this.choices.get(index) : undefined;
      return {
        ...exposure,
        proven: choice?.proven,
        hasParts: choice?.parts,
        shading: fit.shading,
        warp: { ...exposure.warp, mesh: mesh ? { ...mesh } : null },
      };
    });
  }

  /** Takes the reference's distortion, or the average one, out of every mesh. The brightness stays the reference's. */
  async settleView(view: View): Promise<void> {
    const { model, pool } = this;
    const own = this.fitOf(model.reference);
    const all = [...this.fits.keys()].sort((first, second) => first - second);
    const exposures = this.exposuresIn('average');
    const voters = view === 'average' ? spreadOver(all, MOST_VOTERS) : [model.reference];
    const { region } = model;
    const turns = voters.map((index) => turnOf(exposures[index].warp.homography, centreOf(region)));
    // Shimmer turns each frame a little too, and that belongs in the average. A camera's own turn does not.
    const swing = (quantile(turns.map(Math.abs), 0.85) * Math.hypot(region.width, region.height)) / 2;
    const assessed = view === 'average' ? [...this.fits.values()].filter((fit) => fit.information.length > 0) : [own];
    const usualBending = median(assessed.map(visibleBending));
    const cameraTurns = swing > MOST_SHIMMER_SWING * usualBending;
    const ballots = voters.map((index, place) => ({
      warp: exposures[index].warp,
      turn: cameraTurns ? turns[place] : 0,
    }));
    // No finer than most of the voters' own.
    const knots = knotsOver(areaUnder(own.mesh), median(voters.map((index) => this.fitOf(index).mesh.spacing)));
    const votes = await mapOnPool(pool, inParties(ballots), (worker, party) =>
      worker.meanDistortion(party, knots, SLIPPED * usualBending),
    );
    const middling = median(votes.flatMap(({ departures }) => departures));
    this.shimmer = view === 'average' ? middling / Math.sqrt(2 * voters.length) : 0;
    const change = {
      distortion: onKnots(own.mesh, { mesh: meanOfMeshes(votes.map(({ mean }) => mean)) }).mesh,
      shading: { ...own.shading, values: own.shading.values.slice() },
    };
    if (view === 'average') {
      const warps = ballots.map(({ warp }) => warp);
      const offset = offsetToStillView(warps, exposures[model.reference].warp, own, middling);
      anchorDistortion(change.distortion, own, offset);
    }
    const fitted = all.map((index) => ({ homography: exposures[index].warp.homography, fit: this.fitOf(index) }));
    await mapOnPool(pool, inParties(fitted), (worker, party) => worker.changeView(party, change));
    if (view === 'reference') for (const values of [own.mesh.across, own.mesh.down, own.shading.values]) values.fill(0);
  }

  /**
   * The variance of where the result shows each place. Each frame's own error averages out, but that of the
   * reference's mesh is in all of them, and an average view is only as true as its frames are many.
   */
  varianceIn(view: View): KnotField {
    const own = this.fitOf(this.model.reference);
    const share = 1 / this.fits.size + Number(view === 'reference');
    const field = createField(own.mesh);
    field.values.set(knotVariances(own).map((variance) => share * variance + this.shimmer ** 2));
    return field;
  }

  private candidatesOf(index: number): Candidates {
    return { fit: this.fitOf(index), flow: this.flows.get(index) ?? null };
  }

  private async *fitEach(
    indices: readonly number[],
    fitOne: (worker: MotionWorkers[number], exposure: Exposure, index: number) => Promise<LocalFit>,
  ): AsyncGenerator<void, void> {
    const fits = yield* forFrames(this.pool, indices, (worker, index) =>
      fitOne(worker, this.model.exposures[index], index),
    );
    for (const [index, fit] of fits) this.fits.set(index, fit);
  }
}
