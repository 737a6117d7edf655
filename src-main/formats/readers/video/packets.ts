// When each frame of a video is shown, from its container's packets and with no decoding.

/** Times are in ticks of the stream's clock, and NaN where the container gives none. */
export interface Packet {
  readonly shown: number;
  readonly decoded: number;
  readonly duration: number;
  readonly isKey: boolean;
  /** The file's edit list trims it away. */
  readonly isTrimmed: boolean;
}

export const PACKET_ENTRIES = 'packet=pts,dts,duration,flags';

export function parsePackets(text: string): Packet[] {
  return Array.from(
    text.matchAll(/^pts=(.*)\ndts=(.*)\nduration=(.*)\nflags=(.*)$/gm),
    ([, pts, dts, duration, flags]) => ({
      shown: Number(pts),
      decoded: Number(dts),
      duration: Number(duration),
      isKey: flags.includes('K'),
      isTrimmed: flags.includes('D'),
    }),
  );
}

/** The ticks at which the frames are shown, rising. `usualStep` stands in for a duration that is not given. */
export function showingTicks(packets: readonly Packet[], usualStep: number): number[] {
  // AVI and MPEG program streams may give only the times of decoding, which keep the same pace.
  const areShown = packets.every(({ shown }) => Number.isFinite(shown));
  const ticks: number[] = [];
  let [splices, before, next, end] = [0, Number.NaN, 0, Number.NEGATIVE_INFINITY];
  for (const { shown, decoded, duration, isTrimmed } of packets) {
    const own = areShown ? shown : decoded;
    // The clock starts again where two streams were joined.
    if (decoded < before - usualStep) splices = end - own;
    if (Number.isFinite(decoded)) before = decoded;
    const tick = Number.isFinite(own) ? own + splices : next;
    next = tick + (duration || usualStep);
    end = Math.max(end, next);
    if (!isTrimmed) ticks.push(tick);
  }
  return ticks.sort((first, second) => first - second);
}
