import { stat } from 'node:fs/promises';
import { median } from '../../../../src-core/numeric/statistics.ts';
import { CUT_OFF, Unreadable } from '../../file-errors.ts';
import { checkFrameCount, checkFrameSize } from '../../limits.ts';
import { orientationIn } from './display-matrix.ts';
import { type ExternalFfmpeg, startExternal } from './external-ffmpeg.ts';
import { askFfmpeg, INPUT, OUTPUT } from './ffmpeg.ts';
import type { ColourTags } from './hdr.ts';
import {
  fromFirstKey,
  lateKeyFrame,
  PACKET_ENTRIES,
  type Packet,
  parsePackets,
  shortcutTo,
  showingTicks,
} from './packets.ts';
import { FIRST_VIDEO, type VideoFile } from './video-file.ts';

/** Where to enter the file, on its own clock, and the tick by which the wanted frame is then known. */
export interface Seek {
  readonly seconds: number;
  readonly shown: number;
}

/** Of the frames as they are stored. */
export interface VideoHeader {
  readonly file: VideoFile;
  /** The decoder, where the bundled one lacks the codec. */
  readonly external?: ExternalFfmpeg;
  readonly width: number;
  readonly height: number;
  /** As in EXIF. */
  readonly orientation: number;
  readonly count: number;
  /** Frames that the header promises, and the file does not hold. */
  readonly lost: number;
  readonly codec: string;
  /** FFmpeg's name for it. */
  readonly pixelFormat: string;
  readonly colour: ColourTags;
  /** What a usual frame costs in the file. 0 if its packets were not counted. */
  readonly bitsPerPixel: number;
  readonly isFullRange: boolean;
  /** Where a sample of chroma lies among the pixels that share it, under FFmpeg's name. */
  readonly chromaSite: string;
  /** Of interlaced video: 0 if the even rows were taken first, and 1 if the odd ones. */
  readonly firstField?: number;
  /** A pixel's width over its height. */
  readonly pixelAspect: number;
  /** When each frame is shown, in seconds from the start of the file, for at least the first `count`. */
  times(count: number, signal?: AbortSignal): Promise<number[]>;
  /** Undefined where the way to a frame is to decode all before it. */
  seek(frame: number): Seek | undefined;
}

/** Counting frames reads the whole file. Above this size, the header's count is trusted if it fits the duration. */
const LARGEST_COUNTED = 2 ** 30;
const STREAM_ENTRIES =
  'stream=codec_name,codec_tag_string,width,height,pix_fmt,color_transfer,color_primaries,color_space,color_range,chroma_location,field_order,nb_frames,sample_aspect_ratio,avg_frame_rate,time_base,duration:stream_side_data=displaymatrix,dv_bl_signal_compatibility_id:format=format_name,start_time';
/** These can say how to turn a frame in the stream itself, which overrules the container. */
const SELF_TURNING_CODEC = /^(h264|hevc|mjpeg)$/;
/** If the bundled decoder fails on one of these, the fault is the file's. */
const OWN_CODEC = /^(h26[34]|mpeg[124]|mjpeg|a?png|vp8)/;
/** No frame is stored further than this from its place in the order of showing. */
const MOST_REORDERING = 64;

function ask(file: VideoFile, entries: string, more: readonly string[] = [], signal?: AbortSignal): Promise<string> {
  const { path, part, options } = file;
  const question = ['-v', 'quiet', '-select_streams', FIRST_VIDEO, '-show_entries', entries, '-of', 'default=nw=1'];
  const command = [...question, ...more, ...options, '-o', OUTPUT, INPUT];
  return askFfmpeg({ program: 'ffprobe', path, part, arguments: command, signal });
}

/** Only the decoder knows which frames it can show of those before the first key frame. */
async function shownPackets(file: VideoFile, listing: string): Promise<Packet[]> {
  const packets = fromFirstKey(parsePackets(listing));
  const key = lateKeyFrame(packets);
  if (key === undefined) return packets;
  const frames = await ask(file, 'frame=best_effort_timestamp', ['-read_intervals', `%+#${key + 16}`]);
  const first = Number(/^best_effort_timestamp=(.*)$/m.exec(frames)?.[1]);
  const isLost = ({ shown }: Packet, at: number): boolean => at < key + MOST_REORDERING && shown < first;
  return packets.map((packet, at) => (isLost(packet, at) ? { ...packet, isHidden: true } : packet));
}

async function orientationInStream(file: VideoFile, packets: readonly Packet[]): Promise<number | undefined> {
  const key = Math.max(
    0,
    packets.findIndex(({ isKey }) => isKey),
  );
  return orientationIn(await ask(file, 'frame_side_data=displaymatrix', ['-read_intervals', `%+#${key + 1}`]));
}

export async function probeVideo(file: VideoFile, largestCounted: number = LARGEST_COUNTED): Promise<VideoHeader> {
  const isSmall = (await stat(file.path)).size <= largestCounted;
  const text = await ask(file, isSmall ? `${STREAM_ENTRIES}:${PACKET_ENTRIES}` : STREAM_ENTRIES);
  // The stream's fields come after those of the packets, which have a duration too.
  const ofStream = text.slice(text.lastIndexOf('codec_name='));
  const stating = (name: string): string => new RegExp(`^${name}=(.*)$`, 'm').exec(ofStream)?.[1] ?? '';
  const [codec, stated] = [stating('codec_name'), Number(stating('nb_frames')) || 0];
  if (codec === '') throw new Unreadable(`it has no video in it, or ${CUT_OFF}`);
  checkFrameCount(stated);
  const isForeign = stating('pix_fmt') === 'unknown' && !OWN_CODEC.test(codec);
  const external = isForeign
    ? await startExternal(file, codec === 'unknown' ? stating('codec_tag_string') : codec)
    : undefined;
  const field = (name: string): string => external?.firstFrame[name] ?? stating(name);
  const ratio = (name: string): number =>
    field(name)
      .split(/[:/]/)
      .map(Number)
      .reduce((over, under) => over / under);
  const [width, height, pixelFormat] = [Number(field('width')), Number(field('height')), field('pix_fmt')];
  if (pixelFormat === 'unknown') throw new Unreadable(`its video (${codec}) is damaged, or ${CUT_OFF}`);
  checkFrameSize(width, height);

  const [tick, rate, start] = [ratio('time_base'), ratio('avg_frame_rate'), Number(field('start_time'))];
  const duration = Number(field('duration')) || Number.NaN;
  // An edit list shortens the duration, and leaves the frames that it hides in the header's count.
  const isTrimmed = /mov/.test(field('format_name')) && stated - duration * rate > 0.5;
  const isCounted = isSmall || stated === 0 || isTrimmed;
  const packets = await shownPackets(file, isCounted && !isSmall ? await ask(file, PACKET_ENTRIES) : text);
  const kept = isCounted ? packets.filter(({ isHidden }) => !isHidden).length : stated;
  const allTicks = showingTicks(packets, 1 / (rate * tick));
  const lengthInFrames = (allTicks[allTicks.length - 1] - allTicks[0]) * tick * rate + 1;
  // DV is always interlaced, with its odd rows first, and seldom says so.
  const order = codec === 'dvvideo' && field('field_order') === 'unknown' ? 'bb' : field('field_order');
  const isInterlaced = /^[tb]{2}$/.test(order);
  // Camcorders may give each field a packet of its own.
  const areFields = isInterlaced && kept > 1.75 * (duration * rate || lengthInFrames);
  const count = areFields ? Math.ceil(kept / 2) : kept;
  if (count === 0) throw new Unreadable(CUT_OFF);
  checkFrameCount(count);
  // A trim may fall within a frame at each end.
  const missing = isTrimmed
    ? Math.min(stated - packets.length, Math.floor(duration * rate - lengthInFrames - 1))
    : stated - packets.length;
  const inStream = SELF_TURNING_CODEC.test(codec) ? await orientationInStream(file, packets) : undefined;
  const ticksOf = (listed: readonly Packet[]): number[] =>
    showingTicks(listed, 1 / (rate * tick)).filter((_, at) => !areFields || at % 2 === 0);
  let known = { packets, ticks: ticksOf(packets), frames: isCounted ? Number.POSITIVE_INFINITY : 0 };
  const times = async (wanted: number, signal?: AbortSignal): Promise<number[]> => {
    if (wanted > known.frames) {
      const limit = ['-read_intervals', `%+#${2 * wanted + MOST_REORDERING}`];
      const listed = await shownPackets(file, await ask(file, PACKET_ENTRIES, limit, signal));
      known = { packets: listed, ticks: ticksOf(listed).slice(0, wanted + 1), frames: wanted };
    }
    // Players count from whichever of sound and picture starts first. Sound before zero only primes its decoder.
    const zero = Math.min(known.ticks[0] * tick, Number.isNaN(start) ? Number.POSITIVE_INFINITY : Math.max(0, start));
    return known.ticks.map((shown) => shown * tick - zero);
  };
  const seek = (frame: number): Seek | undefined => {
    const shortcut = areFields ? undefined : shortcutTo(frame, known.packets, known.ticks);
    if (!shortcut) return undefined;
    const { key, shown } = shortcut;
    // A stream with no index is entered at any packet, which must come before the key frame.
    const hasIndex = /mov|matroska|avi/.test(field('format_name'));
    return { shown, seconds: hasIndex ? (key.shown + 0.25) * tick : (key.decoded || key.shown) * tick - 0.5 };
  };
  return {
    ...{ file, external, times, seek, width, height, count, codec, pixelFormat },
    orientation: inStream ?? orientationIn(ofStream) ?? 1,
    lost: isCounted ? Math.max(0, missing) : 0,
    colour: {
      transfer: field('color_transfer'),
      primaries: field('color_primaries'),
      matrix: field('color_space'),
      dolbyBase: field('dv_bl_signal_compatibility_id'),
    },
    bitsPerPixel: (8 * median(packets.map(({ bytes }) => bytes))) / (width * height),
    isFullRange: field('color_range') === 'pc',
    chromaSite: field('chroma_location'),
    firstField: isInterlaced ? Number(order[0] === 'b') : undefined,
    pixelAspect: ratio('sample_aspect_ratio') || 1,
  };
}
