import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Picture } from '../src-core/image/picture.ts';
import { simulateSky } from '../src-core/simulation/sky.ts';
import { readPicture } from '../src-main/formats/read-picture.ts';
import { writeSky } from '../src-main/formats/simulation-folder.ts';
import { type Bench, reconstruct, stagesOf } from './command.ts';
import { type KnownStack, openKnownStack } from './known-stack.ts';
import { runSiril } from './siril.ts';
import { measureStars } from './star-measures.ts';
import { percent, startTable } from './table.ts';

async function generatedSky({ cache, shrink }: Bench): Promise<KnownStack> {
  const [width, height] = [640, 480].map((side) => Math.ceil(side / shrink));
  const folder = join(cache, `sky-${width}x${height}`);
  if (!existsSync(join(folder, 'truth.json'))) await writeSky(folder, simulateSky({ width, height, frames: 16 }));
  return openKnownStack(folder);
}

function starCells({ stars, scale }: KnownStack, picture: Picture): string[] {
  if (!stars) return ['', '', '', ''];
  const { size, fluxError, pit, depth } = measureStars(picture, scale, stars);
  return [size.toFixed(2), percent(fluxError), pit.toFixed(0), Number.isNaN(depth) ? '' : percent(depth)];
}

export async function skySuite(bench: Bench): Promise<void> {
  const skies = bench.sky ? await Promise.all(bench.sky.map(openKnownStack)) : [await generatedSky(bench)];
  if (bench.prepare) return;
  const row = startTable('Star fields', [
    'sky',
    'stacker  ',
    'frames',
    'star size',
    'flux error',
    'deepest pit',
    'faint stars found',
    'seconds',
    'stages',
  ]);
  for (const sky of skies) {
    const run = reconstruct(bench, sky);
    const cells = starCells(sky, await readPicture(join(run.folder, 'mean.tif')));
    row(
      sky.name,
      'Resolvent',
      run.report.frames.filter(({ used }) => used).length,
      ...cells,
      run.seconds.toFixed(2),
      stagesOf(run),
    );
    if (!bench.siril) continue;
    const siril = await runSiril(bench, bench.siril, sky.frames).catch(() => null);
    if (siril) row(sky.name, 'Siril', siril.frames, ...starCells(sky, siril.picture), siril.seconds.toFixed(2));
    else row(sky.name, 'Siril', 'failed');
  }
}
