import type { SourcedStack } from '../../src-core/image/provenance.ts';
import type { Result } from '../../src-core/report/result.ts';
import { resultToSky } from './carried/sky-header.ts';
import { formatChains } from './chains-csv.ts';
import { allFinished } from './concurrency.ts';
import { resultImage } from './export-picture.ts';
import { formatLightCurves } from './light-curves-csv.ts';
import { meanToView } from './mean-to-view.ts';
import { type AddResult, writeResultFolder } from './output-folder.ts';
import { OutputHashes } from './output-hashes.ts';
import { encodeRecordPage } from './record-page/page.ts';
import { formatStars } from './stars-csv.ts';
import { colourMapImage, colourMapTop } from './writers/colour-map-image.ts';
import { encodeFitsChannels } from './writers/fits.ts';
import { UNSCALED } from './writers/output-image.ts';
import { encodePng } from './writers/png.ts';
import { encodeTiffChannels } from './writers/tiff.ts';
import { stretchedImage } from './writers/viewing-images.ts';

/** Writes all of the files or none, so earlier results stay whole if anything fails. */
export async function writeResults(
  folder: string,
  result: Result,
  { stack, force = false, signal }: { stack: SourcedStack; force?: boolean; signal?: AbortSignal },
): Promise<void> {
  const started = performance.now();
  const { mean, std, chains, report, stars, lightCurves, allChannels } = result;
  const top = colourMapTop(std);
  const meanImage = meanToView(result, stack);
  const { pixelSize, pixelAspect, camera, scaling } = meanImage;
  const asBands = Boolean(stack.provenance?.hasBands || stack.metadata.geoTags);
  const isFits = stack.metadata.fitsCards !== undefined;
  await writeResultFolder(folder, { force, signal }, async (addFile) => {
    const hashes = new OutputHashes();
    const add: AddResult = (name, content) => addFile(name, hashes.through(name, content));
    const addValues = (kind: 'mean' | 'std'): Promise<void>[] => {
      const images = (allChannels ?? [result]).map((pictures, index) =>
        resultImage(pictures[kind], { kind, bits: 32, stack, report, channel: allChannels && index + 1 }, UNSCALED),
      );
      return [
        add(`${kind}.tif`, encodeTiffChannels(images, asBands)),
        ...(isFits ? [add(`${kind}.fits`, encodeFitsChannels(images))] : []),
      ];
    };
    const files = allFinished([
      ...addValues('mean'),
      ...addValues('std'),
      add('mean.png', encodePng(meanImage)),
      add('std.png', encodePng({ ...colourMapImage(std, top, false), pixelSize, pixelAspect })),
      add('chains.csv', formatChains(chains)),
      ...(stars ? [add('stars.csv', formatStars(stars, mean.channels, resultToSky(stack, report)))] : []),
      ...(stars && lightCurves ? [add('light-curves.csv', formatLightCurves(lightCurves, stars))] : []),
      ...(stars || isFits ? [add('stretched.png', encodePng({ ...stretchedImage(mean), pixelSize, camera }))] : []),
    ]);
    const page = encodeRecordPage({ result, stack }, () => files.then(() => hashes.files));
    await allFinished([files, addFile('report.html', page)]);
    const seconds = { ...report.seconds, writing: Math.round(performance.now() - started) / 1000 };
    const previews = { mean: scaling, std: { low: 0, high: top } };
    await addFile('report.json', `${JSON.stringify({ ...report, previews, seconds }, null, 2)}\n`);
  });
}
