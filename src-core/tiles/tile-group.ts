import type { Pool, Remote } from '../numeric/pool.ts';
import type { ChainTotals } from './chain.ts';
import type { Disagreement } from './disagreement.ts';
import type { Outputs, Published } from './publish.ts';
import type { SamplingPlan } from './sampling-plan.ts';
import type { Scene } from './scene.ts';
import type { TileMethods, TileTasks } from './tasks.ts';
import type { Sweep } from './tile-chains.ts';
import type { TileArea } from './tiling.ts';

/** Adds up the numbers of like records, in order, so that the sum does not depend on who worked them out. */
export function addUp<Totals extends object>(records: readonly Totals[]): Totals {
  const add = (a: unknown, b: unknown): unknown =>
    a instanceof Float64Array ? a.map((value, i) => value + (b as Float64Array)[i]) : (a as number) + (b as number);
  return records.reduce(
    (sum, next) =>
      Object.fromEntries(
        Object.entries(sum).map(([name, value]) => [name, add(value, next[name as keyof Totals])]),
      ) as Totals,
  );
}

/** Tiles that stay in the workers' memory and step together. Results come in the tiles' order. */
export class TileGroup {
  /** For each tile, the workers that hold it. A lone tile is copied, so that its chains can run side by side. */
  private readonly homes: readonly (readonly Remote<TileTasks>[])[];

  private constructor(
    pool: Pool<TileTasks>,
    readonly areas: readonly TileArea[],
    chains: number,
  ) {
    this.homes = areas.length === 1 ? [pool.slice(0, chains)] : areas.map((_, id) => [pool[id % pool.length]]);
  }

  /** It replaces whatever the workers held. */
  static async open(
    pool: Pool<TileTasks>,
    scene: Scene,
    areas: readonly TileArea[],
    chains: number,
  ): Promise<TileGroup> {
    const group = new TileGroup(pool, areas, chains);
    await Promise.all([
      ...pool.map((worker) => worker.setScene(scene)),
      group.everywhere((worker, id) => worker.openTile(id, areas[id])),
    ]);
    return group;
  }

  call<Method extends keyof TileMethods>(
    method: Method,
    ...input: Parameters<TileMethods[Method]>
  ): Promise<ReturnType<TileMethods[Method]>[]> {
    return this.everywhere(
      (worker, id) => worker.callTile(id, method, input) as Promise<ReturnType<TileMethods[Method]>>,
    );
  }

  disagreements(): Promise<(Disagreement | null)[]> {
    return this.everywhere((worker, id) => worker.disagreementOf(id));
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
