import { createPicture } from '../../image/picture.ts';
import type { Pool } from '../../numeric/pool.ts';
import { mapOnPool } from '../../numeric/pool.ts';
import { sumOf } from '../../numeric/statistics.ts';
import { EFFORTS } from '../../settings/presets.ts';
import type { Settings } from '../../settings/settings.ts';
import { referenceToTile } from '../../tiles/coordinates.ts';
import type { Scene } from '../../tiles/scene.ts';
import { widestBlur } from '../../tiles/scene.ts';
import type { TileTasks } from '../../tiles/tasks.ts';
import { TileGroup } from '../../tiles/tile-group.ts';
import { extentOf, tileOutput } from '../../tiles/tiling.ts';
import { ChannelWarmUp } from '../../tiles/warm-up.ts';
import { chooseProbes } from '../probes.ts';
import type { SharpEstimate } from './refine-mesh.ts';

/** Whether each round learns the weights. A lone frame has nothing to be weighed against. */
const WEIGHINGS = { several: [true, true, true, false], lone: [false, false] };
const STEPS = { meanSteps: 3, drawSteps: 1 };

/** A quick posterior mean over the whole region. It yields between steps, so that a run can pause or stop. */
export async function* estimateSharply(
  scene: Scene,
  settings: Settings,
  pool: Pool<TileTasks>,
): AsyncGenerator<void, SharpEstimate> {
  const halo = Math.ceil(3 + 4 * widestBlur(scene));
  const extent = extentOf(scene, halo);
  const spline = createPicture(extent.width, extent.height, 1);
  const probes = chooseProbes(scene, EFFORTS[settings.preset].probePixels, halo);
  const group = await TileGroup.open(pool, scene, probes, 1);
  const warmUp = await ChannelWarmUp.begin(group, scene, settings, 0);
  for (const weigh of scene.exposures.length > 1 ? WEIGHINGS.several : WEIGHINGS.lone) {
    yield;
    await warmUp.step({ ...STEPS, weigh, adapt: weigh });
  }
  if (sumOf(probes, ({ core }) => core.width * core.height) === extent.width * extent.height) {
    await group.call('writeSpline', spline, extent);
  } else {
    const tiles = tileOutput(scene, halo);
    for (let first = 0; first < tiles.length; first += 4 * pool.length) {
      yield;
      const batch = tiles.slice(first, first + 4 * pool.length);
      await mapOnPool(pool, batch, (worker, area) => worker.followToSpline(area, warmUp.rounds, spline, extent));
    }
  }
  return { spline, fromReference: referenceToTile(scene, extent) };
}
