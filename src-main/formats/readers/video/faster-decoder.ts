// The computer's own ffmpeg is several times as fast as the bundled one. It takes over a long read once it has shown
// that it gives the same bytes, so that a result does not depend on what is installed.

import type { VideoHeader } from './probe.ts';

type Frames = AsyncGenerator<Uint8Array>;

/** Their standards fix every decoded bit, so a few frames vouch for the rest. Others leave some rounding to the decoder. */
const EXACT_CODEC = /^(h264|hevc|vp[89]|ffv1|ffvhuff|huffyuv|utvideo|rawvideo)$/;
/** Fewer would be decoded before the program had started and been checked. */
const LEAST_PIXELS = 80e6;
const COMPARED_FRAMES = 3;

export function gainsFromFasterDecoder({ external, codec, width, height }: VideoHeader, frames: number): boolean {
  return (
    !external && EXACT_CODEC.test(codec) && frames > 2 * COMPARED_FRAMES && frames * width * height >= LEAST_PIXELS
  );
}

/**
 * The frames of `trusted`, most of which come from `faster` if its first ones are the same. `trusted` starts at any
 * frame, and takes over again wherever the other fails or ends.
 */
export async function* fromFaster(trusted: (first: number) => Frames, faster: Frames): Frames {
  const nextFaster = (): Promise<Uint8Array | undefined> =>
    faster.next().then(
      ({ value }) => value,
      () => undefined,
    );
  let given = 0;
  let agrees = true;
  try {
    for await (const bytes of trusted(0)) {
      const other: Uint8Array | undefined = agrees ? await nextFaster() : undefined;
      agrees = Boolean(other && Buffer.compare(bytes, other) === 0);
      yield bytes;
      if (++given === COMPARED_FRAMES && agrees) break;
    }
    if (!agrees || given < COMPARED_FRAMES) return;
    for (let bytes = await nextFaster(); bytes; bytes = await nextFaster(), given++) yield bytes;
  } finally {
    await faster.return(undefined);
  }
  yield* trusted(given);
}
