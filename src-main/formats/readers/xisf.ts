// PixInsight's XISF 1.0: a header in XML, and blocks of samples with their top rows first.

import { basename } from 'node:path';
import lz4 from 'lz4js';
import type { Samples } from '../../../src-core/image/stack.ts';
import { CUT_OFF, Unreadable } from '../file-errors.ts';
import { countsRowsFromTop } from '../fits-keywords.ts';
import { checkFrameSize } from '../limits.ts';
import type { Raster } from '../raster.ts';
import { chooseSeries } from './axes.ts';
import { type BinaryFile, fileInMemory, swapBytes, unshuffle, viewAs, withFile } from './binary-file.ts';
import { instantInCards, parseInstant, timesOfInstants } from './clock.ts';
import { pixelSizeInCards } from './fits-header.ts';
import { type AxisChoice, type FrameSource, frameByFrame } from './frame-source.ts';
import { MOSAICS, shiftMosaic } from './mosaic.ts';
import { type Codec, DEFLATE, ZSTANDARD } from './tiff/compression.ts';
import { readCards, withSkyPlace } from './xisf-cards.ts';
import { type Element, findElements } from './xisf-elements.ts';

const DAMAGED = 'its XISF header is damaged';
const LONGEST_HEADER = 2 ** 26;
const MOST_BYTES = 2 ** 31;
const LZ4: Codec = {
  mostGrowth: 256,
  decode: (input, output) => lz4.decompressBlock(input, output, 0, input.length, 0),
};
const CODECS = new Map(Object.entries({ zlib: DEFLATE, zstd: ZSTANDARD, lz4: LZ4, lz4hc: LZ4 }));
const STORED = new Map(
  Object.entries({
    UInt8: Uint8Array,
    UInt16: Uint16Array,
    UInt32: Uint32Array,
    Float32: Float32Array,
    Float64: Float64Array,
  }),
);

/** An image's bytes follow the header, or are written out within it. */
async function readBlock(path: string, image: Element, length: number): Promise<Buffer> {
  const [place, position, size] = (image.attributes.location ?? '').split(':');
  const [data] = findElements(image.rest, 'Data');
  const { compression, subblocks, encoding } = { ...image.attributes, ...(place === 'embedded' && data?.attributes) };
  const readEmbedded = (): Buffer => {
    if (place !== 'embedded' || !data) throw new Unreadable('its pixels are in another file, or its header is damaged');
    return Buffer.from(data.rest.split('<')[0].replace(/\s/g, ''), encoding === 'hex' ? 'hex' : 'base64');
  };
  const stored =
    place === 'attachment' ? withFile(path, (file) => file.read(Number(position), Number(size))) : readEmbedded();
  if (!compression) return fileInMemory(stored).read(0, length);

  const [scheme, , wordBytes] = compression.split(':');
  const codec = CODECS.get(scheme.replace(/\+sh$/, ''));
  if (!codec) throw new Unreadable('its XISF compression is unusual; save it with zlib, LZ4 or Zstandard');
  if (stored.length * codec.mostGrowth < length) throw new Unreadable(CUT_OFF);
  const bytes = Buffer.alloc(length);
  let [read, written] = [0, 0];
  for (const sizes of (subblocks ?? `${stored.length},${length}`).split(':')) {
    const [packed, unpacked] = sizes.split(',').map(Number);
    const part = bytes.subarray(written, written + unpacked);
    written += await codec.decode(stored.subarray(read, read + packed), part, part.length);
    read += packed;
  }
  if (written !== length) throw new Unreadable('its compressed pixels are damaged');
  return scheme.endsWith('+sh') ? unshuffle(bytes, Math.max(1, Math.floor(Number(wordBytes)) || 1)) : bytes;
}

function findMosaic({ rest }: Element, cards: ReadonlyMap<string, string>): Raster['mosaic'] {
  const own = findElements(rest, 'ColorFilterArray')[0]?.attributes.pattern;
  const pattern = (own ?? cards.get('BAYERPAT'))?.toUpperCase() ?? '';
  const [x, y] = ['XBAYROFF', 'YBAYROFF'].map((keyword) => (own ? 0 : Number(cards.get(keyword))));
  const bayer = MOSAICS.find((mosaic) => mosaic === pattern);
  if (bayer) return shiftMosaic(bayer, x, y);
  if (/^[RGB]{36}$/.test(pattern) && new Set(pattern).size === 3) return pattern as Raster['mosaic'];
  if (own) throw new Unreadable('its colour filter is neither Bayer nor X-Trans; convert it to RGB');
  return undefined;
}

function readHeader(file: BinaryFile): string {
  const length = file.read(8, 4).readUInt32LE();
  if (length > LONGEST_HEADER) throw new Unreadable(DAMAGED);
  return file.read(16, length).toString('utf8');
}

export function openXisf(path: string, choice: AxisChoice): FrameSource {
  const xml = withFile(path, readHeader);
  const [image, ...others] = findElements(xml, 'Image');
  if (!image) throw new Unreadable('it holds no XISF image');
  const { geometry = '', sampleFormat = '', colorSpace = 'Gray', pixelStorage, byteOrder } = image.attributes;
  const [width, height, planes, ...more] = geometry.split(':').map(Number);
  checkFrameSize(width, height);
  const channels = colorSpace === 'RGB' ? 3 : 1;
  const kind = STORED.get(sampleFormat);
  if (!kind || more.length > 0 || !['Gray', 'RGB'].includes(colorSpace)) {
    throw new Unreadable('its samples are of an unusual kind; save it as grey or RGB, in 16 bits or floats');
  }
  const [pixels, wordBytes] = [width * height, kind.BYTES_PER_ELEMENT];
  if (!Number.isInteger(planes) || planes < channels || pixels * planes * wordBytes > MOST_BYTES)
    throw new Unreadable(DAMAGED);
  const series = chooseSeries(path, [{ kind: 'channel', size: channels === 1 ? planes : 1 }], choice);
  const cards = readCards(image);
  const mosaic = channels === 1 ? findMosaic(image, cards) : undefined;
  const began = findElements(image.rest, 'Property').find(
    ({ attributes }) => attributes.id === 'Observation:Time:Start',
  );
  const taken = parseInstant(began?.attributes.value, 'Z') ?? instantInCards(cards);

  const decode = async (frame: number): Promise<Raster> => {
    const bytes = await readBlock(path, image, pixels * planes * wordBytes);
    if (byteOrder === 'big') swapBytes(bytes, wordBytes);
    const values = viewAs<ArrayLike<number>>(kind, bytes);
    const samples: Samples = new (wordBytes === 1 ? Uint8Array : wordBytes === 2 ? Uint16Array : Float32Array)(
      pixels * channels,
    );
    const [pixelStep, planeStep] = pixelStorage === 'Normal' ? [planes, 1] : [1, pixels];
    for (let channel = 0; channel < channels; channel++) {
      const first = (series.imageOf(frame) + channel) * planeStep;
      for (let pixel = 0; pixel < pixels; pixel++)
        samples[pixel * channels + channel] = values[first + pixel * pixelStep];
    }
    return { width, height, channels, bits: 8 * wordBytes, samples, mosaic };
  };
  return {
    width,
    height,
    count: series.count,
    chosenAxes: series.chosenAxes,
    channelCount: series.channelCount,
    bytesPerPixel: channels * Math.min(4, wordBytes),
    // A keyword that says otherwise came with the rows from a FITS file, and they were left as they were.
    rows: { wereFlipped: false, isOrderStated: countsRowsFromTop(cards) },
    metadata: { fitsCards: withSkyPlace(cards, xml, image, height), pixelSize: pixelSizeInCards(cards) },
    warnings:
      others.length > 0 ? [`${basename(path)} holds ${others.length + 1} images, and only the first was read.`] : [],
    times: () => (series.count === 1 ? timesOfInstants([taken]) : undefined),
    read: frameByFrame(decode),
  };
}
