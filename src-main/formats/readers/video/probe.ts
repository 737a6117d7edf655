import { stat } from 'node:fs/promises';
import { CUT_OFF, Unreadable } from '../../file-errors.ts';
import { checkFrameCount, checkFrameSize, MAX_FRAME_PIXELS } from '../../limits.ts';
import { INPUT, OUTPUT, runFfmpeg } from './ffmpeg.ts';
import type { ColourTags } from './hdr.ts';
import { lateKeyFrame, PACKET_ENTRIES, type Packet, parsePackets, shortcutTo, showingTicks } from './packets.ts';

/** Where to enter the file, on its own clock, and the tick by which the wanted frame is then known. */
export interface Seek {
  readonly seconds: number;
  readonly shown: number;
}

export interface VideoHeader {
  /** Upright. */
  readonly width: number;
  readonly height: number;
  readonly count: number;
  /** Frames that the header promises, and the file does not hold. */
  readonly lost: number;
  readonly codec: string;
  /** FFmpeg's name for it. */
  readonly pixelFormat: string;
  readonly colour: ColourTags;
  /** Of interlaced video: whether the even or the odd rows were taken first, and if turning has made them columns. */
  readonly fields?: { readonly first: number; readonly areColumns: boolean };
  /** A pixel's width over its height, upright. */
  readonly pixelAspect: number;
  /** When each frame is shown, in seconds from the start of the file, for at least the first `count`. */
  times(count: number, signal?: AbortSignal): Promise<number[]>;
  /** Undefined where the way to a frame is to decode all before it. */
  seek(frame: number): Seek | undefined;
}

/** A frame that is cut off is dropped, not patched up. `V` is video that is not a cover picture. */
export const INPUT_OPTIONS = [
  ...['-format_whitelist', 'avi,mov,matroska,apng,mpegts,mpeg,mpegvideo,asf', '-fflags', '+discardcorrupt'],
  ...['-max_pixels', String(MAX_FRAME_PIXELS)],
];
export const FIRST_VIDEO = 'V:0';
/** Counting frames reads the whole file. Above this size, the header's count is trusted. */
const LARGEST_COUNTED = 2 ** 30;
const STREAM_ENTRIES =
  'stream=codec_name,width,height,pix_fmt,color_transfer,color_primaries,color_space,field_order,nb_frames,sample_aspect_ratio,avg_frame_rate,time_base,duration:stream_side_data=rotation,dv_bl_signal_compatibility_id:format=format_name,start_time';
/** No frame is stored further than this from its place in the order of showing. */
const MOST_REORDERING = 64;

async function ask(path: string, entries: string, more: readonly string[] = [], signal?: AbortSignal): Promise<string> {
  const options = ['-v', 'quiet', '-select_streams', FIRST_VIDEO, '-show_entries', entries, '-of', 'default=nw=1'];
  const command = [...options, ...more, ...INPUT_OPTIONS, '-o', OUTPUT, INPUT];
  let text = '';
  for await (const piece of runFfmpeg({ program: 'ffprobe', path, arguments: command, pieceBytes: 2 ** 16, signal })) {
    text += Buffer.from(piece).toString('latin1');
  }
  return text;
}

/** Only the decoder knows which frames it can show of those before the first key frame. */
async function shownPackets(path: string, listing: string): Promise<Packet[]> {
  const packets = parsePackets(listing);
  const key = lateKeyFrame(packets);
  if (key === undefined) return packets;
  const frames = await ask(path, 'frame=best_effort_timestamp', ['-read_intervals', `%+#${key + 16}`]);
  const first = Number(/^best_effort_timestamp=(.*)$/m.exec(frames)?.[1]);
  const isLost = ({ shown }: Packet, at: number): boolean => at < key + MOST_REORDERING && shown < first;
  return packets.map((packet, at) => (isLost(packet, at) ? { ...packet, isHidden: true } : packet));
}

export async function probeVideo(path: string): Promise<VideoHeader> {
  const isSmall = (await stat(path)).size <= LARGEST_COUNTED;
  const text = await ask(path, isSmall ? `${STREAM_ENTRIES}:${PACKET_ENTRIES}` : STREAM_ENTRIES);
  const field = (name: string): string => new RegExp(`^${name}=(.*)$`, 'm').exec(text)?.[1] ?? '';
  const [codec, pixelFormat, stated] = [field('codec_name'), field('pix_fmt'), Number(field('nb_frames')) || 0];
  if (codec === '') throw new Unreadable(`it has no video in it, or ${CUT_OFF}`);
  const [width, height] = [Number(field('width')), Number(field('height'))];
  checkFrameSize(width, height);
  checkFrameCount(stated);

  const isCounted = isSmall || stated === 0;
  const packets = await shownPackets(path, isCounted && !isSmall ? await ask(path, PACKET_ENTRIES) : text);
  const kept = isCounted ? packets.filter(({ isHidden }) => !isHidden).length : stated;
  const ratio = (name: string): number =>
    field(name)
      .split(/[:/]/)
      .map(Number)
      .reduce((over, under) => over / under);
  // DV is always interlaced, with its odd rows first, and seldom says so.
  const order = codec === 'dvvideo' && field('field_order') === 'unknown' ? 'bb' : field('field_order');
  const isInterlaced = /^[tb]{2}$/.test(order);
  // Camcorders may give each field a packet of its own.
  const areFields = isInterlaced && kept > 1.75 * Number(field('duration')) * ratio('avg_frame_rate');
  const count = areFields ? Math.ceil(kept / 2) : kept;
  if (count === 0) throw new Unreadable(CUT_OFF);
  checkFrameCount(count);
  if (pixelFormat === 'unknown')
    throw new Unreadable(`its video (${codec}) cannot be decoded; convert it to H.264 or to images`);
  const turned = Math.abs(Number(field('rotation'))) % 180 === 90;
  const rotation = (Number(field('rotation')) + 360) % 360;
  const isReversed = rotation === 180 || rotation === 270;
  const aspect = ratio('sample_aspect_ratio') || 1;
  const [tick, rate, start] = [ratio('time_base'), ratio('avg_frame_rate'), Number(field('start_time'))];
  const ticksOf = (listed: readonly Packet[]): number[] =>
    showingTicks(listed, 1 / (rate * tick)).filter((_, at) => !areFields || at % 2 === 0);
  let known = { packets, ticks: ticksOf(packets), frames: isCounted ? Number.POSITIVE_INFINITY : 0 };
  const times = async (wanted: number, signal?: AbortSignal): Promise<number[]> => {
    if (wanted > known.frames) {
      const limit = ['-read_intervals', `%+#${2 * wanted + MOST_REORDERING}`];
      const listed = await shownPackets(path, await ask(path, PACKET_ENTRIES, limit, signal));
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
    times,
    seek,
    width: turned ? height : width,
    height: turned ? width : height,
    count,
    lost: isCounted ? Math.max(0, stated - packets.length) : 0,
    codec,
    pixelFormat,
    colour: {
      transfer: field('color_transfer'),
      primaries: field('color_primaries'),
      matrix: field('color_space'),
      dolbyBase: field('dv_bl_signal_compatibility_id'),
    },
    fields: isInterlaced ? { first: Number((order[0] === 'b') !== isReversed), areColumns: turned } : undefined,
    pixelAspect: turned ? 1 / aspect : aspect,
  };
}
