// TIFF has a reader of its own because sharp reads neither 12-bit samples nor Zstandard, and knows nothing of axes.

import { basename } from 'node:path';
import { wholeOf } from '../../../../src-core/image/regions.ts';
import { CUT_OFF, Unreadable } from '../../file-errors.ts';
import { parseBandUnits } from '../../gdal-metadata.ts';
import { checkFrameCount } from '../../limits.ts';
import { commonest } from '../../majority.ts';
import { isAboutAsLarge, isTransposed, type Raster, reframe } from '../../raster.ts';
import { Photometric, Tag } from '../../tiff-tags.ts';
import { type Axis, chooseSeries, type Series } from '../axes.ts';
import { type BinaryFile, withFile, withFileAsync } from '../binary-file.ts';
import { type FrameTimes, timesOfInstants } from '../clock.ts';
import { decodeWithSharp } from '../common-image.ts';
import { type AxisChoice, type FrameSource, frameByFrame } from '../frame-source.ts';
import { readDescription } from './description.ts';
import type { Description } from './description-parts.ts';
import { listPages, type PageEntry, readDirectory, readHeader } from './directory.ts';
import { readTaken } from './exif-time.ts';
import { readCamera, readExposure, readGeoTags, readPixelSize, unlessDamaged } from './metadata.ts';
import { applyMask, decodePage, isColour } from './page.ts';
import { isDisplayTable } from './palette.ts';
import { readRpcBeside } from './rpc-file.ts';
import { sampleAxisOf } from './sample-axis.ts';
import { readLayout, samplesKind } from './samples.ts';

function withOffset(raster: Raster, offset: number = 0): Raster {
  if (offset === 0 || !(raster.samples instanceof Uint16Array)) return raster;
  return { ...raster, samples: new Int16Array(raster.samples).map((value) => value + offset) };
}

interface ChosenImages {
  /** For each frame, its place among the file's full-size images. */
  readonly images: readonly number[];
  /** For each frame, its place in time, and among the images of its whole data set. */
  readonly points: readonly { readonly step: number; readonly image: number }[];
  readonly bandOf: (frame: number) => number | undefined;
  readonly chosenAxes: Series['chosenAxes'];
  readonly channelCount?: number;
}

function chooseImages(
  path: string,
  axes: readonly Axis[],
  ofSamples: Axis,
  pageOf: Description['pageOf'],
  choice: AxisChoice,
): ChosenImages {
  const bands = ofSamples.size;
  if (bands > 1 && axes.some(({ kind, size }) => kind === 'channel' && size > 1)) {
    throw new Unreadable('it has channels both in its pages and in its pixels; save the one that you need');
  }
  const { count, imageOf, chosenAxes, channelCount } = chooseSeries(path, [ofSamples, ...axes], choice);
  checkFrameCount(count);
  const images = Array.from({ length: count }, (_, frame) => Math.floor(imageOf(frame) / bands));
  return {
    images: pageOf ? images.flatMap((image) => pageOf.get(image) ?? []) : images,
    points: images.map((image, step) => ({ step, image })).filter(({ image }) => pageOf?.has(image) ?? true),
    bandOf: (frame) => (bands > 1 ? imageOf(frame) % bands : undefined),
    chosenAxes,
    channelCount,
  };
}

/** The images' own times if they differ, or else those that the interval gives. */
function describedTimes(
  { timeOf, interval = 0, start }: Description,
  points: ChosenImages['points'],
): FrameTimes | undefined {
  const own = points.map(({ image }) => timeOf?.get(image) ?? Number.NaN);
  if (new Set(own.filter(Number.isFinite)).size >= Math.min(2, points.length)) return { seconds: own, start };
  return interval > 0 ? { seconds: points.map(({ step }) => step * interval), start } : undefined;
}

/** The first of about the commonest size. */
function usualPage(pages: readonly PageEntry[]): PageEntry {
  const usual = commonest(pages, ({ width, height }) => `${width} ${height}`);
  return pages.find((page) => isAboutAsLarge(page, usual)) ?? usual;
}

function describeTiff(path: string, file: BinaryFile, choice: AxisChoice): FrameSource {
  const header = readHeader(file);
  const { pages, isBroken } = listPages(file, header);
  const usual = readDirectory(file, header, usualPage(pages).position);
  const layout = readLayout(usual);
  const description = readDescription(path, readDirectory(file, header, pages[0].position), pages.length);
  const { isImageJ = false, isFromMicroscope = false, pixelSize = readPixelSize(file, usual), pageOf } = description;
  if (description.hasUnknownAxes && choice.frames === undefined) {
    throw new Unreadable(
      'its channels and z-planes cannot be told from time; save it as an ImageJ TIFF, or give --frames 1- if it is one time series',
    );
  }

  // ImageJ writes only the first directory of a very large stack. But a page that was taken out of a stack also has
  // one directory, and often the whole stack's description.
  const imageBytes = (layout.width * layout.height * layout.stride * layout.bits) / 8;
  const isStored = usual.number(Tag.compression, 1) === 1;
  const isUnlisted =
    (isImageJ || description.isUnlisted) && pages.length === 1 && isStored && file.size >= 2 * imageBytes;
  if (!isStored && usual.count(Tag.metaMorphPlanes) > pages.length) {
    throw new Unreadable('it is a compressed MetaMorph stack; save it without compression');
  }
  const isOnePage = pages.length === 1 && !isBroken && !isUnlisted && !pageOf;
  const axes: readonly Axis[] = (!isOnePage && description.axes) || [{ kind: 'time', size: pages.length }];
  const { doubt, ...ofSamples } = sampleAxisOf(usual, layout, description, pages.length, choice);
  const bands = ofSamples.size;
  const { images, points, bandOf, chosenAxes, channelCount } = chooseImages(path, axes, ofSamples, pageOf, choice);
  const hasPalette = usual.number(Tag.photometric) === Photometric.palette;
  const ignoresLookup = hasPalette
    ? isDisplayTable(usual.numbers(Tag.colourMap), isFromMicroscope)
    : isImageJ && !isColour(usual, layout);

  const decodePixels = async (frame: number, entry: PageEntry): Promise<Raster> => {
    const options = { band: bandOf(frame), later: isUnlisted ? images[frame] : 0, ignoresLookup };
    const raster = await withFileAsync(path, (open) =>
      decodePage(open, readDirectory(open, header, entry.position), options),
    );
    if (raster) return withOffset(raster, description.offset);
    if (layout.bits > 16 || bands > 1)
      throw new Unreadable('its TIFF compression is unusual; save it with Deflate or LZW');
    return decodeWithSharp(path, entry.page);
  };

  const orientation = usual.number(Tag.orientation, 1);
  const turned = isTransposed(orientation);
  const size = { width: turned ? layout.height : layout.width, height: turned ? layout.width : layout.height };
  const decode = async (frame: number): Promise<Raster> => {
    const entry = pages[isUnlisted ? 0 : images[frame]];
    if (!entry) throw new Unreadable(CUT_OFF);
    const raster = await decodePixels(frame, entry);
    const { mask } = entry;
    const masked = mask
      ? await withFileAsync(path, (open) => applyMask(raster, open, readDirectory(open, header, mask), orientation))
      : raster;
    const isOff = masked.width !== size.width || masked.height !== size.height;
    return isOff && isAboutAsLarge(masked, size) ? reframe(masked, wholeOf(size)) : masked;
  };

  const geoTags = readGeoTags(usual);
  const rpc = usual.has(Tag.rpcCoefficients) ? undefined : readRpcBeside(path);
  const broken = `${basename(path)} is cut off or damaged after page ${pages.length}.`;
  return {
    ...size,
    count: images.length,
    chosenAxes,
    channelCount,
    ...(bands > 1 && ofSamples.kind === 'channel' && { hasBands: true }),
    orientation,
    bytesPerPixel:
      (isColour(usual, layout) && bands === 1 && !ignoresLookup ? 3 : 1) * samplesKind(layout).BYTES_PER_ELEMENT,
    exposure: readExposure(file),
    metadata: {
      camera: readCamera(file),
      geoTags: rpc ? new Map([...(geoTags ?? []), [Tag.rpcCoefficients, rpc]]) : geoTags,
      bandUnits: unlessDamaged(() => parseBandUnits(usual.text(Tag.gdalMetadata), layout.stride)),
      colourProfile: usual.bytes(Tag.colourProfile),
      pixelSize: pixelSize && turned ? [pixelSize[1], pixelSize[0]] : pixelSize,
    },
    warnings: [
      ...(description.warnings ?? []),
      ...(isBroken && !isUnlisted ? [broken] : []),
      ...(doubt ? [`${basename(path)} ${doubt}.`] : []),
    ],
    times: () =>
      describedTimes(description, points) ??
      (images.length === 1 ? timesOfInstants([description.start ?? withFile(path, readTaken)]) : undefined),
    read: frameByFrame(decode),
  };
}

export function openTiff(path: string, choice: AxisChoice): FrameSource {
  return withFile(path, (file) => describeTiff(path, file, choice));
}
