// PNG, JPEG, WebP, GIF and AVIF, decoded by sharp.

import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Metadata, SharpOptions } from 'sharp';
import { Unreadable } from '../file-errors.ts';
import { checkFrameCount, checkFrameSize } from '../limits.ts';
import { isTransposed, type Raster, rasterFromPixels, upright } from '../raster.ts';
import { loadSharp } from '../sharp.ts';
import { viewAs } from './binary-file.ts';
import { type FrameTimes, timesOfInstants } from './clock.ts';
import { type FrameSource, frameByFrame } from './frame-source.ts';
import { readJpegSampling } from './jpeg-sampling.ts';
import { findTaken } from './tiff/exif-time.ts';
import { cameraInExif, exposureInExif, pixelSizeByExif } from './tiff/metadata.ts';

// Sizes are checked against our own limits. A decoder's mere warning is no reason to refuse a file.
const OPTIONS: SharpOptions = { failOn: 'error', limitInputPixels: false };
/** An animation is decoded from its start at every call, so each call takes many frames. */
const BATCH_PIXELS = 32_000_000;

/** libvips keeps one error text for all of its threads, so its words may be about another file. */
function damaged(): never {
  throw new Unreadable('it is cut off or damaged');
}

/** Windows' limit of 260 characters, less room for how libvips spells a path. */
const LONGEST_PATH = 240;

/** libvips cannot open a long path on Windows. Node can, and hands it the bytes. */
async function inputOf(path: string): Promise<string | Buffer> {
  if (resolve(path).length <= LONGEST_PATH) return path;
  return readFile(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_FS_FILE_TOO_LARGE') throw error;
    throw new Unreadable('its path is too long for so large a file; move it to a folder with a shorter one');
  });
}

async function readHeader(path: string, page: number): Promise<Metadata> {
  const sharp = await loadSharp();
  const header = await sharp(await inputOf(path), { ...OPTIONS, page })
    .metadata()
    .catch(damaged);
  checkFrameSize(header.width, header.height);
  return header;
}

function layoutOf({ depth, space }: Metadata): { isDeep: boolean; isGrey: boolean } {
  return { isDeep: depth === 'ushort', isGrey: space === 'b-w' || space === 'grey16' };
}

async function decodePages(path: string, header: Metadata, page: number, pages: number): Promise<Raster[]> {
  const sharp = await loadSharp();
  const { isDeep, isGrey } = layoutOf(header);
  const [grey, colour] = isDeep ? ['grey16', 'rgb16'] : ['b-w', 'srgb'];
  // Values stay in the file's own colour space. Only inks need their profile to become RGB.
  const { data, info } = await sharp(await inputOf(path), {
    ...OPTIONS,
    page,
    pages,
    ignoreIcc: header.space !== 'cmyk',
  })
    // sharp drops the alpha channel of raw grey output.
    .toColourspace(isGrey && !header.hasAlpha ? grey : colour)
    .raw({ depth: isDeep ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true })
    .catch(damaged);
  const pixels = isDeep ? viewAs(Uint16Array, data) : viewAs(Uint8Array, data);
  const length = pixels.length / pages;
  const sampling = header.format === 'jpeg' && header.channels === 3 ? { pixelsToChroma: readJpegSampling(path) } : {};
  return Array.from({ length: pages }, (_, index) => {
    // A copy, so that one kept frame does not hold its whole batch in memory.
    const own = pages === 1 ? pixels : pixels.slice(index * length, (index + 1) * length);
    const raster = rasterFromPixels(info.width, info.height / pages, isDeep ? 16 : 8, own);
    return upright({ ...raster, ...sampling }, header.orientation ?? 1);
  });
}

/** One page of any file that sharp reads, upright. */
export async function decodeWithSharp(path: string, page: number): Promise<Raster> {
  return (await decodePages(path, await readHeader(path, page), page, 1))[0];
}

/** Each page of an animation has the milliseconds for which it is shown. */
function timesOf({ pages = 1, delay = [], exif }: Metadata): FrameTimes | undefined {
  if (pages === 1) return timesOfInstants([findTaken(exif)]);
  let elapsed = 0;
  const seconds = delay.map((milliseconds) => {
    elapsed += milliseconds;
    return (elapsed - milliseconds) / 1000;
  });
  return { seconds };
}

export async function openCommonImage(path: string): Promise<FrameSource> {
  const header = await readHeader(path, 0);
  const { width, height, density = 0 } = header;
  const count = header.pages ?? 1;
  checkFrameCount(count);
  const { isDeep, isGrey } = layoutOf(header);
  const turned = isTransposed(header.orientation ?? 1);
  const batchSize = header.format === 'heif' ? 1 : Math.ceil(BATCH_PIXELS / (width * height));
  return {
    width: turned ? height : width,
    height: turned ? width : height,
    count,
    bytesPerPixel: (isGrey ? 1 : 3) * (isDeep ? 2 : 1),
    orientation: header.orientation ?? 1,
    exposure: exposureInExif(header.exif),
    metadata: {
      camera: cameraInExif(header.exif),
      colourProfile: header.icc,
      pixelSize: pixelSizeByExif(header.exif, density, header.format !== 'png'),
    },
    times: () => timesOf(header),
    read(indices: readonly number[]): AsyncIterable<Raster | Unreadable> {
      let first = 0;
      let batch: Raster[] = [];
      let size = batchSize;
      return frameByFrame(async (index) => {
        while (index >= first + batch.length) {
          const pages = Math.min(size, indices[indices.length - 1] + 1 - index);
          try {
            [batch, first] = [await decodePages(path, header, index, pages), index];
          } catch (error) {
            // One damaged frame must not take its neighbours with it.
            if (pages === 1) throw error;
            size = Math.ceil(pages / 2);
          }
        }
        return batch[index - first];
      })(indices);
    },
  };
}
