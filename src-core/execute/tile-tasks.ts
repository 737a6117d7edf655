import type { Disagreement } from '../accumulate/disagreement.ts';
import type { WeighingRule } from '../accumulate/reweigh.ts';
import { writeSpline } from '../estimate/motion/spline.ts';
import { Probe } from '../estimate/probe.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import { type ChainSums, type ChainTotals, moveSums } from '../infer/chain.ts';
import { repeatWarmUp, type WarmUp } from '../infer/repeat-warm-up.ts';
import type { Round } from '../infer/round.ts';
import type { SamplingPlan } from '../infer/sampling-plan.ts';
import { Tile } from '../infer/tile.ts';
import { type Sweep, TileChains } from '../infer/tile-chains.ts';
import type { SolverSpace } from '../kernels/solver-space.ts';
import type { TileArea } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { withBlur } from '../model/imaging-model.ts';
import { widenedShape } from '../model/optics/blur-shape.ts';
import type { FrameResidual } from '../report/inspect.ts';
import { drawCore, explainExposure } from '../report/inspect.ts';
import { paintPreview } from '../report/preview.ts';
import { type Outputs, type Published, publish } from '../report/publish.ts';
import { compareHalves, type HalvesSums } from '../uncertainty/halves.ts';
import { interruptibly, isInterruption, undoably } from './interruption.ts';
import { ResidentTile } from './resident-tile.ts';
import { type Streamed, streamTile } from './stream-tile.ts';

/** One chain's, for each channel. */
type CopiedSums = readonly ChainSums<Float32Array>[];

export interface TileTasks {
  /** From now on, the calls of a run's steps throw an interruption while `flag[0]` is set. */
  watch(flag: Int32Array): void;
  /** Forgets every resident tile, and takes the model that the next ones are cut from. */
  setModel(model: ImagingModel): void;
  openTile(id: number, area: TileArea): void;
  openProbe(id: number, area: TileArea, keepsHalves: boolean): void;
  /** It carries the calls of a `TileSet`. */
  callTile(id: number, method: string, input: unknown[]): unknown;
  disagreementOf(id: number): Disagreement | null;
  compareHalves(id: number): HalvesSums;
  startChain(id: number, chain: number, plan: SamplingPlan): ChainTotals[];
  moveChain(id: number, chain: number, sweep: Sweep): ChainTotals[];
  chainSums(id: number, chain: number): CopiedSums;
  /** Each of `chains` is the number of a chain that is here, or the sums of one that is not. */
  publishTile(id: number, outputs: Outputs, chains: readonly (number | CopiedSums)[], exact: boolean): Published;
  /** It gives up soon after `cancel[0]` is set, and has then written nothing. */
  streamTile(
    area: TileArea,
    script: Parameters<typeof streamTile>[1],
    outputs: Outputs,
    cancel: Int32Array,
  ): Streamed | null;
  streamToSpline(area: TileArea, rounds: readonly Round[], spline: Picture, extent: Rectangle): void;
  drawRegion(area: TileArea, warmUps: readonly WarmUp[], count: number): Picture[];
  explainFrame(area: TileArea, exposure: number, mean: Picture, rule: WeighingRule, out: FrameResidual): void;
  paintPreview: typeof paintPreview;
}

/** Resident tiles lie at the bottom of a worker's heap, and passing ones above them. */
export function createTileTasks(space: SolverSpace): TileTasks {
  const { heap } = space;
  const empty = heap.mark();
  let model: ImagingModel;
  let tiles: ResidentTile[] = [];
  let probes: Probe[] = [];
  let chains: TileChains[] = [];
  let stop: Int32Array = new Int32Array(1);
  const step = <Output>(work: () => Output): Output => interruptibly(space, stop, work);
  const passing = <Output>(of: ImagingModel, area: TileArea, work: (tile: Tile) => Output): Output =>
    heap.scoped(() => work(new Tile(space, of, area)));

  return {
    paintPreview,
    watch(flag) {
      stop = flag;
    },
    setModel(next) {
      heap.release(empty);
      [model, tiles, probes, chains] = [next, [], [], []];
    },
    openTile(id, area) {
      tiles[id] = step(() => new ResidentTile(new Tile(space, model, area).enterAll()));
    },
    openProbe(id, area, keepsHalves) {
      probes[id] = step(() => new Probe(new Tile(space, model, area, keepsHalves)));
    },
    callTile(id, method, input) {
      const tile = tiles[id] ?? probes[id];
      return step(() => undoably(tile.tile, () => Reflect.apply(Reflect.get(tile, method), tile, input)));
    },
    disagreementOf: (id) => tiles[id].tile.disagreement,
    compareHalves: (id) => step(() => compareHalves(probes[id].tile)),
    startChain: (id, chain, plan) =>
      step(() =>
        undoably(tiles[id].tile, () => {
          chains[id] ??= new TileChains(tiles[id].tile, plan);
          chains[id].start(chain);
          return chains[id].totals(chain).map((totals) => ({ ...totals, directions: 0, accepted: 0 }));
        }),
      ),
    moveChain: (id, chain, sweep) =>
      step(() => {
        const moves = chains[id].move(chain, sweep);
        return chains[id].totals(chain).map((totals, channel) => ({ ...totals, ...moves[channel] }));
      }),
    chainSums: (id, chain) =>
      chains[id].sums(chain).map((sums) => moveSums(sums, (plane) => tiles[id].tile.planes.view(plane).slice())),
    publishTile: (id, outputs, sources, exact) =>
      heap.scoped(() => {
        const stored = (copies: CopiedSums): ChainSums[] =>
          copies.map((sums) => moveSums(sums, (plane) => heap.store(plane)));
        const sums = sources.map((source) => (typeof source === 'number' ? chains[id].sums(source) : stored(source)));
        return publish(tiles[id].uncertainty, outputs, sums, exact);
      }),
    streamTile(area, script, outputs, cancel) {
      try {
        return interruptibly(space, cancel, () => passing(model, area, (tile) => streamTile(tile, script, outputs)));
      } catch (error) {
        if (isInterruption(error)) return null;
        throw error;
      }
    },
    streamToSpline: (area, rounds, spline, extent) =>
      step(() =>
        passing(model, area, (tile) => {
          for (const round of rounds) tile.improve(0, round);
          writeSpline(tile, spline, extent);
        }),
      ),
    drawRegion: (area, warmUps, count) =>
      passing(model, area, (tile) => {
        repeatWarmUp(tile, warmUps);
        return Array.from({ length: count }, (_, index) => drawCore(tile, index));
      }),
    explainFrame(area, exposure, mean, rule, out) {
      const exposures = [...new Set([model.reference, exposure])].map((index) => ({
        ...model.exposures[index],
        isStreamed: undefined,
      }));
      // The finished picture already holds the blur that was left in it.
      const shapes = model.blur.shapes.map((blur) => widenedShape(blur, -model.blur.retained - model.blur.softness));
      passing(
        { ...withBlur(model, { shapes }), exposures, reference: 0, solver: { ...model.solver, fourier: false } },
        area,
        (tile) => explainExposure(tile.enterAll(), exposures.length - 1, mean, rule, out),
      );
    },
  };
}
