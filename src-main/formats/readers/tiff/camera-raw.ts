import { Photometric, Tag } from '../../tiff-tags.ts';
import type { BinaryFile } from '../binary-file.ts';
import { type Directory, readDirectory, readHeader } from './directory.ts';
import { unlessDamaged } from './metadata.ts';

function isRaw(directory: Directory): boolean {
  return [Photometric.mosaic, Photometric.raw].some((kind) => kind === directory.number(Tag.photometric));
}

/** The first directory and its children, where they hold a sensor's samples. */
export function rawDirectories(file: BinaryFile): Directory[] {
  const header = readHeader(file);
  const first = readDirectory(file, header, header.firstDirectory);
  const children = first.numbers(Tag.subDirectories).slice(0, 8);
  return [first, ...children.flatMap((at) => unlessDamaged(() => readDirectory(file, header, at)) ?? [])].filter(isRaw);
}

/** Its own header may follow that of a TIFF, which holds only a preview. */
export function isPhaseOne(file: BinaryFile): boolean {
  return /IIII.waR|MMMMRaw/s.test(file.read(0, Math.min(file.size, 40)).toString('latin1'));
}

/** Whether a TIFF file is a camera's RAW one, whatever its name. Damage is left for its reader to report. */
export function holdsCameraRaw(file: BinaryFile): boolean {
  const isDng = (): boolean => {
    const header = readHeader(file);
    return readDirectory(file, header, header.firstDirectory).has(Tag.dngVersion);
  };
  return unlessDamaged(() => isDng() || rawDirectories(file).length > 0) ?? false;
}
