// What a DNG says of its sensor, and LibRaw drops or gets wrong.

import type { Rectangle } from '../../../../src-core/image/picture.ts';
import { Tag } from '../../tiff-tags.ts';
import type { BinaryFile } from '../binary-file.ts';
import { rawDirectories } from '../tiff/camera-raw.ts';
import type { Directory } from '../tiff/directory.ts';
import { unlessDamaged } from '../tiff/metadata.ts';
import { type GainMap, readGainMaps } from './gain-maps.ts';
import type { LibRawFacts } from './libraw-thread.ts';

/** Values that repeat across the sensor, row by row. */
export interface Tiling {
  readonly rows: number;
  readonly columns: number;
  readonly values: readonly number[];
}

/** All of these count from the corner of the active area, even where that is odd and LibRaw starts a pixel later. */
export interface DngTags {
  readonly active: Rectangle;
  /** 0 for red, 1 for green and 2 for blue. */
  readonly colours?: Tiling;
  readonly blacks?: Tiling;
  /** What each row and each column adds to the black. Empty if none does. */
  readonly rowBlacks: readonly number[];
  readonly columnBlacks: readonly number[];
  readonly gainMaps: readonly GainMap[];
}

const DngTag = {
  patternSize: 33421,
  pattern: 33422,
  planeColours: 50710,
  blackSize: 50713,
  black: 50714,
  columnBlacks: 50715,
  rowBlacks: 50716,
  activeArea: 50829,
  mosaicOpcodes: 51009,
  colourOpcodes: 51022,
} as const;
const FLOATS = 3;

function tiling([rows = 1, columns = 1]: readonly number[], values: readonly number[]): Tiling | undefined {
  const isWhole = values.length > 0 && values.length === rows * columns && values.every(Number.isFinite);
  return isWhole ? { rows, columns, values } : undefined;
}

function tagsIn(directory: Directory, { raw_width, raw_height }: LibRawFacts): DngTags {
  const [top = 0, left = 0, bottom = raw_height, right = raw_width] = directory.numbers(DngTag.activeArea);
  const planeColours = directory.numbers(DngTag.planeColours);
  const colours = directory.numbers(DngTag.pattern).map((plane) => planeColours[plane] ?? plane);
  // LibRaw makes whole numbers of floats on a scale of its own, so only its own levels fit them.
  const levels = (tag: number): number[] =>
    directory.number(Tag.sampleFormat) === FLOATS ? [] : directory.numbers(tag).map((level) => level || 0);
  const [rowBlacks, columnBlacks] = [levels(DngTag.rowBlacks), levels(DngTag.columnBlacks)];
  const isLevelImplied = !directory.has(DngTag.black) && rowBlacks.length + columnBlacks.length > 0;
  const mapsIn = (tag: number, isByColour: boolean): GainMap[] =>
    readGainMaps(
      unlessDamaged(() => directory.bytes(tag)),
      isByColour,
    );
  return {
    active: { x: left, y: top, width: right - left, height: bottom - top },
    colours: tiling(directory.numbers(DngTag.patternSize), colours),
    blacks: isLevelImplied ? tiling([], [0]) : tiling(directory.numbers(DngTag.blackSize), levels(DngTag.black)),
    rowBlacks,
    columnBlacks,
    gainMaps: [...mapsIn(DngTag.mosaicOpcodes, false), ...mapsIn(DngTag.colourOpcodes, true)],
  };
}

/** Of the picture that LibRaw reads. Undefined for any other kind of file. */
export function readDngTags(file: BinaryFile, facts: LibRawFacts): DngTags | undefined {
  if (!facts.dng_version) return undefined;
  const directory = unlessDamaged(() => rawDirectories(file))?.find(
    (own) => own.number(Tag.width) === facts.raw_width && own.number(Tag.height) === facts.raw_height,
  );
  const tags = directory && tagsIn(directory, facts);
  // LibRaw overrules the active area of a few cameras.
  return tags && tags.active.x <= facts.left_margin && tags.active.y <= facts.top_margin ? tags : undefined;
}

export function valueAt({ rows, columns, values }: Tiling, x: number, y: number): number {
  return values[(y % rows) * columns + (x % columns)];
}
