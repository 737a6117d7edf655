import type { Stack } from '../../src-core/image/stack.ts';
import type { Result } from '../../src-core/run/result.ts';
import { formatChains } from './chains-csv.ts';
import { allFinished } from './concurrency.ts';
import { resultImage } from './export-picture.ts';
import { writeResultFolder } from './output-folder.ts';
import { viewingScaling } from './scaling.ts';
import { formatStars } from './stars-csv.ts';
import { colourMapImage, colourMapTop } from './writers/colour-map-image.ts';
import { UNSCALED } from './writers/output-image.ts';
import { encodePng } from './writers/png.ts';
import { encodeTiff } from './writers/tiff.ts';

/** Writes all of the files or none, so earlier results stay whole if anything fails. */
export async function writeResults(
  folder: string,
  { mean, std, chains, report, stars }: Result,
  { stack, force = false, signal }: { stack: Stack; force?: boolean; signal?: AbortSignal },
): Promise<void> {
  const started = performance.now();
  const { bits, ...scaling } = viewingScaling(mean, stack);
  const top = colourMapTop(std);
  const meanImage = resultImage(mean, { kind: 'mean', bits, stack, report }, scaling);
  await writeResultFolder(folder, { force, signal }, async (add) => {
    await allFinished([
      add('mean.tif', encodeTiff(resultImage(mean, { kind: 'mean', bits: 32, stack, report }, UNSCALED))),
      add('std.tif', encodeTiff(resultImage(std, { kind: 'std', bits: 32, stack, report }, UNSCALED))),
      add('mean.png', encodePng(meanImage)),
      add('std.png', encodePng({ ...colourMapImage(std, top, false), pixelSize: meanImage.pixelSize })),
      add('chains.csv', formatChains(chains)),
      ...(stars ? [add('stars.csv', formatStars(stars, mean.channels))] : []),
    ]);
    const seconds = { ...report.seconds, writing: Math.round(performance.now() - started) / 1000 };
    const previews = { mean: scaling, std: { low: 0, high: top } };
    await add('report.json', `${JSON.stringify({ ...report, previews, seconds }, null, 2)}\n`);
  });
}
