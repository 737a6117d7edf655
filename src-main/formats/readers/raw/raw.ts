// Camera RAW. The frames keep the sensor's own colours, and say how to develop the result.

import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { StackMetadata } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import { checkFrameSize } from '../../limits.ts';
import { crop, isTransposed, type Raster, upright } from '../../raster.ts';
import { withFile } from '../binary-file.ts';
import { type Instant, parseInstant, timesOfInstants } from '../clock.ts';
import { type FrameSource, frameByFrame } from '../frame-source.ts';
import { findTaken, readTaken } from '../tiff/exif-time.ts';
import { cameraOf, exposureFrom } from '../tiff/metadata.ts';
import { runLibRaw, UNDECODABLE } from './libraw.ts';
import type { LibRawAnswer, LibRawFacts } from './libraw-thread.ts';
import { developmentOf, mosaicOf, orientationOf, readSensor, shownArea, visibleArea, WHITE } from './sensor.ts';

/** A linear file has all three colours in each pixel. An unusual sensor has other colours, or pixels off a square grid. */
type Layout = 'sensor' | 'linear' | 'unusual';

/** The wrapper ignores a curve of fewer than six numbers. */
const AS_STORED = { outputBps: 16, gamm: [1, 1, 0, 0, 0, 0], noAutoBright: true, userFlip: 0, adjustMaximumThr: 0 };
const SETTINGS = {
  sensor: {},
  linear: { ...AS_STORED, outputColor: 0, noAutoScale: true },
  unusual: { ...AS_STORED, outputColor: 1, useCameraWb: true },
};
const IDENTITY = [0, 1, 2].map((row) => [0, 1, 2].map((column) => Number(row === column)));
/** No codec packs more, so a header that claims more is refused before anything is allocated. */
const MOST_PIXELS_PER_BYTE = 400;

function layoutOf(header: LibRawAnswer): Layout {
  const { filters, colors, pixel_aspect, raw_width, raw_height } = header.facts;
  const { x, y, width, height } = visibleArea(header.facts);
  if (Math.abs(pixel_aspect - 1) > 0.005 || x + width > raw_width || y + height > raw_height) return 'unusual';
  if (filters === 0 && colors === 3) return 'linear';
  return colors === 1 || mosaicOf(header) ? 'sensor' : 'unusual';
}

function readPicture({ facts, pixels, blacks, pictureWhite = 0 }: LibRawAnswer, layout: Layout): Raster {
  if (!pixels || pixels.data.length !== 3 * pixels.width * pixels.height) throw new Unreadable(UNDECODABLE);
  const { width, height, data } = pixels;
  // LibRaw's own scaling forgets a black that is given for three colours, and not four.
  const levels = blacks.subarray(0, 4);
  const range = layout === 'linear' ? pictureWhite - Math.max(...levels) + Math.min(...levels) : 0xffff;
  if (!(range > 0)) throw new Unreadable('its black and white levels are damaged');
  for (let at = 0; at < data.length; at++) data[at] = Math.min(WHITE, Math.round((data[at] * WHITE) / range));
  const samples = new Int16Array(data.buffer, data.byteOffset, data.length);
  const development =
    layout === 'linear' ? developmentOf(facts) : { white: WHITE, balance: [1, 1, 1], toSrgb: IDENTITY };
  return { width, height, channels: 3, bits: 16, samples, development };
}

async function decode(path: string, layout: Layout, signal?: AbortSignal): Promise<Raster> {
  const wanted = layout === 'sensor' ? 'sensor' : 'picture';
  const answer = await runLibRaw({ path, wanted, settings: SETTINGS[layout] }, signal);
  const stored = layout === 'sensor' ? readSensor(answer) : readPicture(answer, layout);
  const shown = shownArea(answer.facts);
  const isWhole = layout === 'unusual' || (shown.width === stored.width && shown.height === stored.height);
  return upright(isWhole ? stored : crop(stored, shown), orientationOf(answer.facts));
}

/** LibRaw takes the camera's clock for local time, so local time gives it back. */
function cameraIn({ camera_make, camera_model, timestamp }: LibRawFacts): StackMetadata['camera'] {
  const date = new Date(1000 * timestamp);
  const join = (...parts: number[]): string => parts.map((part) => String(part).padStart(2, '0')).join(':');
  const day = join(date.getFullYear(), date.getMonth() + 1, date.getDate());
  const time = join(date.getHours(), date.getMinutes(), date.getSeconds());
  return cameraOf(camera_make, camera_model, timestamp > 0 ? `${day} ${time}` : '');
}

/** LibRaw knows only whole seconds. A RAW file that is no TIFF keeps its EXIF near its start. */
function takenAt(path: string, facts: LibRawFacts): Instant | undefined {
  const inExif = withFile(path, (file) => readTaken(file) ?? findTaken(file.read(0, Math.min(file.size, 2 ** 17))));
  return inExif ?? parseInstant(cameraIn(facts)?.date);
}

export async function openRaw(path: string): Promise<FrameSource> {
  const header = await runLibRaw({ path, wanted: 'header', settings: {} });
  const { facts } = header;
  checkFrameSize(facts.width, facts.height);
  checkFrameSize(facts.raw_width, facts.raw_height);
  const pixels = Math.max(
    facts.raw_width * facts.raw_height,
    facts.width * facts.height * facts.pixel_aspect,
    (facts.width * facts.height) / facts.pixel_aspect,
  );
  if (!(pixels <= MOST_PIXELS_PER_BYTE * (await stat(path)).size)) throw new Unreadable(UNDECODABLE);
  const layout = layoutOf(header);
  const orientation = orientationOf(facts);
  const shown = shownArea(facts);
  const turned = isTransposed(orientation) ? { width: shown.height, height: shown.width } : shown;
  // Only LibRaw's own picture tells how large an unusual sensor's is.
  const { width, height } = layout === 'unusual' ? await decode(path, layout) : turned;
  const unusual = `${basename(path)} is from a sensor that is neither Bayer nor X-Trans, so it was demosaiced first, and gains less detail.`;
  return {
    width,
    height,
    count: 1,
    bytesPerPixel: layout === 'sensor' ? 2 : 6,
    orientation,
    exposure: exposureFrom(facts.shutter, facts.aperture, facts.iso_speed),
    metadata: { camera: cameraIn(facts), isLinearLight: true },
    warnings: layout === 'unusual' ? [unusual] : [],
    times: () => timesOfInstants([takenAt(path, facts)]),
    read: (indices, signal) => frameByFrame(() => decode(path, layout, signal))(indices),
  };
}
