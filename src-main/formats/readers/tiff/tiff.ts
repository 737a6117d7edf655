// TIFF has a reader of its own because sharp reads neither 12-bit samples nor Zstandard, and knows nothing of axes.

import { basename } from 'node:path';
import { CUT_OFF, Unreadable } from '../../file-errors.ts';
import { checkFrameCount } from '../../limits.ts';
import { isTransposed, type Raster } from '../../raster.ts';
import { Photometric, Tag } from '../../tiff-tags.ts';
import { type Axis, chooseSeries } from '../axes.ts';
import { type BinaryFile, withFile } from '../binary-file.ts';
import { decodeWithSharp } from '../common-image.ts';
import { CameraRaw } from '../detect.ts';
import { type AxisChoice, type FrameSource, frameByFrame } from '../frame-source.ts';
import { readDescription } from './description.ts';
import { type Directory, listPages, readDirectory, readHeader, type TiffHeader } from './directory.ts';
import { countBands, decodePage, isColour } from './page.ts';
import { readLayout, samplesKind } from './samples.ts';

function isCameraRaw(file: BinaryFile, header: TiffHeader, first: Directory): boolean {
  const isRaw = (directory: Directory): boolean =>
    [Photometric.mosaic, Photometric.raw].some((kind) => kind === directory.number(Tag.photometric));
  const children = first.numbers(Tag.subDirectories).slice(0, 8);
  return first.has(Tag.dngVersion) || isRaw(first) || children.some((at) => isRaw(readDirectory(file, header, at)));
}

function withOffset(raster: Raster, offset: number): Raster {
  if (offset === 0 || !(raster.samples instanceof Uint16Array)) return raster;
  return { ...raster, samples: new Int16Array(raster.samples).map((value) => value + offset) };
}

function describeTiff(path: string, file: BinaryFile, choice: AxisChoice): FrameSource {
  const header = readHeader(file);
  if (isCameraRaw(file, header, readDirectory(file, header, header.firstDirectory))) throw new CameraRaw();
  const { pages, isBroken } = listPages(file, header);
  const first = readDirectory(file, header, pages[0].position);
  const layout = readLayout(first);
  const description = readDescription(path, first);
  const { isImageJ = false, pixelSize, offset = 0 } = description;
  const isUnlisted = isImageJ && pages.length === 1 && first.number(Tag.compression, 1) === 1;

  const bands = countBands(first, layout);
  const described = description.axes?.reduce((product, { size }) => product * size, 1);
  checkFrameCount(described ?? 0);
  // A page that was taken out of a stack often keeps the whole stack's description.
  const holdsOneImage =
    pages.length === 1 &&
    !isBroken &&
    !(isUnlisted && file.size >= (2 * layout.width * layout.height * layout.stride * layout.bits) / 8);
  const pageAxes: readonly Axis[] = (!holdsOneImage && description.axes) || [{ kind: 'time', size: pages.length }];
  if (bands > 1 && pageAxes.some(({ kind, size }) => kind === 'channel' && size > 1)) {
    throw new Unreadable('it has channels both in its pages and in its pixels; save the one that you need');
  }
  const series = chooseSeries(path, [{ kind: 'channel', size: bands }, ...pageAxes], choice);

  const decode = async (frame: number): Promise<Raster> => {
    const band = series.imageOf(frame) % bands;
    const image = Math.floor(series.imageOf(frame) / bands);
    const entry = pages[isUnlisted ? 0 : image];
    if (!entry) throw new Unreadable(CUT_OFF);
    const options = { band, later: isUnlisted ? image : 0, ignoresLookup: isImageJ && !isColourPalette(first) };
    const raster = withFile(path, (open) => decodePage(open, readDirectory(open, header, entry.position), options));
    if (raster) return withOffset(raster, offset);
    if (layout.bits > 16 || bands > 1)
      throw new Unreadable('its TIFF compression is unusual; save it with Deflate or LZW');
    return decodeWithSharp(path, entry.page);
  };

  const turned = isTransposed(first.number(Tag.orientation, 1));
  const broken = `${basename(path)} is cut off or damaged after page ${pages.length}.`;
  return {
    width: turned ? layout.height : layout.width,
    height: turned ? layout.width : layout.height,
    count: series.count,
    chosenAxes: series.chosenAxes,
    bytesPerPixel: (isColour(first, layout) ? 3 : 1) * samplesKind(layout).BYTES_PER_ELEMENT,
    metadata: {
      colourProfile: first.bytes(Tag.colourProfile),
      pixelSize: pixelSize && turned ? [pixelSize[1], pixelSize[0]] : pixelSize,
    },
    warnings: [...(description.warnings ?? []), ...(isBroken && !isUnlisted ? [broken] : [])],
    read: frameByFrame(decode),
  };
}

/** A display table changes smoothly from one value to the next. The colours of an indexed photograph jump about. */
function isColourPalette(directory: Directory): boolean {
  const palette = directory.numbers(Tag.colourMap);
  const steps = palette.reduce((sum, value, at) => sum + Math.abs(value - (palette[at - 1] ?? value)), 0);
  return steps > 24 * 65535;
}

export function openTiff(path: string, choice: AxisChoice): FrameSource {
  return withFile(path, (file) => describeTiff(path, file, choice));
}
