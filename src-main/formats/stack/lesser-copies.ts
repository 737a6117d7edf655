// Cameras and capture programs leave lesser copies beside what they record. None of those may stand in for it.

import { extname, join } from 'node:path';
import { mapConcurrently } from '../concurrency.ts';
import { READABLE_EXTENSIONS } from '../extensions.ts';
import { openSource } from '../readers/detect.ts';
import { someOf } from './wording.ts';

export interface Candidate {
  readonly name: string;
  /** Undefined for a damaged file. */
  readonly format?: string;
}

interface Measured extends Candidate {
  /** These three are zero for a file that cannot be opened. */
  readonly pixels: number;
  readonly count: number;
  readonly sampleBytes: number;
}

export interface Originals {
  readonly names: readonly string[];
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

const SIDECAR = /\.(thm|lrv|lrf)$/i;
const CALLED_A_COPY = /(^|[-_. ])(thumb(nail)?s?|thn|preview|proxy)([-_. \d]|$)/i;
const LOSSY = /\.(jpe?g|jpe|jfif|webp|avif|gif|hei[cf]|hif|mp4|m4v|mov|webm)$/i;
const FILES_AT_ONCE = 4;

const extensionOf = ({ name }: Candidate): string => extname(name).toLowerCase();
const isClip = ({ format }: Candidate): boolean => format === 'video' || format === 'ser';
const isRecording = (file: Measured): boolean => isClip(file) || file.count > 1;
const namesOf = (files: readonly Candidate[]): string[] => files.map(({ name }) => name);

/** Without a second extension, as in a.CR2.jpg and a.fits.gz, or the marks that phones give the two of a pair. */
function stemOf(file: Candidate): string {
  // In series.t01 and series.t02 the ending is what tells the frames apart.
  if (file.format !== 'raw' && !READABLE_EXTENSIONS.includes(extensionOf(file).slice(1))) return file.name;
  return file.name
    .toLowerCase()
    .replace(/(\.(fits?|fts|tiff?|png|dng|cr[23]|nef|arw|raf|orf|rw2))?\.[a-z][a-z0-9]*$/, '')
    .replace(/\.raw-0\d.*$|\.mp$/, '');
}

async function measure(folder: string, file: Candidate): Promise<Measured> {
  const source = await openSource(join(folder, file.name), { channel: 1, plane: 1 }).catch(() => undefined);
  const { width = 0, height = 0, count = 0, bytesPerPixel = 0 } = source ?? {};
  return { ...file, pixels: width * height, count, sampleBytes: bytesPerPixel / (bytesPerPixel % 3 === 0 ? 3 : 1) };
}

function compareWorth(first: Measured, second: Measured): number {
  const merits = ({ name, format, pixels, sampleBytes }: Measured): number[] =>
    [pixels > 0, format === 'raw', format === 'ser', !LOSSY.test(name), sampleBytes, pixels].map(Number);
  const theirs = merits(second);
  return merits(first).reduce((order, merit, index) => order || merit - theirs[index], 0);
}

/** The files for which `isBetter` holds of some other in their group. */
function outdone(
  files: readonly Measured[],
  groupOf: (file: Measured) => string,
  isBetter: (other: Measured, file: Measured) => boolean,
): Measured[] {
  const groups = new Map<string, Measured[]>();
  for (const file of files) groups.set(groupOf(file), [...(groups.get(groupOf(file)) ?? []), file]);
  return files.filter((file) => groups.get(groupOf(file))?.some((other) => isBetter(other, file)));
}

const isMarked = ({ name }: Candidate): boolean => SIDECAR.test(name) || CALLED_A_COPY.test(name);

/** A name alone proves nothing: the subject may be a thumb. */
function markedCopies(files: readonly Measured[]): Measured[] {
  const [best] = files
    .filter((file) => !isMarked(file) && file.pixels > 0)
    .sort((first, second) => second.pixels - first.pixels || compareWorth(second, first));
  if (!best) return [];
  const isLesser = (file: Measured): boolean => (best.pixels - file.pixels || compareWorth(best, file)) > 0;
  return files.filter((file) => SIDECAR.test(file.name) || (isMarked(file) && isLesser(file)));
}

function lesserTwins(files: readonly Measured[]): Measured[] {
  return outdone(
    files,
    (file) => `${isRecording(file)} ${stemOf(file)}`,
    (other, file) =>
      extensionOf(other) !== extensionOf(file) && (compareWorth(other, file) || (other.name < file.name ? 1 : -1)) > 0,
  );
}

/** Copies under other names: lossy files, beside at least half as many of a kind that is larger or deeper. */
function lesserSets(files: readonly Measured[]): Measured[] {
  const kindOf = (file: Measured): string => `${isRecording(file)} ${extensionOf(file)} ${file.pixels}`;
  const counts = new Map<string, number>();
  for (const file of files) counts.set(kindOf(file), (counts.get(kindOf(file)) ?? 0) + file.count);
  const countOf = (file: Measured): number => counts.get(kindOf(file)) ?? 0;
  const kinds = [...new Map(files.map((file) => [kindOf(file), file])).values()];
  const isBetter = (other: Measured, file: Measured): boolean =>
    isRecording(other) === isRecording(file) &&
    extensionOf(other) !== extensionOf(file) &&
    countOf(other) >= Math.max(2, countOf(file) / 2) &&
    (other.format === 'raw' || other.pixels > file.pixels || other.sampleBytes > file.sampleBytes) &&
    compareWorth(other, file) > 0;
  return files.filter(
    (file) => file.pixels > 0 && LOSSY.test(file.name) && kinds.some((other) => isBetter(other, file)),
  );
}

/** Phones put a small clip beside each photograph, and capture programs a snapshot beside each recording. */
function stillsWin(stills: readonly Measured[], recordings: readonly Measured[]): boolean {
  const isOutdone = ({ format, pixels, count }: Measured): boolean => {
    const larger = stills.filter((still) => still.pixels > pixels);
    const equal = stills.filter((still) => still.pixels === pixels);
    return (format === 'video' && larger.length > 1) || (format !== 'ser' && larger.length + equal.length >= count);
  };
  return recordings.every(isOutdone);
}

/** Those of a folder's files that hold its frames at their best. */
export async function findOriginals(folder: string, candidates: readonly Candidate[]): Promise<Originals> {
  const [notes, warnings]: string[][] = [[], []];
  const isOfOneKind = new Set(candidates.map((file) => `${extensionOf(file)} ${isMarked(file)}`)).size < 2;
  if (isOfOneKind) return { names: namesOf(candidates), notes, warnings };

  let files = await mapConcurrently(candidates, FILES_AT_ONCE, (file) => measure(folder, file));
  const drop = (lesser: readonly Measured[]): string => {
    const dropped = new Set(lesser);
    files = files.filter((file) => !dropped.has(file));
    return someOf(namesOf(lesser));
  };
  const marked = markedCopies(files);
  if (marked.length > 0) notes.push(`Thumbnails, previews and proxies were passed over: ${drop(marked)}.`);
  for (const findLesser of [lesserTwins, lesserSets]) {
    const lesser = findLesser(files);
    if (lesser.length === 0) continue;
    const copies = drop(lesser);
    const kind = lesser.every(({ name }) => /\.jpe?g$/i.test(name)) ? 'JPEG twins' : 'lesser copies';
    const better = files.some(({ format }) => format === 'raw') ? 'RAW' : 'original';
    notes.push(`The ${better} files were read, and not their ${kind}: ${copies}.`);
  }
  const recordings = files.filter(isRecording);
  const ofRecordings = new Set(recordings.map(extensionOf));
  const stills = files.filter((file) => !ofRecordings.has(extensionOf(file)));
  if (recordings.length > 0 && stills.length > 0) {
    if (stillsWin(stills, recordings))
      warnings.push(`The folder's images were read, and not its videos: ${drop(recordings)}.`);
    else
      notes.push(
        `The recording ${someOf(namesOf(recordings))} was read, and not the stills beside it: ${drop(stills)}.`,
      );
  }
  return { names: namesOf(files), notes, warnings };
}
