import { mergeDisagreements } from '../accumulate/disagreement.ts';
import { createPicture, intersect, type Picture, type Rectangle } from '../image/picture.ts';
import { divide } from '../image/regions.ts';
import type { GibbsRun } from '../infer/gibbs-run.ts';
import type { TileArea } from '../model/coordinates.ts';
import { outputArea } from '../model/coordinates.ts';
import { mapOnPool, type Pool, type Remote } from '../numeric/pool.ts';
import { relativeErrorOf, wideningOf } from '../report/deviation-figures.ts';
import type { Outputs, Published } from '../report/publish.ts';
import type { Outcome } from '../report/report.ts';
import { isExact } from '../sampling/samplers.ts';
import type { RunEvent } from './run.ts';
import type { RunState } from './run-state.ts';
import type { Streamed } from './stream-tile.ts';
import type { WorkerTasks } from './worker-tasks.ts';

const STRIP_HEIGHT = 256;

/** The run's pictures, which the workers fill in place, and a record of which parts are done. */
export class Pictures {
  readonly outputs: Outputs;
  /** When the resident tiles were last published, on `performance.now`'s clock. */
  publishedAt = 0;
  private resident: readonly Published[] = [];
  private readonly streamed = new Map<TileArea, Streamed>();

  constructor(
    private readonly state: RunState,
    private readonly pool: Pool<WorkerTasks>,
    private readonly emit: (event: RunEvent) => void,
  ) {
    const { width, height } = outputArea(state.model);
    const create = (): Picture => createPicture(width, height, state.model.colours.toOutput.length === 1 ? 1 : 3);
    const { region } = state.model;
    this.outputs = { mean: create(), std: create(), support: createPicture(region.width, region.height, 1) };
  }

  /** Shows the enlarged reference wherever nothing has been reconstructed yet. */
  async previewMissing(): Promise<void> {
    const { model } = this.state;
    const regions = this.missing().map((area) => intersect(area, outputArea(model)));
    const strips = regions.flatMap((region) => divide(region, 1, Math.ceil(region.height / STRIP_HEIGHT)));
    await mapOnPool(this.pool, strips, (worker, strip) => worker.paintPreview(model, this.outputs, strip));
    for (const region of regions) this.emit({ type: 'estimate', region, hasStd: false });
  }

  async publishResidents(): Promise<void> {
    const { residentTiles, streamedTiles, gibbs, plan, channels, model } = this.state;
    if (!residentTiles || channels.length === 0) return;
    this.resident = await residentTiles.publish(this.outputs, gibbs ? plan.chains : 0, isExact(plan));
    this.publishedAt = performance.now();
    const regions = streamedTiles.length === 0 ? [outputArea(model)] : this.resident.map(({ region }) => region);
    for (const region of regions) this.emit({ type: 'estimate', region, hasStd: true });
  }

  /** Takes one streamed tile through all that the resident tiles have done. False if `cancel` cut it short. */
  async stream(worker: Remote<WorkerTasks>, area: TileArea, gibbs: GibbsRun, cancel: Int32Array): Promise<boolean> {
    const { warmUps, plan } = this.state;
    const script = { warmUps, plan: { ...plan, burnIn: gibbs.burnIn }, gammas: gibbs.gammas };
    const followed = await worker.streamTile(area, script, this.outputs, cancel);
    if (!followed) return false;
    this.streamed.set(area, followed);
    this.emit({ type: 'estimate', region: followed.region, hasStd: true });
    return true;
  }

  async summarise(): Promise<Omit<Outcome, 'samples' | 'stopped' | 'seconds'>> {
    const { residentTiles, streamedTiles, gibbs } = this.state;
    // In the tiles' own order, which the number of threads does not change.
    const followed = streamedTiles.flatMap((area) => this.streamed.get(area) ?? []);
    const published = [...this.resident, ...followed];
    const complete = this.missing().length === 0;
    const disagreements = [
      ...((await residentTiles?.disagreements()) ?? []),
      ...followed.map((each) => each.disagreement),
    ];
    return {
      disagreement: mergeDisagreements(disagreements.filter((found) => found !== null)),
      stdRelativeError: relativeErrorOf(published),
      widening: wideningOf(published),
      leastSweeps: complete ? followed.reduce((least, { sweeps }) => Math.min(least, sweeps), gibbs?.kept ?? 0) : 0,
      complete,
    };
  }

  private missing(): Rectangle[] {
    if (this.resident.length === 0) return [outputArea(this.state.model)];
    return this.state.streamedTiles.filter((area) => !this.streamed.has(area)).map(({ core }) => core);
  }
}
