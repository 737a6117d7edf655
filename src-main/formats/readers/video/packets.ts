// When each frame of a video is shown, and where its decoding can begin, from its container's packets.

/** Times are in ticks of the stream's clock, and NaN where the container gives none. */
export interface Packet {
  readonly shown: number;
  readonly decoded: number;
  readonly duration: number;
  readonly bytes: number;
  readonly isKey: boolean;
  /** The file's edit list trims it away, or it needs frames from before the file's start. */
  readonly isHidden: boolean;
}

export const PACKET_ENTRIES = 'packet=pts,dts,duration,size,flags';

export function parsePackets(text: string): Packet[] {
  const lines = /^pts=(.*)\ndts=(.*)\nduration=(.*)\nsize=(.*)\nflags=(.*)$/gm;
  return Array.from(text.matchAll(lines), ([, pts, dts, duration, size, flags]) => ({
    shown: Number(pts),
    decoded: Number(dts),
    duration: Number(duration),
    bytes: Number(size),
    isKey: flags.includes('K'),
    isHidden: flags.includes('D'),
  }));
}

/** AVI and MPEG program streams may give only the times of decoding, which keep the same pace. */
function areAllStamped(packets: readonly Packet[]): boolean {
  return packets.every(({ shown }) => Number.isFinite(shown));
}

/** The ticks at which the frames are shown, rising. `usualStep` stands in for a duration that is not given. */
export function showingTicks(packets: readonly Packet[], usualStep: number): number[] {
  const isStamped = areAllStamped(packets);
  const ticks: number[] = [];
  let [splices, before, next, end] = [0, Number.NaN, 0, Number.NEGATIVE_INFINITY];
  for (const { shown, decoded, duration, isHidden } of packets) {
    const own = isStamped ? shown : decoded;
    // The clock starts again where two streams were joined.
    if (decoded < before - usualStep && !isHidden) splices = end - own;
    if (Number.isFinite(decoded) && !isHidden) before = decoded;
    const tick = Number.isFinite(own) ? own + splices : next;
    next = tick + (duration || usualStep);
    if (isHidden) continue;
    end = Math.max(end, next);
    ticks.push(tick);
  }
  return ticks.sort((first, second) => first - second);
}

/** A bare stream has no times to tell which frames before its first key frame are shown. None are. */
export function fromFirstKey(packets: readonly Packet[]): Packet[] {
  const key = packets.findIndex(({ isKey }) => isKey);
  const isUntimed = ({ shown, decoded }: Packet): boolean => Number.isNaN(shown) && Number.isNaN(decoded);
  return packets.map((packet, at) => (at < key && isUntimed(packet) ? { ...packet, isHidden: true } : packet));
}

/** The place of the first key frame, if some frame is shown before it, as in a recording that starts in mid-stream. */
export function lateKeyFrame(packets: readonly Packet[]): number | undefined {
  const key = packets.findIndex(({ isKey }) => isKey);
  const isEarlier = ({ shown, isHidden }: Packet): boolean => !isHidden && shown < packets[key].shown;
  return key >= 0 && packets.slice(0, key + 32).some(isEarlier) ? key : undefined;
}

/** Decoding from the key frame `key` gives the wanted frame at the tick `shown`. */
export interface Shortcut {
  readonly key: Packet;
  readonly shown: number;
}

/** Decoding fewer frames than this costs less than a shortcut that fails. */
const LEAST_SKIPPED = 32;

/** Undefined unless each frame has a time of its own to be known by. `ticks` are the packets' `showingTicks`. */
export function shortcutTo(frame: number, packets: readonly Packet[], ticks: readonly number[]): Shortcut | undefined {
  const shown = ticks[frame];
  const isOrderly = (packet: Packet, at: number): boolean => !(packet.decoded <= packets[at - 1]?.decoded);
  if (shown === ticks[frame - 1] || !areAllStamped(packets) || !packets.every(isOrderly)) return undefined;
  const key = packets.findLast((packet) => packet.isKey && packet.shown <= shown);
  return key && key.shown >= ticks[LEAST_SKIPPED] ? { key, shown } : undefined;
}
