// The tags that say where and by what a picture was taken. EXIF is a TIFF file of its own.

import type { StackMetadata } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import { Tag } from '../../tiff-tags.ts';
import { type BinaryFile, fileInMemory } from '../binary-file.ts';
import { pixelSizeFromDensity } from '../frame-source.ts';
import { type Directory, readDirectory, readHeader } from './directory.ts';

const GEO_TAGS = [
  Tag.modelPixelScale,
  Tag.modelTiePoints,
  Tag.modelTransformation,
  Tag.geoKeys,
  Tag.geoNumbers,
  Tag.geoText,
  Tag.rpcCoefficients,
];

/** Damaged metadata is no reason to refuse the pixels. */
export function unlessDamaged<Output>(read: () => Output): Output | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

export function readGeoTags(directory: Directory): StackMetadata['geoTags'] {
  const tags = GEO_TAGS.filter((tag) => directory.has(tag));
  if (tags.length === 0) return undefined;
  return unlessDamaged(
    () => new Map(tags.map((tag) => [tag, tag === Tag.geoText ? directory.text(tag) : directory.numbers(tag)])),
  );
}

/** Undefined if nothing is known. */
export function cameraOf(make: string, model: string, date: string): StackMetadata['camera'] {
  const isDate = /^[12]\d{3}:\d\d:\d\d \d\d:\d\d:\d\d$/.test(date);
  const known = Object.entries({ make: make.trim(), model: model.trim(), date: isDate ? date : '' }).filter(
    ([, text]) => text,
  );
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}

export function readCamera(file: BinaryFile): StackMetadata['camera'] {
  return unlessDamaged(() => {
    const header = readHeader(file);
    const first = readDirectory(file, header, header.firstDirectory);
    const exif = first.number(Tag.exifDirectory);
    const taken = exif ? unlessDamaged(() => readDirectory(file, header, exif).text(Tag.dateTimeOriginal)) : '';
    return cameraOf(first.text(Tag.make), first.text(Tag.model), taken || first.text(Tag.dateTime));
  });
}

/** See `Frame`. A lens that does not report its aperture is taken to keep it. */
export function exposureFrom(seconds: number, fNumber: number, isoSpeed: number): number | undefined {
  const exposure = (seconds * (isoSpeed || 100)) / (fNumber || 1) ** 2;
  return exposure > 0 && Number.isFinite(exposure) ? exposure : undefined;
}

/** The first directory stands in where there is no other. */
export function readExifDirectory(file: BinaryFile): Directory {
  const header = readHeader(file);
  const first = readDirectory(file, header, header.firstDirectory);
  return first.has(Tag.exifDirectory) ? readDirectory(file, header, first.number(Tag.exifDirectory)) : first;
}

export function readExposure(file: BinaryFile): number | undefined {
  return unlessDamaged(() => {
    const exif = readExifDirectory(file);
    return exposureFrom(exif.number(Tag.exposureTime), exif.number(Tag.fNumber), exif.number(Tag.isoSpeed));
  });
}

const PHOTO_EDITOR = /photoshop|lightroom|camera raw|capture one|darktable|rawtherapee|dxo|affinity|gimp|luminar/i;
const SCANNER = /scan|silverfast|perfection/i;
/** In dots an inch. Nobody asks a printer for more, so more than this was measured. */
const FINEST_PRINT = 600;

/** A photograph's resolution is a hint for printing. `isCoarse` is whether it is one that a printer might be asked for. */
function isPrintingHint(file: BinaryFile, page: Directory, isCoarse: boolean, isLossy: boolean = false): boolean {
  const exif = unlessDamaged(() => readExifDirectory(file)) ?? page;
  const makers = [Tag.make, Tag.model, Tag.software].map((tag) => page.text(tag)).join(' ');
  const hasLens = exif.number(Tag.fNumber) > 0 || exif.number(Tag.focalLength) > 0;
  const mayBePhotograph = isLossy || page.has(Tag.make) || exif.has(Tag.exposureTime) || PHOTO_EDITOR.test(makers);
  return (hasLens || (mayBePhotograph && isCoarse)) && !SCANNER.test(makers);
}

/** From the resolution, unless the page is a photograph. */
export function readPixelSize(file: BinaryFile, page: Directory): StackMetadata['pixelSize'] {
  return unlessDamaged(() => {
    const unitsInInch = [0, 0, 1, 2.54][page.number(Tag.resolutionUnit, 2)];
    const [across, down] = [Tag.xResolution, Tag.yResolution].map((tag) => page.number(tag) * unitsInInch);
    const isCoarse = unitsInInch === 1 && across <= FINEST_PRINT;
    return isPrintingHint(file, page, isCoarse) ? undefined : pixelSizeFromDensity(across, down);
  });
}

/** Each container puts a few bytes of its own before the TIFF header. */
function inExif<Output>(exif: Uint8Array | undefined, read: (file: BinaryFile) => Output): Output | undefined {
  const start = Buffer.from(exif?.subarray(0, 64) ?? [])
    .toString('latin1')
    .search(/II\*|MM.\*/s);
  return exif && start >= 0 ? read(fileInMemory(exif.subarray(start))) : undefined;
}

export function cameraInExif(exif: Uint8Array | undefined): StackMetadata['camera'] {
  return inExif(exif, readCamera);
}

export function exposureInExif(exif: Uint8Array | undefined): number | undefined {
  return inExif(exif, readExposure);
}

/** As `readPixelSize`. A picture in a lossy format is taken for a photograph even if its EXIF was stripped. */
export function pixelSizeByExif(
  exif: Uint8Array | undefined,
  perInch: number,
  isLossy: boolean,
): StackMetadata['pixelSize'] {
  const isCoarse = perInch <= FINEST_PRINT;
  const byTags = (file: BinaryFile): boolean => {
    const header = readHeader(file);
    return isPrintingHint(file, readDirectory(file, header, header.firstDirectory), isCoarse, isLossy);
  };
  const isHint = unlessDamaged(() => inExif(exif, byTags)) ?? (isLossy && isCoarse);
  return isHint ? undefined : pixelSizeFromDensity(perInch, perInch);
}
