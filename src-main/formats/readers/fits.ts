import { basename } from 'node:path';
import { PixelFlag, type Samples } from '../../../src-core/image/stack.ts';
import { CUT_OFF, Unreadable } from '../file-errors.ts';
import { countsRowsFromTop } from '../fits-keywords.ts';
import { checkFrameCount, checkFrameSize } from '../limits.ts';
import { BOTTOM_UP, type Raster, upright } from '../raster.ts';
import { type Axis, chooseSeries } from './axes.ts';
import { type BinaryFile, withFile } from './binary-file.ts';
import { type FrameTimes, instantInCards, intervalInCards, timesOfInstants } from './clock.ts';
import { cardNumber, type FitsUnit, pixelSizeInCards, readUnits, wordsOf } from './fits-header.ts';
import { readTiles, unpackedUnit } from './fits-tiles.ts';
import { type AxisChoice, type FrameSource, frameByFrame } from './frame-source.ts';
import { gunzipFile, isGzip } from './gzip.ts';
import { greenRoughness, MOSAICS, shiftMosaic } from './mosaic.ts';

const SPECTRAL_AXIS = /^(FREQ|ENER|WAVN|VRAD|WAVE|VOPT|ZOPT|AWAV|VELO|FELO|BETA|STOKES|BAND|FILTER|LAMBDA)/i;
const TIME_AXIS = /^(TIME|UTC|TAI|TT|TDB|MJD|JD|FRAME)/i;

function scalingOf({ cards }: FitsUnit): { scale: number; zero: number } {
  const [scale, zero] = [cardNumber(cards, 'BSCALE', 1), cardNumber(cards, 'BZERO', 0)];
  if (!Number.isFinite(scale + zero)) throw new Unreadable('its BSCALE or BZERO is not a number');
  return { scale, zero };
}

/** The smallest array that holds every physical value, BZERO + BSCALE · stored. */
function samplesKind(unit: FitsUnit): { new (length: number): Samples; BYTES_PER_ELEMENT: number } {
  const { scale, zero } = scalingOf(unit);
  if (scale !== 1) return Float32Array;
  if (unit.bitpix === 8 && zero === 0) return Uint8Array;
  if (unit.bitpix === 16 && zero === 32768) return Uint16Array;
  return (unit.bitpix === 16 && zero === 0) || (unit.bitpix === 8 && zero === -128) ? Int16Array : Float32Array;
}

function storedValues(
  file: BinaryFile,
  unit: FitsUnit,
  image: number,
  count: number,
): { values: ArrayLike<number>; zero: number } {
  const { zero } = scalingOf(unit);
  if (unit.table) return { values: readTiles(file, unit.shape, unit.table, image * count, count), zero };
  const length = (count * Math.abs(unit.bitpix)) / 8;
  const words = wordsOf(file.read(unit.dataStart + image * length, length), unit.bitpix);
  if (!(words instanceof BigInt64Array)) return { values: words, zero };
  // Added before rounding, because the zero of unsigned 64-bit values would swallow small ones.
  const whole = BigInt(zero === 2 ** 63 ? zero : 0);
  return { values: Float64Array.from(words, (value) => Number(value + whole)), zero: zero - Number(whole) };
}

/** One image, with its rows in the order that they are stored. */
function readImage(file: BinaryFile, unit: FitsUnit, image: number, channels: 1 | 3, isInterleaved: boolean): Raster {
  const [width, height] = unit.shape.slice(isInterleaved ? 1 : 0);
  const pixels = width * height;
  const scaling = scalingOf(unit);
  const { values, zero } = storedValues(file, unit, image, pixels * channels);
  const blank = unit.bitpix > 0 ? cardNumber(unit.cards, 'BLANK') : Number.NaN;
  const samples = new (samplesKind(unit))(pixels * channels);
  const [pixelStep, channelStep] = isInterleaved ? [channels, 1] : [1, pixels];
  let flags: Uint8Array | undefined;
  for (let channel = 0; channel < channels; channel++) {
    for (let pixel = 0; pixel < pixels; pixel++) {
      const value = values[pixel * pixelStep + channel * channelStep];
      samples[pixel * channels + channel] = zero + scaling.scale * value;
      if (value !== blank) continue;
      flags ??= new Uint8Array(pixels);
      flags[pixel] = PixelFlag.missing;
    }
  }
  const bits = samples instanceof Float32Array ? Math.max(32, Math.abs(unit.bitpix)) : unit.bitpix;
  return { width, height, channels, bits, samples, flags };
}

/** Turns an image upright, and names its Bayer pattern as it then lies. */
function orient(stored: Raster, cards: FitsUnit['cards']): Raster {
  const isTopDown = countsRowsFromTop(cards);
  const raster = isTopDown ? stored : upright(stored, BOTTOM_UP);
  const stated = MOSAICS.find((mosaic) =>
    [cards.get('BAYERPAT'), cards.get('COLORTYP')].some((card) => card?.toUpperCase() === mosaic),
  );
  if (!stated || raster.channels === 3) return raster;
  const fromTop = shiftMosaic(stated, cardNumber(cards, 'XBAYROFF', 0), cardNumber(cards, 'YBAYROFF', 0));
  if (isTopDown) return { ...raster, mosaic: fromTop };
  // Programs disagree on whether the pattern starts at the first stored row or the top one. The two put green on
  // opposite diagonals, so the pixels decide.
  const fromBottom = shiftMosaic(fromTop, 0, raster.height - 1);
  const isFromTop = greenRoughness(raster, fromTop) < 0.95 * greenRoughness(raster, fromBottom);
  return { ...raster, mosaic: isFromTop ? fromTop : fromBottom };
}

/** The images of a sequence. Extensions with another name or shape are errors, masks or previews. */
function findImages(units: readonly FitsUnit[]): FitsUnit[] {
  const images = units.filter(
    ({ cards, shape }) => (cards.get('XTENSION') ?? 'IMAGE') === 'IMAGE' && shape.length >= 2 && !shape.includes(0),
  );
  if (images.length === 0) throw new Unreadable('it holds no FITS image');
  const kindOf = ({ cards, shape }: FitsUnit): string =>
    `${shape} ${cards.get('EXTNAME')?.replace(/^PRIMARY$|[\d_ -]+$/gi, '') ?? ''}`;
  return images.filter((unit) => kindOf(unit) === kindOf(images[0]));
}

function describeFits(path: string, file: BinaryFile, choice: AxisChoice): FrameSource {
  const units = readUnits(file).map(unpackedUnit);
  const images = findImages(units);
  const { shape, dataStart, bitpix, table } = images[0];
  const cardsOf = (unit: FitsUnit): FitsUnit['cards'] => new Map([...units[0].cards, ...unit.cards]);
  const cards = cardsOf(images[0]);
  const typeOf = (axis: number): string => cards.get(`CTYPE${axis + 1}`) ?? '';
  const isInterleaved = shape.length === 3 && shape[0] === 3 && shape[2] > 3;
  const isPlanar = !isInterleaved && shape[2] === 3 && !SPECTRAL_AXIS.test(typeOf(2)) && !TIME_AXIS.test(typeOf(2));
  const channels = isInterleaved || isPlanar ? 3 : 1;
  const [width, height] = shape.slice(isInterleaved ? 1 : 0);
  checkFrameSize(width, height);

  const firstAxis = channels === 3 ? 3 : 2;
  const axes = shape
    .map(
      (size, axis): Axis => ({
        size,
        kind: SPECTRAL_AXIS.test(typeOf(axis)) ? 'channel' : /^Z$/i.test(typeOf(axis)) ? 'plane' : 'time',
      }),
    )
    .slice(firstAxis)
    .filter(({ size }) => size > 1);
  if (axes.length === 2 && axes[0].kind === axes[1].kind) {
    axes[0] = { ...axes[0], kind: axes[0].kind === 'time' ? 'channel' : 'plane' };
  }
  if (new Set(axes.map(({ kind }) => kind)).size < axes.length) {
    throw new Unreadable(`its axes (${shape.join(' × ')}) are more than time, z and channels; save one series from it`);
  }
  const series = chooseSeries(path, axes, choice);
  const imageBytes = (width * height * channels * Math.abs(bitpix)) / 8;
  if (dataStart + (table?.bytes ?? (series.imageOf(0) + 1) * imageBytes) > file.size) throw new Unreadable(CUT_OFF);
  checkFrameCount(series.count * images.length);

  const decode = (open: BinaryFile, frame: number): Raster => {
    const unit = images[Math.floor(frame / series.count)];
    const image = series.imageOf(frame % series.count);
    return orient(readImage(open, unit, image, channels, isInterleaved), cardsOf(unit));
  };
  const times = (): FrameTimes => {
    const starts = timesOfInstants(images.map((unit) => instantInCards(cardsOf(unit))));
    if (series.count === 1) return starts ?? { seconds: [] };
    const axis = shape.findLastIndex((size, at) => size === series.count && !SPECTRAL_AXIS.test(typeOf(at)));
    const interval = intervalInCards(cards, axis);
    const planes = Array.from({ length: series.count }, (_, plane) => plane * interval);
    return { ...starts, seconds: (starts?.seconds ?? [0]).flatMap((start) => planes.map((time) => start + time)) };
  };
  const pattern = cards.get('BAYERPAT')?.toUpperCase() ?? '';
  const isOtherMosaic =
    channels === 1 && /^[RGBCYM]{4,}$/.test(pattern) && !MOSAICS.some((mosaic) => mosaic === pattern);
  if (isOtherMosaic) throw new Unreadable(`its colour filter (${pattern}) is not a Bayer mosaic; convert it to RGB`);
  const extensions = `${basename(path)} has ${images.length} images in its extensions, which were read as frames in time.`;
  return {
    width,
    height,
    count: series.count * images.length,
    chosenAxes: series.chosenAxes,
    bytesPerPixel: channels * samplesKind(images[0]).BYTES_PER_ELEMENT,
    channelCount: series.channelCount,
    rows: { wereFlipped: !countsRowsFromTop(cards), isOrderStated: cards.has('ROWORDER') },
    metadata: {
      fitsCards: cards,
      pixelSize: pixelSizeInCards(cards),
    },
    warnings: images.length > 1 ? [extensions] : [],
    times,
    read(indices) {
      // A gzipped file is unpacked once for all of these frames, and is not held afterwards.
      let unpacked: BinaryFile | undefined;
      return frameByFrame((frame) =>
        withFile(path, (open) => {
          if (isGzip(open)) unpacked ??= gunzipFile(open);
          return decode(unpacked ?? open, frame);
        }),
      )(indices);
    },
  };
}

export function openFits(path: string, choice: AxisChoice): FrameSource {
  return withFile(path, (file) => describeFits(path, isGzip(file) ? gunzipFile(file) : file, choice));
}
