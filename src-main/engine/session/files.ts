// The files that the window has the engine write.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { type FileContent, writeTogether } from '../../formats/atomic-file.ts';
import { resultToSky } from '../../formats/carried/sky-header.ts';
import { formatChains } from '../../formats/chains-csv.ts';
import { formatLightCurves } from '../../formats/light-curves-csv.ts';
import { checkNotAnInput } from '../../formats/output-folder.ts';
import { OutputHashes } from '../../formats/output-hashes.ts';
import { encodeRecordPage, type PageSource } from '../../formats/record-page/page.ts';
import { formatStars } from '../../formats/stars-csv.ts';
import { encodeImage, type PictureFormat } from '../../formats/write-picture.ts';
import { colourMapImage, colourMapTop } from '../../formats/writers/colour-map-image.ts';
import type { Encoding, ExportedFile, ExportRequest, SharedPreviewRequest } from '../../protocol/requests.ts';
import { exportName, sharedPictures } from '../../protocol/shared-pictures.ts';
import { encodeShown, type Showing, shownPixels } from '../preview/shown-picture.ts';
import { type DataFile, planDataFile } from './data-file.ts';

const EXTENSIONS = { tiff: 'tif', png: 'png', fits: 'fits' };

export interface Exportable extends PageSource {
  readonly inputs: readonly string[];
}

export interface Written {
  readonly written: string[];
  readonly existing: string[];
}

export interface NamedFile {
  readonly name: string;
  /** `written` has the files that come before it. */
  encode(written: OutputHashes): FileContent;
}

type Planned = ExportedFile & NamedFile;

function formatOf(encoding: Encoding): PictureFormat {
  const [format, bits] = encoding.split('-');
  return { format, bits: Number(bits) } as PictureFormat;
}

function showingOf(
  { result, stack, hasFrames = true }: Exportable,
  { look, scaleBar, beforeAndAfter }: Omit<SharedPreviewRequest, 'step'>,
): Showing {
  if (beforeAndAfter && !hasFrames)
    throw new InputError('The frames have changed since this result was made, so none can stand beside it as before.');
  const colourProfile = stack.metadata.isLinearLight ? undefined : stack.metadata.colourProfile;
  return { ...result, look, scaleBar, colourProfile, before: beforeAndAfter ? stack : undefined };
}

export function previewShared(source: Exportable, request: SharedPreviewRequest): Uint8Array {
  return shownPixels(showingOf(source, request), request.step);
}

function plan(source: Exportable, request: ExportRequest): Planned[] {
  const { result, stack } = source;
  const { report, stars, lightCurves } = result;
  const files: Planned[] = [];
  const add = (content: Planned['content'], ending: string, encode: Planned['encode'], facts?: DataFile): void => {
    if (request[content]) files.push({ ...facts, content, name: exportName(request, ending), encode });
  };
  for (const picture of sharedPictures(request)) {
    const encode = (): FileContent => encodeShown(request.showing?.format ?? 'jpeg', showingOf(source, picture));
    files.push({ content: picture.content, name: picture.file, encode });
  }
  for (const kind of ['mean', 'std'] as const) {
    const encoding = request[kind];
    if (!encoding) continue;
    const options = { ...formatOf(encoding), kind, stack, report };
    const file = planDataFile(result[kind], options);
    add(kind, `${kind}.${EXTENSIONS[options.format]}`, file.encode, file);
  }
  if (stars) add('stars', 'stars.csv', () => formatStars(stars, result.mean.channels, resultToSky(stack, report)));
  if (stars && lightCurves) add('lightCurves', 'light-curves.csv', () => formatLightCurves(lightCurves, stars));
  add('colourMap', 'std-colour.png', () =>
    encodeImage(colourMapImage(result.std, colourMapTop(result.std), true), 'png'),
  );
  add('chains', 'chains.csv', () => formatChains(result.chains));
  add('report', 'report.json', () => `${JSON.stringify(report, null, 2)}\n`);
  add('page', 'report.html', (written) => encodeRecordPage(source, async () => written.files));
  return files;
}

export function planExport(source: Exportable, request: ExportRequest): ExportedFile[] {
  return plan(source, request).map(({ encode: _, ...file }) => file);
}

/** Writes all of the files or none: none if some of the files exist and may not be replaced. */
export async function writeFiles(
  named: readonly NamedFile[],
  inputs: readonly string[],
  folder: string,
  replace: boolean,
): Promise<Written> {
  if (named.some(({ name }) => /[\\/:*?"<>|\p{Cc}]/u.test(name)))
    throw new InputError('A name cannot hold any of \\ / : * ? " < > |');
  const files = named.map((file) => ({ ...file, path: join(folder, file.name) }));
  for (const { path } of files) await checkNotAnInput(path, inputs);
  const findExisting = (): string[] =>
    replace ? [] : files.filter(({ path }) => existsSync(path)).map(({ name }) => name);
  const existing = findExisting();
  if (existing.length > 0) return { written: [], existing };
  await writeTogether(async (batch) => {
    batch.checkLast(async () => {
      const [name] = findExisting();
      if (name) throw new InputError(`${name} has just been written by something else, so nothing was exported.`);
    });
    const hashes = new OutputHashes();
    for (const { path, name, encode } of files) await batch.add(path, hashes.through(name, encode(hashes)));
  });
  return { written: files.map(({ path }) => path), existing: [] };
}

export function writeExport(
  source: Exportable,
  request: ExportRequest,
  folder: string,
  replace: boolean,
): Promise<Written> {
  return writeFiles(plan(source, request), source.inputs, folder, replace);
}
