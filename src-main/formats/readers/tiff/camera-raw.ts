import { Unreadable } from '../../file-errors.ts';
import { Photometric, Tag } from '../../tiff-tags.ts';
import type { BinaryFile } from '../binary-file.ts';
import { type Directory, readDirectory, readHeader } from './directory.ts';

function isRaw(directory: Directory): boolean {
  return [Photometric.mosaic, Photometric.raw].some((kind) => kind === directory.number(Tag.photometric));
}

/** Whether a TIFF file is a camera's RAW one, whatever its name. Damage is left for its reader to report. */
export function holdsCameraRaw(file: BinaryFile): boolean {
  try {
    const header = readHeader(file);
    const first = readDirectory(file, header, header.firstDirectory);
    const children = first.numbers(Tag.subDirectories).slice(0, 8);
    return first.has(Tag.dngVersion) || isRaw(first) || children.some((at) => isRaw(readDirectory(file, header, at)));
  } catch (error) {
    if (error instanceof Unreadable) return false;
    throw error;
  }
}
