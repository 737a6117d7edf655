// TIFF has a reader of its own because sharp reads neither 12-bit samples nor Zstandard, and knows nothing of axes.

import { basename } from 'node:path';
import { CUT_OFF, Unreadable } from '../../file-errors.ts';
import { checkFrameCount } from '../../limits.ts';
import { commonest } from '../../majority.ts';
import { isTransposed, type Raster } from '../../raster.ts';
import { Tag } from '../../tiff-tags.ts';
import { type Axis, chooseSeries, type Series } from '../axes.ts';
import { type BinaryFile, withFile, withFileAsync } from '../binary-file.ts';
import { type FrameTimes, timesOfInstants } from '../clock.ts';
import { decodeWithSharp } from '../common-image.ts';
import { type AxisChoice, type FrameSource, frameByFrame } from '../frame-source.ts';
import { readDescription } from './description.ts';
import type { Description } from './description-parts.ts';
import { type Directory, listPages, type PageEntry, readDirectory, readHeader } from './directory.ts';
import { readTaken } from './exif-time.ts';
import { readCamera, readExposure, readGeoTags } from './metadata.ts';
import { applyMask, countBands, decodePage, isColour } from './page.ts';
import { readLayout, samplesKind } from './samples.ts';

/** A display table changes smoothly from one value to the next. The colours of an indexed photograph jump about. */
function hasIndexedColours(directory: Directory): boolean {
  const palette = directory.numbers(Tag.colourMap);
  const steps = palette.reduce((sum, value, at) => sum + Math.abs(value - (palette[at - 1] ?? value)), 0);
  return steps > 24 * 65535;
}

function withOffset(raster: Raster, offset: number = 0): Raster {
  if (offset === 0 || !(raster.samples instanceof Uint16Array)) return raster;
  return { ...raster, samples: new Int16Array(raster.samples).map((value) => value + offset) };
}

interface ChosenImages {
  /** For each frame, its place among the file's full-size images. */
  readonly images: readonly number[];
  /** For each frame, its place in time, and among the images of its whole data set. */
  readonly points: readonly { readonly step: number; readonly image: number }[];
  readonly bandOf: (frame: number) => number;
  readonly chosenAxes: Series['chosenAxes'];
  readonly channelCount?: number;
}

function chooseImages(
  path: string,
  axes: readonly Axis[],
  bands: number,
  pageOf: Description['pageOf'],
  choice: AxisChoice,
): ChosenImages {
  if (bands > 1 && axes.some(({ kind, size }) => kind === 'channel' && size > 1)) {
    throw new Unreadable('it has channels both in its pages and in its pixels; save the one that you need');
  }
  const { count, imageOf, chosenAxes, channelCount } = chooseSeries(
    path,
    [{ kind: 'channel', size: bands }, ...axes],
    choice,
  );
  checkFrameCount(count);
  const images = Array.from({ length: count }, (_, frame) => Math.floor(imageOf(frame) / bands));
  return {
    images: pageOf ? images.flatMap((image) => pageOf.get(image) ?? []) : images,
    points: images.map((image, step) => ({ step, image })).filter(({ image }) => pageOf?.has(image) ?? true),
    bandOf: (frame) => imageOf(frame) % bands,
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

function describeTiff(path: string, file: BinaryFile, choice: AxisChoice): FrameSource {
  const header = readHeader(file);
  const { pages, isBroken } = listPages(file, header);
  const usual = readDirectory(file, header, commonest(pages, ({ size }) => size).position);
  const layout = readLayout(usual);
  const description = readDescription(path, readDirectory(file, header, pages[0].position), pages.length);
  const { isImageJ = false, pixelSize, pageOf } = description;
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
  const bands = countBands(usual, layout);
  const { images, points, bandOf, chosenAxes, channelCount } = chooseImages(path, axes, bands, pageOf, choice);
  const ignoresLookup = isImageJ && !hasIndexedColours(usual);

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
  const decode = async (frame: number): Promise<Raster> => {
    const entry = pages[isUnlisted ? 0 : images[frame]];
    if (!entry) throw new Unreadable(CUT_OFF);
    const raster = await decodePixels(frame, entry);
    const { mask } = entry;
    return mask
      ? withFileAsync(path, (open) => applyMask(raster, open, readDirectory(open, header, mask), orientation))
      : raster;
  };

  const turned = isTransposed(orientation);
  const broken = `${basename(path)} is cut off or damaged after page ${pages.length}.`;
  return {
    width: turned ? layout.height : layout.width,
    height: turned ? layout.width : layout.height,
    count: images.length,
    chosenAxes,
    channelCount,
    ...(bands > 1 && { hasBands: true }),
    orientation,
    bytesPerPixel: (isColour(usual, layout) ? 3 : 1) * samplesKind(layout).BYTES_PER_ELEMENT,
    exposure: readExposure(file),
    metadata: {
      camera: readCamera(file),
      geoTags: readGeoTags(usual),
      colourProfile: usual.bytes(Tag.colourProfile),
      pixelSize: pixelSize && turned ? [pixelSize[1], pixelSize[0]] : pixelSize,
    },
    warnings: [...(description.warnings ?? []), ...(isBroken && !isUnlisted ? [broken] : [])],
    times: () =>
      describedTimes(description, points) ??
      (images.length === 1 ? timesOfInstants([description.start ?? withFile(path, readTaken)]) : undefined),
    read: frameByFrame(decode),
  };
}

export function openTiff(path: string, choice: AxisChoice): FrameSource {
  return withFile(path, (file) => describeTiff(path, file, choice));
}
