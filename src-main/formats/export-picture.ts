import { basename } from 'node:path';
import type { Picture } from '../../src-core/image/picture.ts';
import type { Stack } from '../../src-core/image/stack.ts';
import type { Report } from '../../src-core/report/result.ts';
import { parseBlur } from '../../src-core/settings/values.ts';
import { writeAtomically } from './atomic-file.ts';
import { carriedOver, resultBandUnits } from './carried/carried-over.ts';
import { integerScaling, type Scaling } from './scaling.ts';
import { encodeImage, type PictureFormat } from './write-picture.ts';
import { colourMapImage, colourMapTop } from './writers/colour-map-image.ts';
import { imageOfPicture, type OutputImage } from './writers/output-image.ts';
import { photographImage } from './writers/viewing-images.ts';

export { integerScaling };

export interface ExportOptions extends PictureFormat {
  readonly kind: 'mean' | 'std';
  readonly stack: Stack;
  readonly report: Report;
  /** Which of the input's channels the picture is, from 1, where that is not the one that the report describes. */
  readonly channel?: number;
}

/** The settings and the scaling as ASCII JSON. Paths are cut to their last part, since images get shared. */
function describe(
  { kind, report }: Omit<ExportOptions, 'format'>,
  { unitsPerLevel, offset, curve, toneMapped }: Scaling,
): string {
  // The thread count changes no pixel, so it must not change the file.
  const settings = { ...report.settings, threads: undefined };
  for (const key of ['shifts', 'masks', 'dark', 'flat', 'bias'] as const) settings[key] &&= basename(settings[key]);
  if (parseBlur(settings.psf).kind === 'file') settings.psf = basename(settings.psf);
  const { tone, versions } = report;
  const record = JSON.stringify({ format: 1, unitsPerLevel, offset, curve, toneMapped, tone, settings, versions });
  const ascii = record.replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `Resolvent posterior ${kind === 'mean' ? 'mean' : 'standard deviation'} ${ascii}`;
}

/** A result with all that it carries over from the input. */
export function resultImage(picture: Picture, options: Omit<ExportOptions, 'format'>, scaling: Scaling): OutputImage {
  const { bits, kind, stack, report, channel = report.allChannels?.guide ?? report.settings.channel ?? 1 } = options;
  const bands = { first: channel - 1, count: picture.channels, isDeviation: kind === 'std' };
  return {
    ...(scaling.curve && bits !== 32 ? photographImage(picture, bits) : imageOfPicture(picture, bits, scaling)),
    ...carriedOver(stack, report, picture.channels),
    ...(kind === 'std' && { colourProfile: undefined }),
    bandUnits: resultBandUnits(stack, report, bands, scaling),
    scaling,
    description: describe(options, scaling),
  };
}

/** Returns how the stored levels map to the input's units. */
export async function exportPicture(path: string, picture: Picture, options: ExportOptions): Promise<Scaling> {
  const scaling = integerScaling(picture, options);
  await writeAtomically(path, encodeImage(resultImage(picture, options, scaling), options.format));
  return scaling;
}

/** The deviation map as a colour PNG. */
export async function exportColourMap(path: string, std: Picture, { bar }: { bar: boolean }): Promise<void> {
  await writeAtomically(path, encodeImage(colourMapImage(std, colourMapTop(std), bar), 'png'));
}
