import { createPicture, intersect, type Picture, type Rectangle } from '../image/picture.ts';
import { divide } from '../image/regions.ts';
import { mapOnPool, type Pool, type Remote } from '../numeric/pool.ts';
import { sumOf } from '../numeric/statistics.ts';
import { isExact } from '../sampling/samplers.ts';
import { outputArea } from '../tiles/coordinates.ts';
import { mergeDisagreements } from '../tiles/disagreement.ts';
import type { Followed } from '../tiles/follow.ts';
import type { Outputs, Published } from '../tiles/publish.ts';
import type { TileArea } from '../tiles/tiling.ts';
import type { GibbsRun } from './gibbs-run.ts';
import type { Preparation } from './preparation.ts';
import type { Outcome } from './report.ts';
import type { RunEvent } from './run.ts';
import type { WorkerTasks } from './worker-tasks.ts';

const STRIP_HEIGHT = 256;

/** The run's pictures, which the workers fill in place, and a record of which parts are done. */
export class Estimates {
  readonly outputs: Outputs;
  /** When the leaders were last published, on `performance.now`'s clock. */
  publishedAt = 0;
  private led: readonly Published[] = [];
  private readonly followed = new Map<TileArea, Followed>();

  constructor(
    private readonly state: Preparation,
    private readonly pool: Pool<WorkerTasks>,
    private readonly emit: (event: RunEvent) => void,
  ) {
    const { width, height } = outputArea(state.scene);
    const create = (): Picture => createPicture(width, height, state.scene.colours.toOutput.length === 1 ? 1 : 3);
    const { region } = state.scene;
    this.outputs = { mean: create(), std: create(), support: createPicture(region.width, region.height, 1) };
  }

  /** Shows the enlarged reference wherever nothing has been reconstructed yet. */
  async previewMissing(): Promise<void> {
    const { scene } = this.state;
    const regions = this.missing().map((area) => intersect(area, outputArea(scene)));
    const strips = regions.flatMap((region) => divide(region, 1, Math.ceil(region.height / STRIP_HEIGHT)));
    await mapOnPool(this.pool, strips, (worker, strip) => worker.paintPreview(scene, this.outputs, strip));
    for (const region of regions) this.emit({ type: 'estimate', region, hasStd: false });
  }

  async publishLeaders(): Promise<void> {
    const { leaders, followers, gibbs, plan, channels, scene } = this.state;
    if (!leaders || channels.length === 0) return;
    this.led = await leaders.publish(this.outputs, gibbs ? plan.chains : 0, isExact(plan));
    this.publishedAt = performance.now();
    const regions = followers.length === 0 ? [outputArea(scene)] : this.led.map(({ region }) => region);
    for (const region of regions) this.emit({ type: 'estimate', region, hasStd: true });
  }

  /** Takes one follower through all that the leaders have done. False if `cancel` cut it short. */
  async follow(worker: Remote<WorkerTasks>, area: TileArea, gibbs: GibbsRun, cancel: Int32Array): Promise<boolean> {
    const { warmUps, plan } = this.state;
    const script = { warmUps, plan: { ...plan, burnIn: gibbs.burnIn }, gammas: gibbs.gammas };
    const followed = await worker.followTile(area, script, this.outputs, cancel);
    if (!followed) return false;
    this.followed.set(area, followed);
    this.emit({ type: 'estimate', region: followed.region, hasStd: true });
    return true;
  }

  async summarise(): Promise<Pick<Outcome, 'disagreement' | 'stdRelativeError' | 'complete'>> {
    const { leaders, followers } = this.state;
    // In the tiles' own order, which the number of threads does not change.
    const followed = followers.flatMap((area) => this.followed.get(area) ?? []);
    const errors = [...this.led, ...followed].map(({ squaredError }) => squaredError).filter(Number.isFinite);
    const disagreements = [...((await leaders?.disagreements()) ?? []), ...followed.map((each) => each.disagreement)];
    return {
      disagreement: mergeDisagreements(disagreements.filter((found) => found !== null)),
      stdRelativeError: Math.sqrt(sumOf(errors, Number) / errors.length),
      complete: this.missing().length === 0,
    };
  }

  private missing(): Rectangle[] {
    if (this.led.length === 0) return [outputArea(this.state.scene)];
    return this.state.followers.filter((area) => !this.followed.has(area)).map(({ core }) => core);
  }
}
