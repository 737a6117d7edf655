import type { Disagreement } from '../accumulate/disagreement.ts';
import type { Probe } from '../estimate/probe.ts';
import type { ChainTotals } from '../infer/chain.ts';
import type { ChainedTiles } from '../infer/gibbs-run.ts';
import type { SamplingPlan } from '../infer/sampling-plan.ts';
import type { Sweep } from '../infer/tile-chains.ts';
import type { TileSet } from '../infer/tile-set.ts';
import { addUp } from '../infer/tile-set.ts';
import type { WarmingTile } from '../infer/warming-tile.ts';
import type { TileArea } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import type { Pool, Remote } from '../numeric/pool.ts';
import { remote } from '../numeric/pool.ts';
import type { Outputs, Published } from '../report/publish.ts';
import type { HalvesSums } from '../uncertainty/halves.ts';
import type { TileTasks } from './tile-tasks.ts';

/** Tiles that stay in the workers' memory and step together. Results come in the tiles' order. */
export class TileGroup<Methods> implements ChainedTiles {
  /** Calls a method of every tile. */
  readonly each = remote((method, input) =>
    this.everywhere((worker, id) => worker.callTile(id, method, input)),
  ) as TileSet<Methods>;
  /** For each tile, the workers that hold it. A lone tile is copied, so that its chains can run side by side. */
  private readonly homes: readonly (readonly Remote<TileTasks>[])[];

  private constructor(
    pool: Pool<TileTasks>,
    readonly areas: readonly TileArea[],
    chains: number,
  ) {
    this.homes = areas.length === 1 ? [pool.slice(0, chains)] : areas.map((_, id) => [pool[id % pool.length]]);
  }

  /** Both replace whatever the workers held. */
  static ofResidents(
    pool: Pool<TileTasks>,
    model: ImagingModel,
    areas: readonly TileArea[],
    chains: number,
  ): Promise<TileGroup<WarmingTile>> {
    return new TileGroup<WarmingTile>(pool, areas, chains).open(pool, model, (worker, id) =>
      worker.openTile(id, areas[id]),
    );
  }

  static ofProbes(
    pool: Pool<TileTasks>,
    model: ImagingModel,
    areas: readonly TileArea[],
    keepHalves: boolean,
  ): Promise<TileGroup<Probe>> {
    return new TileGroup<Probe>(pool, areas, 1).open(pool, model, (worker, id) =>
      worker.openProbe(id, areas[id], keepHalves),
    );
  }

  disagreements(): Promise<(Disagreement | null)[]> {
    return this.everywhere((worker, id) => worker.disagreementOf(id));
  }

  compareHalves(): Promise<HalvesSums[]> {
    return this.everywhere((worker, id) => worker.compareHalves(id));
  }

  /** Each channel's totals over all tiles. */
  startChain(chain: number, plan: SamplingPlan): Promise<ChainTotals[]> {
    return this.onChain(chain, (worker, id) => worker.startChain(id, chain, plan));
  }

  moveChain(chain: number, sweep: Sweep): Promise<ChainTotals[]> {
    return this.onChain(chain, (worker, id) => worker.moveChain(id, chain, sweep));
  }

  /** Writes the estimates, from the first `chains` chains. */
  publish(outputs: Outputs, chains: number, exact: boolean): Promise<Published[]> {
    return Promise.all(
      this.homes.map(async (homes, id) => {
        const sources = Array.from({ length: chains }, (_, chain) =>
          chain % homes.length === 0 ? chain : homes[chain % homes.length].chainSums(id, chain),
        );
        return homes[0].publishTile(id, outputs, await Promise.all(sources), exact);
      }),
    );
  }

  private async open(
    pool: Pool<TileTasks>,
    model: ImagingModel,
    openOne: (worker: Remote<TileTasks>, id: number) => Promise<void>,
  ): Promise<this> {
    await Promise.all([...pool.map((worker) => worker.setModel(model)), this.everywhere(openOne)]);
    return this;
  }

  private everywhere<Output>(work: (worker: Remote<TileTasks>, id: number) => Promise<Output>): Promise<Output[]> {
    return Promise.all(
      this.homes.map(async (homes, id) => (await Promise.all(homes.map((worker) => work(worker, id))))[0]),
    );
  }

  private async onChain(
    chain: number,
    work: (worker: Remote<TileTasks>, id: number) => Promise<ChainTotals[]>,
  ): Promise<ChainTotals[]> {
    const tiles = await Promise.all(this.homes.map((homes, id) => work(homes[chain % homes.length], id)));
    return tiles[0].map((_, channel) => addUp(tiles.map((channels) => channels[channel])));
  }
}
