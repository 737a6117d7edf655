// Camera RAW. The frames keep the sensor's own colours, and say how to develop the result.

import { stat } from 'node:fs/promises';
import type { StackMetadata } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import { checkFrameSize } from '../../limits.ts';
import { isTransposed, type Raster, upright } from '../../raster.ts';
import { withFile } from '../binary-file.ts';
import { type Instant, parseInstant, timesOfInstants } from '../clock.ts';
import { type FrameSource, frameByFrame } from '../frame-source.ts';
import { isPhaseOne } from '../tiff/camera-raw.ts';
import { findTaken, readTaken } from '../tiff/exif-time.ts';
import { cameraOf, exposureFrom } from '../tiff/metadata.ts';
import { matrixOf } from './colours.ts';
import { readDngTags } from './dng-tags.ts';
import { type Layout, layoutOf, orientationOf } from './layout.ts';
import { AS_STORED, runLibRaw, UNDECODABLE } from './libraw.ts';
import type { LibRawFacts } from './libraw-thread.ts';
import { unpackPhaseOne } from './phase-one.ts';
import { readPicture } from './picture.ts';
import { readSensor } from './sensor.ts';

const PICTURE_SETTINGS = {
  linear: { ...AS_STORED, outputColor: 0, noAutoScale: true },
  unusual: { ...AS_STORED, outputColor: 1, useCameraWb: true },
};
/** No codec packs more, so a header that claims more is refused before anything is allocated. */
const MOST_PIXELS_PER_BYTE = 400;

async function readStored(path: string, facts: LibRawFacts, layout: Layout, signal?: AbortSignal): Promise<Raster> {
  if (layout.kind !== 'sensor')
    return readPicture(
      await runLibRaw({ path, wanted: 'picture', settings: PICTURE_SETTINGS[layout.kind] }, signal),
      layout,
    );
  const unpacking = withFile(path, isPhaseOne)
    ? unpackPhaseOne(path, facts, signal)
    : runLibRaw({ path, wanted: 'sensor', settings: {} }, signal);
  return readSensor(await unpacking, layout);
}

/** They name the camera and not the file, so that a burst has each once. */
function warningsFor(facts: LibRawFacts, { kind, block }: Layout): string[] {
  const camera = `${facts.camera_make} ${facts.camera_model}`.trim();
  const unusual = `The sensor of the ${camera} is neither Bayer nor X-Trans, so its frames were demosaiced first, and gain less detail.`;
  const binned = `The sensor of the ${camera} has one colour filter for each ${block} × ${block} pixels, so each such square was averaged into one pixel.`;
  const unknown = `The RAW decoder does not know the ${camera}, so its colours are pale, and its black, white and borders may be wrong. Adobe's DNG Converter makes files that state them.`;
  const isUnknown = facts.colors > 1 && !facts.dng_version && !matrixOf(facts);
  return [...(kind === 'unusual' ? [unusual] : []), ...(block > 1 ? [binned] : []), ...(isUnknown ? [unknown] : [])];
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
  const layout = layoutOf(
    header,
    withFile(path, (file) => readDngTags(file, facts)),
  );
  const orientation = orientationOf(facts);
  const decode = async (signal?: AbortSignal): Promise<Raster> =>
    upright(await readStored(path, facts, layout, signal), orientation);
  const shown = { width: layout.area.width / layout.block, height: layout.area.height / layout.block };
  const turned = isTransposed(orientation) ? { width: shown.height, height: shown.width } : shown;
  // Only LibRaw's own picture tells how large an unusual sensor's is.
  const { width, height } = layout.kind === 'unusual' ? await decode() : turned;
  return {
    width,
    height,
    count: 1,
    bytesPerPixel: layout.kind === 'sensor' ? 2 : 6,
    orientation,
    exposure: exposureFrom(facts.shutter, facts.aperture, facts.iso_speed),
    metadata: { camera: cameraIn(facts), isLinearLight: true },
    warnings: warningsFor(facts, layout),
    times: () => timesOfInstants([takenAt(path, facts)]),
    read: (indices, signal) => frameByFrame(() => decode(signal))(indices),
  };
}
