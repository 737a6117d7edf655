// ImageJ's time series, written a frame at a time. ImageJ cannot open interleaved float colour, so each colour is a
// page, and the pixels of all pages lie in one block after the first directory.

import type { Picture } from '../../../src-core/image/picture.ts';
import { Tag } from '../tiff-tags.ts';
import { bytesOf, imageOfPicture } from '../writers/output-image.ts';
import { layoutFields } from '../writers/tiff.ts';
import {
  encodeDirectory,
  encodeHead,
  type Field,
  LARGEST_LONG,
  numbers,
  rational,
  text,
} from '../writers/tiff-directory.ts';
import { changeFile, writeAt } from './growing-file.ts';

export interface SeriesLayout extends Pick<Picture, 'width' | 'height'> {
  /** The pages of each frame. */
  readonly channels: number;
  /** In seconds, and in micrometres. */
  readonly interval: number | null;
  readonly pixelSize: readonly [number, number] | null;
  readonly pixelAspect?: number;
}

const NO_UNIT = 1;
/** The description has this length whatever the count, so that the pixels never move. */
const DESCRIPTION_LENGTH = 255;
const VALUES_AT_ONCE = 2 ** 20;

function describe({ channels, interval, pixelSize }: SeriesLayout, frames: number): string {
  const lines = [
    ...['ImageJ=1.11a', `images=${frames * channels}`],
    ...(channels > 1 ? [`channels=${channels}`, 'mode=composite'] : []),
    ...[`frames=${frames}`, 'hyperstack=true', 'loop=false'],
    ...(pixelSize ? ['unit=micron'] : []),
    ...(interval ? [`finterval=${interval}`, 'tunit=sec'] : []),
  ];
  return `${lines.join('\n')}\n`.padEnd(DESCRIPTION_LENGTH, '\n');
}

/** Each piece overwrites the one before. */
function* pagesOf(pictures: readonly Picture[]): Generator<Float32Array> {
  const pixels = pictures[0].width * pictures[0].height;
  const piece = new Float32Array(Math.min(pixels, VALUES_AT_ONCE));
  for (const { data, channels } of pictures) {
    for (let colour = 0; colour < channels; colour++) {
      for (let first = 0; first < pixels; first += piece.length) {
        const count = Math.min(piece.length, pixels - first);
        for (let at = 0; at < count; at++) piece[at] = data[(first + at) * channels + colour];
        yield piece.subarray(0, count);
      }
    }
  }
}

export class SeriesTiff {
  private readonly pageBytes: number;
  private readonly pixelsStart: number;

  /** A file that would pass `largest` bytes lists only its first page, which is how ImageJ itself passes 4 GB. */
  constructor(
    readonly path: string,
    private readonly layout: SeriesLayout,
    private readonly largest: number = LARGEST_LONG,
  ) {
    this.pageBytes = 4 * layout.width * layout.height;
    this.pixelsStart = this.head(0, 0, 0).length;
  }

  /** Where the pixels of so many frames end. */
  endOf(frames: number): number {
    return this.pixelsStart + frames * this.layout.channels * this.pageBytes;
  }

  /** Writes the frame at `index`, from 0, all the way to the disk. Its pages are these pictures' colours in turn. */
  write(index: number, pictures: readonly Picture[]): Promise<void> {
    return changeFile(this.path, async (file) => {
      let position = this.endOf(index);
      for (const piece of pagesOf(pictures)) {
        await writeAt(file, bytesOf(piece), position);
        position += piece.byteLength;
      }
    });
  }

  /** Makes it a whole file of its first `frames`. More can be written afterwards, and it can then be sealed again. */
  seal(frames: number): Promise<void> {
    const { pixelsStart, pageBytes } = this;
    const [pages, end] = [frames * this.layout.channels, this.endOf(frames)];
    const length = encodeDirectory(this.fields(0), 4, 0).length;
    const listed = end + (pages - 1) * length > this.largest ? 1 : pages;
    const placeOf = (page: number): number => (page < listed ? end + (page - 1) * length : 0);
    return changeFile(this.path, async (file) => {
      await file.truncate(end);
      for (let page = 1; page < listed; page++) {
        const fields = this.fields(pixelsStart + page * pageBytes);
        await writeAt(file, encodeDirectory(fields, 4, placeOf(page), placeOf(page + 1)), placeOf(page));
      }
      await writeAt(file, this.head(frames, pixelsStart, placeOf(1)), 0);
    });
  }

  private fields(start: number): Field[] {
    const { width, height, pixelSize, pixelAspect } = this.layout;
    const page = { ...imageOfPicture({ width, height, channels: 1, data: new Float32Array() }, 32), pixelAspect };
    // ImageJ takes the unit from the description.
    const sized = pixelSize
      ? [
          rational(Tag.xResolution, 1 / pixelSize[0]),
          rational(Tag.yResolution, 1 / pixelSize[1]),
          numbers(Tag.resolutionUnit, 2, [NO_UNIT]),
        ]
      : [];
    return layoutFields(page, 1, 4, start).map((field) => sized.find(({ tag }) => tag === field.tag) ?? field);
  }

  private head(frames: number, start: number, next: number): Buffer {
    const about = [text(Tag.description, describe(this.layout, frames)), text(Tag.software, 'Resolvent')];
    return encodeHead([...this.fields(start), ...about], 4, next);
  }
}
