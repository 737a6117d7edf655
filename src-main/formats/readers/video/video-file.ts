import { extensionOf } from '../../extensions.ts';
import { MAX_FRAME_PIXELS } from '../../limits.ts';
import { type BinaryFile, withFile } from '../binary-file.ts';
import { boxesIn } from '../boxes.ts';
import { clipInPhotograph } from './motion-photo.ts';
import { DEMUXERS, isContainer, isJpegStream, streamOf, type Wrapper } from './wrappers.ts';

/** Where a video lies, and how FFmpeg is to open it. */
export interface VideoFile extends Pick<Wrapper, 'part'> {
  readonly path: string;
  readonly options: readonly string[];
}

/** `V` is video that is not a cover picture. */
export const FIRST_VIDEO = 'V:0';

function wrapperOf(file: BinaryFile, extension: string): Wrapper {
  if (file.size >= 2 && file.read(0, 2).readUInt16BE() === 0xffd8)
    return isJpegStream(file, extension) ? { demuxer: 'mjpeg' } : { part: clipInPhotograph(file) };
  const types = boxesIn(file).map(({ type }) => type);
  if (types.includes('meta') && !types.includes('moov')) return { part: clipInPhotograph(file) };
  return types[0] === 'ftyp' || isContainer(file) ? {} : (streamOf(file, extension) ?? {});
}

export function locateVideo(path: string): VideoFile {
  const { demuxer, part } = withFile(path, (file) => wrapperOf(file, extensionOf(path)));
  const options = [
    ...['-format_whitelist', DEMUXERS.join(), ...(demuxer ? ['-f', demuxer] : [])],
    // A frame that is cut off is dropped, not patched up.
    ...['-fflags', '+discardcorrupt', '-max_pixels', String(MAX_FRAME_PIXELS)],
  ];
  return { path, part, options };
}
