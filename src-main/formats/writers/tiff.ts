// Uncompressed, little-endian TIFF, which every program opens. sharp cannot write float samples.

import { formatBandUnits } from '../gdal-metadata.ts';
import { Photometric, SampleFormat, Tag } from '../tiff-tags.ts';
import { bytesOf, type OutputImage, rowsInStrip } from './output-image.ts';
import {
  cameraFields,
  doubles,
  encodeDirectory,
  encodeHead,
  type Field,
  LARGEST_LONG,
  numbers,
  opaque,
  rational,
  text,
  type Word,
} from './tiff-directory.ts';

const [NO_UNIT, CENTIMETRE] = [1, 3];
const [INTERLEAVED, PLANAR] = [1, 2];

const lengthOf = ({ width, height, channels, bits }: OutputImage): number => (width * height * channels * bits) / 8;

/** Of `bands` images like this one, which lie one after another from `pixelsStart`. */
export function layoutFields(image: OutputImage, bands: number, word: Word, pixelsStart: number): Field[] {
  const { width, height, channels, bits, pixelSize, pixelAspect = 1 } = image;
  const rowBytes = lengthOf(image) / height;
  const rows = Math.min(height, rowsInStrip(image));
  const firstRows = Array.from({ length: Math.ceil(height / rows) }, (_, strip) => strip * rows);
  const strips = (figure: (row: number, band: number) => number): number[] =>
    Array.from({ length: bands }, (_, band) => firstRows.map((row) => figure(row, band))).flat();
  const forEachSample = (value: number): number[] => new Array(channels * bands).fill(value);
  const [across, down] = pixelSize?.map((micrometres) => 1e4 / micrometres) ?? [1, pixelAspect];
  return [
    numbers(Tag.width, 4, [width]),
    numbers(Tag.height, 4, [height]),
    numbers(Tag.bitsPerSample, 2, forEachSample(bits)),
    numbers(Tag.compression, 2, [1]),
    numbers(Tag.photometric, 2, [channels === 3 ? Photometric.rgb : Photometric.blackIsZero]),
    numbers(
      Tag.stripOffsets,
      word,
      strips((row, band) => pixelsStart + (band * height + row) * rowBytes),
    ),
    numbers(Tag.samplesPerPixel, 2, [channels * bands]),
    numbers(Tag.rowsPerStrip, 4, [rows]),
    numbers(
      Tag.stripByteCounts,
      word,
      strips((row) => Math.min(rows, height - row) * rowBytes),
    ),
    rational(Tag.xResolution, across),
    rational(Tag.yResolution, down),
    numbers(Tag.planarConfiguration, 2, [bands > 1 ? PLANAR : INTERLEAVED]),
    numbers(Tag.resolutionUnit, 2, [pixelSize ? CENTIMETRE : NO_UNIT]),
    ...(bands > 1 ? [numbers(Tag.extraSamples, 2, forEachSample(0).slice(1))] : []),
    numbers(Tag.sampleFormat, 2, forEachSample(bits === 32 ? SampleFormat.float : SampleFormat.unsigned)),
  ];
}

function meaningFields(bands: readonly OutputImage[], word: Word): Field[] {
  const [{ description, colourProfile, geoTags }] = bands;
  const units = bands.flatMap(({ bandUnits = [] }) => bandUnits);
  return [
    text(Tag.software, 'Resolvent'),
    ...(description ? [text(Tag.description, description)] : []),
    ...(colourProfile ? [opaque(Tag.colourProfile, colourProfile)] : []),
    ...cameraFields(bands[0], word),
    ...(units.length > 0 ? [text(Tag.gdalMetadata, formatBandUnits(units))] : []),
    ...[...(geoTags ?? [])].map(([tag, value]) => {
      if (typeof value === 'string') return text(tag, value);
      return tag === Tag.geoKeys
        ? numbers(
            tag,
            2,
            value.map((key) => key & 0xffff),
          )
        : doubles(tag, value);
    }),
  ];
}

/** The images are the bands of one page, or a page each. As in ImageJ's own files, later pages' directories come last. */
function* encode(images: readonly OutputImage[], asPages: boolean, bigFrom: number): Generator<Uint8Array> {
  const [first] = images;
  const [pages, bands] = asPages ? [images.length, 1] : [1, images.length];
  const head = (word: Word, start: number, next: number): Buffer =>
    encodeHead(
      [...layoutFields(first, bands, word, start), ...meaningFields(images.slice(0, bands), word)],
      word,
      next,
    );
  const pixelBytes = images.length * lengthOf(first);
  const word = pages * head(8, 0, 0).length + pixelBytes > bigFrom ? 8 : 4;
  const start = head(word, 0, 0).length;
  const directoryLength = encodeDirectory(layoutFields(first, 1, word, 0), word, 0).length;
  const placeOf = (page: number): number => (page < pages ? start + pixelBytes + (page - 1) * directoryLength : 0);
  yield head(word, start, placeOf(1));
  const step = 8 * rowsInStrip(first);
  for (const { height, rows } of images)
    for (let row = 0; row < height; row += step) yield bytesOf(rows(row, Math.min(step, height - row)));
  for (let page = 1; page < pages; page++) {
    const fields = layoutFields(first, 1, word, start + page * lengthOf(first));
    yield encodeDirectory(fields, word, placeOf(page), placeOf(page + 1));
  }
}

/** BigTIFF where the file would pass `bigFrom` bytes. */
export function encodeTiff(image: OutputImage, bigFrom: number = LARGEST_LONG): Generator<Uint8Array> {
  return encode([image], false, bigFrom);
}

/** Grey float images as the channels of one file: the bands of one page, as GDAL has them, or ImageJ's hyperstack. */
export function encodeTiffChannels(
  [first, ...others]: readonly OutputImage[],
  asBands: boolean,
): Generator<Uint8Array> {
  if (asBands || others.length === 0) return encode([first, ...others], false, LARGEST_LONG);
  const count = others.length + 1;
  // In its own files, ImageJ ignores the unit's tag.
  const unit = first.pixelSize ? 'unit=cm\n' : '';
  const description = `ImageJ=1.11a\nimages=${count}\nchannels=${count}\nhyperstack=true\nmode=composite\n${unit}resolvent=${first.description ?? ''}\n`;
  return encode([{ ...first, description }, ...others], true, LARGEST_LONG);
}
