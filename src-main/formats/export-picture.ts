import { basename } from 'node:path';
import type { Picture } from '../../src-core/image/picture.ts';
import type { Stack, StackMetadata } from '../../src-core/image/stack.ts';
import type { Report } from '../../src-core/run/result.ts';
import { parseBlur } from '../../src-core/settings/values.ts';
import { writeAtomically } from './atomic-file.ts';
import { integerScaling, type Scaling } from './scaling.ts';
import { encodeImage, type PictureFormat } from './write-picture.ts';
import { colourMapImage, colourMapTop } from './writers/colour-map-image.ts';
import { imageOfPicture, type OutputImage } from './writers/output-image.ts';

export { integerScaling };

export interface ExportOptions extends PictureFormat {
  readonly kind: 'mean' | 'std';
  readonly stack: Stack;
  readonly report: Report;
}

/** The settings and the scaling as ASCII JSON. Paths are cut to their last part, since images get shared. */
function describe({ kind, report }: Omit<ExportOptions, 'format'>, { unitsPerLevel, offset }: Scaling): string {
  // The thread count changes no pixel, so it must not change the file.
  const settings = { ...report.settings, threads: undefined };
  for (const key of ['shifts', 'masks', 'dark', 'flat', 'bias'] as const) settings[key] &&= basename(settings[key]);
  if (parseBlur(settings.psf).kind === 'file') settings.psf = basename(settings.psf);
  const record = JSON.stringify({ format: 1, unitsPerLevel, offset, settings, versions: report.versions });
  const ascii = record.replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `Resolvent posterior ${kind === 'mean' ? 'mean' : 'standard deviation'} ${ascii}`;
}

/** A profile for inks, or for colours that turned out to be grey, does not describe the result. */
function fittingProfile({ colourProfile }: StackMetadata, channels: number): Uint8Array | undefined {
  const space = String.fromCharCode(...(colourProfile?.subarray(16, 20) ?? []));
  return space === (channels === 3 ? 'RGB ' : 'GRAY') ? colourProfile : undefined;
}

/** A result with all that it carries over from the input: the colour profile and the pixel size, and nothing else. */
export function resultImage(picture: Picture, options: Omit<ExportOptions, 'format'>, scaling: Scaling): OutputImage {
  const { bits, kind, stack, report } = options;
  const { pixelSize } = stack.metadata;
  return {
    ...imageOfPicture(picture, bits, scaling),
    description: describe(options, scaling),
    colourProfile: kind === 'mean' ? fittingProfile(stack.metadata, picture.channels) : undefined,
    pixelSize: pixelSize && [pixelSize[0] / report.settings.scale, pixelSize[1] / report.settings.scale],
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
