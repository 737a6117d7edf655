import type { WeighingRule } from '../data/reweigh.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import type { SolverSpace } from '../kernels/solver-space.ts';
import { widenedShape } from '../optics/blur-shape.ts';
import type { ChainSums, ChainTotals } from './chain.ts';
import type { Disagreement } from './disagreement.ts';
import { type Followed, follow, repeatWarmUp, type WarmUp } from './follow.ts';
import type { FrameResidual } from './inspect.ts';
import { drawCore, explainExposure } from './inspect.ts';
import { paintPreview } from './preview.ts';
import { type Outputs, type Published, publish } from './publish.ts';
import { ResidentTile } from './resident-tile.ts';
import type { Round } from './round.ts';
import type { SamplingPlan } from './sampling-plan.ts';
import type { Scene } from './scene.ts';
import { writeSpline } from './spline.ts';
import { Tile } from './tile.ts';
import { type Sweep, TileChains } from './tile-chains.ts';
import type { TileArea } from './tiling.ts';

/** The methods of a resident tile that its group may call. */
export type TileMethods = Omit<ResidentTile, 'tile'>;

export interface TileTasks {
  /** Forgets every resident tile, and takes the scene that the next ones are cut from. */
  setScene(scene: Scene): void;
  openTile(id: number, area: TileArea): void;
  callTile(id: number, method: keyof TileMethods, input: unknown[]): unknown;
  disagreementOf(id: number): Disagreement | null;
  startChain(id: number, chain: number, plan: SamplingPlan): ChainTotals[];
  moveChain(id: number, chain: number, sweep: Sweep): ChainTotals[];
  chainSums(id: number, chain: number): ChainSums[];
  /** Each of `chains` is the number of a chain that is here, or the sums of one that is not. */
  publishTile(id: number, outputs: Outputs, chains: readonly (number | ChainSums[])[], exact: boolean): Published;
  /** It gives up soon after `cancel[0]` is set. */
  followTile(
    area: TileArea,
    script: Parameters<typeof follow>[1],
    outputs: Outputs,
    cancel: Int32Array,
  ): Followed | null;
  followToSpline(area: TileArea, rounds: readonly Round[], spline: Picture, extent: Rectangle): void;
  drawRegion(area: TileArea, warmUps: readonly WarmUp[], count: number): Picture[];
  explainFrame(area: TileArea, exposure: number, mean: Picture, rule: WeighingRule, out: FrameResidual): void;
  paintPreview: typeof paintPreview;
}

/** Resident tiles lie at the bottom of a worker's heap, and passing ones above them. */
export function createTileTasks(space: SolverSpace): TileTasks {
  const { heap } = space;
  const empty = heap.mark();
  let scene: Scene;
  let tiles: ResidentTile[] = [];
  let chains: TileChains[] = [];
  const passing = <Output>(of: Scene, area: TileArea, work: (tile: Tile) => Output): Output =>
    heap.scoped(() => work(new Tile(space, of, area)));

  return {
    paintPreview,
    setScene(next) {
      heap.release(empty);
      [scene, tiles, chains] = [next, [], []];
    },
    openTile(id, area) {
      tiles[id] = new ResidentTile(new Tile(space, scene, area).enterAll());
    },
    callTile: (id, method, input) => Reflect.apply(tiles[id][method], tiles[id], input),
    disagreementOf: (id) => tiles[id].tile.disagreement,
    startChain(id, chain, plan) {
      chains[id] ??= new TileChains(tiles[id].tile, plan);
      chains[id].start(chain);
      return chains[id].totals(chain).map((totals) => ({ ...totals, directions: 0, accepted: 0 }));
    },
    moveChain(id, chain, sweep) {
      const moves = chains[id].move(chain, sweep);
      return chains[id].totals(chain).map((totals, channel) => ({ ...totals, ...moves[channel] }));
    },
    chainSums: (id, chain) => chains[id].sums(chain),
    publishTile(id, outputs, sources, exact) {
      const sums = sources.map((source) => (typeof source === 'number' ? chains[id].sums(source) : source));
      return publish(tiles[id].tile, outputs, sums, exact);
    },
    followTile: (area, script, outputs, cancel) =>
      passing(scene, area, (tile) => follow(tile, script, outputs, () => Atomics.load(cancel, 0) !== 0)),
    followToSpline: (area, rounds, spline, extent) =>
      passing(scene, area, (tile) => {
        for (const round of rounds) tile.improve(0, round);
        writeSpline(tile, spline, extent);
      }),
    drawRegion: (area, warmUps, count) =>
      passing(scene, area, (tile) => {
        repeatWarmUp(tile, warmUps, () => false);
        return Array.from({ length: count }, (_, index) => drawCore(tile, index));
      }),
    explainFrame(area, exposure, mean, rule, out) {
      const exposures = [...new Set([scene.reference, exposure])].map((index) => scene.exposures[index]);
      // The finished picture already holds the blur that was left in it.
      const blurs = scene.blurs.map((blur) => widenedShape(blur, -scene.softness));
      passing({ ...scene, exposures, blurs, reference: 0, fourier: false }, area, (tile) =>
        explainExposure(tile.enterAll(), exposures.length - 1, mean, rule, out),
      );
    },
  };
}
