// When a photograph was taken, to the fraction of a second.

import { Tag } from '../../tiff-tags.ts';
import { type BinaryFile, fileInMemory } from '../binary-file.ts';
import { type Instant, parseInstant } from '../clock.ts';
import { readExifDirectory, unlessDamaged } from './metadata.ts';

const MOST_HEADERS = 8;

/** The plain date tag is not used, since it tells when the file was last saved. */
export function readTaken(file: BinaryFile): Instant | undefined {
  return unlessDamaged(() => {
    const exif = readExifDirectory(file);
    const fraction = /^\d*/.exec(exif.text(Tag.subSecondsOriginal).trim())?.[0];
    const zone = /^[+-]\d\d:\d\d/.exec(exif.text(Tag.offsetTimeOriginal))?.[0];
    return parseInstant(`${exif.text(Tag.dateTimeOriginal).trim()}.${fraction}`, zone);
  });
}

/** From bytes that hold EXIF somewhere: a container's own block, or the start of a RAW file. */
export function findTaken(bytes: Uint8Array = new Uint8Array()): Instant | undefined {
  const headers = [
    ...Buffer.from(bytes)
      .toString('latin1')
      .matchAll(/II\*|MM.\*/gs),
  ].slice(0, MOST_HEADERS);
  return headers.map(({ index }) => readTaken(fileInMemory(bytes.subarray(index)))).find(Boolean);
}
