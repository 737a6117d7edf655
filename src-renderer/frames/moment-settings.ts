import { chooseFrames, formatTime, referenceByTime, type Timed } from '../../src-core/settings/times.ts';

const brief = (seconds: number): string => formatTime(seconds).replace(/\.?0+(s?)$/, '$1');

/** The settings that take `chosen` of `all` the frames: by time, unless times would not choose exactly those. */
export function settingsFor(
  all: readonly Timed[],
  chosen: readonly Timed[],
  reference: Timed,
): { frames: string; reference: string | number } {
  const [first, last] = [chosen[0], chosen[chosen.length - 1]];
  const byNumber = { frames: `${first.number}-${last.number}`, reference: reference.number };
  const [from = -1, at = -1, to = -1] = [first.time, reference.time, last.time];
  if (from < 0 || at < from || to < at) return byNumber;
  const byTime = { frames: `${brief(from)}-${brief(to)}`, reference: brief(at) };
  const isExact =
    chooseFrames(byTime.frames, all, '')
      .map(({ number }) => number)
      .join() === chosen.map(({ number }) => number).join() && referenceByTime(byTime, all, '') === reference;
  return isExact ? byTime : byNumber;
}
