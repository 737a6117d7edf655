// H.264 in MP4, made a stretch at a time. Frames wait on the disk until their stretch is full and is encoded, so an
// interrupted run loses none. The stretches get their timing and the sound at the end, and are not encoded again.

import { readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type Look, showPixels } from '../../../src-core/image/look.ts';
import type { Picture } from '../../../src-core/image/picture.ts';
import type { Size } from '../../../src-core/image/regions.ts';
import { clamp } from '../../../src-core/numeric/statistics.ts';
import { Unreadable } from '../file-errors.ts';
import { askFfmpeg, type FfmpegRun, INPUT, OTHER_INPUT, OUTPUT, OUTPUT_FILE } from '../readers/video/ffmpeg.ts';
import { locateVideo, type VideoFile } from '../readers/video/video-file.ts';
import { changeFile, lengthOf, writeAt } from './growing-file.ts';
import type { Timing } from './timing.ts';

export interface VideoLayout extends Size {
  readonly look: Look;
  readonly timing: Timing;
  readonly pixelAspect?: number;
  /** The file to take the sound from. */
  readonly recording?: string;
}

const MOST_FRAMES_IN_STRETCH = 50;
const MOST_WAITING_BYTES = 2 ** 29;
/** What the highest level of H.264 allows. */
const LARGEST = { side: 16_384, pixels: 8192 * 4320 };
/** One fine quantiser for all frames, so that key frames do not pulse. With no B-frames, each is stored in its turn. */
const ENCODING = ['-c:v', 'libx264', '-preset', 'veryfast', '-qp', '14', '-x264-params', 'ipratio=1:bframes=0:aud=1'];
const COLOURS = ['-colorspace', 'bt709', '-color_primaries', 'bt709', '-color_trc', 'bt709', '-color_range', 'tv'];
/** The access unit delimiter, with which each encoded frame starts. */
const FRAME_START = Buffer.from([0, 0, 0, 1, 9]);

async function ffmpeg(run: Omit<FfmpegRun, 'program' | 'pieceBytes'>): Promise<void> {
  try {
    await askFfmpeg({ ...run, program: 'exec' });
  } catch (error) {
    throw error instanceof Unreadable ? new Unreadable('the video encoder failed') : error;
  }
}

/** Undefined if the recording has no sound. */
async function soundIn(recording: string, signal?: AbortSignal): Promise<VideoFile | undefined> {
  const question = ['-select_streams', 'a:0', '-show_entries', 'stream=codec_type', '-of', 'csv'];
  try {
    const { path, part, options } = locateVideo(recording);
    const command = ['-v', 'quiet', ...question, ...options, '-o', OUTPUT, INPUT];
    const answer = await askFfmpeg({ program: 'ffprobe', path, part, arguments: command, signal });
    return answer.includes('audio') ? { path, part, options } : undefined;
  } catch {
    // A recording that is gone by now must not cost the frames.
    return undefined;
  }
}

/** IVF is the plainest container that gives each frame a time. */
function ivfHeader({ width, height }: Size, { timescale, ticks }: Timing): Buffer {
  const header = Buffer.alloc(32);
  header.write('DKIF\0\0\x20\0H264', 'latin1');
  header.writeUInt16LE(width, 12);
  header.writeUInt16LE(height, 14);
  header.writeUInt32LE(timescale, 16);
  header.writeUInt32LE(1, 20);
  header.writeUInt32LE(ticks.length - 1, 24);
  return header;
}

function ivfFrame(bytes: Buffer, tick: number): Buffer {
  const header = Buffer.alloc(12);
  header.writeUInt32LE(bytes.length);
  header.writeUIntLE(tick, 4, 6);
  return Buffer.concat([header, bytes]);
}

export class VideoDraft {
  /** Players need even sides, so an odd one repeats its last pixel. */
  readonly size: Size;
  readonly isShrunk: boolean;
  private readonly frameBytes: number;
  private readonly stretch: number;
  private readonly count: number;

  constructor(
    private readonly folder: string,
    private readonly layout: VideoLayout,
  ) {
    const { width, height, timing } = layout;
    const share = Math.min(1, LARGEST.side / Math.max(width, height), Math.sqrt(LARGEST.pixels / (width * height)));
    const even = (side: number): number => 2 * Math.ceil((share * side) / 2);
    this.size = { width: even(width), height: even(height) };
    this.isShrunk = share < 1;
    this.frameBytes = 4 * width * height;
    this.stretch = clamp(Math.floor(MOST_WAITING_BYTES / this.frameBytes), 1, MOST_FRAMES_IN_STRETCH);
    this.count = timing.ticks.length - 1;
  }

  /** How many of the first `frames` are still here. */
  async framesKept(frames: number): Promise<number> {
    for (let first = 0; first < frames; first += this.stretch) {
      if ((await lengthOf(this.pathOf(first, 'h264'))) > 0) continue;
      const waiting = Math.floor((await lengthOf(this.pathOf(first, 'rgba'))) / this.frameBytes);
      if (waiting < this.stretch) return Math.min(frames, first + waiting);
    }
    return frames;
  }

  /** Writes the frame at `index`, from 0, all the way to the disk. */
  write(index: number, mean: Picture): Promise<void> {
    const place = index % this.stretch;
    return changeFile(this.pathOf(index - place, 'rgba'), (file) =>
      writeAt(file, showPixels(mean, this.layout.look), place * this.frameBytes),
    );
  }

  /** Encodes the stretch that ends with so many frames, if one does. */
  async encodeFull(frames: number, signal?: AbortSignal): Promise<void> {
    if (frames % this.stretch === 0) await this.encode(frames - this.stretch, signal);
  }

  /** Writes the whole video. Its sound is `failed` if the recording has some that could not be carried over. */
  async finish(path: string, signal?: AbortSignal): Promise<'kept' | 'none' | 'failed'> {
    const { recording, timing } = this.layout;
    const timed = join(this.folder, 'video.ivf');
    await changeFile(timed, async (file) => {
      await file.truncate();
      await file.appendFile(ivfHeader(this.size, timing));
      for (let first = 0; first < this.count; first += this.stretch) {
        await this.encode(first, signal);
        const bytes = await readFile(this.pathOf(first, 'h264'));
        for (let [start, frame] = [0, first]; start < bytes.length; frame++) {
          const next = bytes.indexOf(FRAME_START, start + 1);
          const end = next < 0 ? bytes.length : next;
          await file.appendFile(ivfFrame(bytes.subarray(start, end), timing.ticks[frame]));
          start = end;
        }
      }
    });
    const sound = recording !== undefined && timing.fps === null ? await soundIn(recording, signal) : undefined;
    try {
      await this.join(timed, path, sound, signal);
      return sound ? 'kept' : 'none';
    } catch (error) {
      if (!sound || !(error instanceof Unreadable)) throw error;
      await this.join(timed, path, undefined, signal);
      return 'failed';
    }
  }

  private pathOf(first: number, extension: 'rgba' | 'h264'): string {
    return join(this.folder, `.video-${first}.${extension}`);
  }

  private async encode(first: number, signal?: AbortSignal): Promise<void> {
    const [waiting, encoded] = [this.pathOf(first, 'rgba'), this.pathOf(first, 'h264')];
    if ((await lengthOf(encoded)) === 0) {
      const { width, height, pixelAspect = 1, timing } = this.layout;
      const [across, down] = [this.size.width, this.size.height];
      const edge = `pad=${across}:${down},fillborders=right=${across - width}:bottom=${down - height}:mode=smear`;
      const filters = [
        ...(this.isShrunk || across * down === width * height ? [] : [edge]),
        `scale=${across}:${down}:out_color_matrix=bt709:out_range=tv:flags=area+accurate_rnd+full_chroma_inp`,
        `format=yuv420p,setsar=${pixelAspect}:max=1000`,
      ];
      const rate = clamp((this.count * timing.timescale) / timing.ticks[this.count], 1, 240);
      const source = ['-f', 'rawvideo', '-pix_fmt', 'rgba', '-s', `${width}x${height}`, '-r', `${rate}`, '-i', INPUT];
      const command = [
        '-y',
        '-v',
        'quiet',
        ...source,
        '-vf',
        filters.join(),
        ...ENCODING,
        ...COLOURS,
        '-f',
        'h264',
        OUTPUT_FILE,
      ];
      const outputPath = `${encoded}.part`;
      await ffmpeg({ path: waiting, outputPath, arguments: command, signal });
      await changeFile(outputPath, async () => {});
      await rename(outputPath, encoded);
    }
    await rm(waiting, { force: true });
  }

  private async join(
    timed: string,
    outputPath: string,
    recording: VideoFile | undefined,
    signal?: AbortSignal,
  ): Promise<void> {
    const { ticks, timescale, start } = this.layout.timing;
    const [lastTick, endTick] = ticks.slice(-2);
    // The sound is cut by its own times, and a late start or a gap becomes silence.
    const cut = `aresample=async=1:first_pts=0,atrim=start=${start}:duration=${endTick / timescale},asetpts=PTS-STARTPTS`;
    const soundTrack = ['-map', '1:a:0', '-af', cut, '-c:a', 'aac', '-b:a', '192k'];
    const command = [
      ...[
        '-y',
        '-v',
        'quiet',
        '-f',
        'ivf',
        '-i',
        INPUT,
        ...(recording ? [...recording.options, '-i', OTHER_INPUT] : []),
      ],
      ...['-map', '0:v', '-c:v', 'copy', '-bsf:v', `setts=duration=${endTick - lastTick}`],
      ...(recording ? soundTrack : []),
      ...['-video_track_timescale', `${timescale}`, '-map_metadata', '-1', '-map_chapters', '-1'],
      ...['-movflags', '+faststart', '-f', 'mp4', OUTPUT_FILE],
    ];
    await ffmpeg({ path: timed, other: recording, outputPath, arguments: command, signal });
  }
}
