import type { SequenceReport } from '../../src-core/sequence/sequence-report.ts';
import { resolveSequenceSettings, type SequenceSettings } from '../../src-core/sequence/sequence-settings.ts';
import { resolveSettings, type SettingsInput } from '../../src-core/settings/settings.ts';
import type { SequenceFrame } from '../engine/sequence/make-frames.ts';
import { reconstructSequence as run } from '../engine/sequence/reconstruct-sequence.ts';
import type { SequenceProgress } from '../engine/sequence/sequence-meter.ts';
import { hashArrays, type Input, sortInput } from './input.ts';
import { ownCopy } from './reconstruction.ts';

export interface SequenceOptions extends Omit<SettingsInput, 'channel'>, Partial<SequenceSettings> {
  readonly channel?: number | 'all';
  /** A folder for the files that `resolvent sequence` writes. Frames that an interrupted run left there are not yielded again. */
  readonly out?: string;
  readonly force?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: SequenceProgress) => void;
}

/** It can be iterated once. Each frame is made when it is asked for, and leaving the loop frees the threads. */
export interface Sequence extends AsyncIterableIterator<SequenceFrame> {
  /** Undefined until the loop has run to its end. */
  readonly report: SequenceReport | undefined;
}

function unshared<Pictures extends Pick<SequenceFrame, 'mean' | 'std' | 'allChannels'>>(pictures: Pictures): Pictures {
  const { mean, std, allChannels } = pictures;
  return {
    ...pictures,
    mean: ownCopy(mean),
    std: ownCopy(std),
    ...(allChannels && { allChannels: allChannels.map(unshared) }),
  };
}

/** Gives each frame of a clip its posterior mean and deviation. Wrong settings throw at once; wrong frames, in the loop. */
export function reconstructSequence(input: Input, options: SequenceOptions = {}): Sequence {
  const { out, force, signal, onProgress, window, stabilise, fps, data, channel, ...others } = options;
  const allChannels = channel === 'all';
  const given = allChannels || channel === undefined ? others : { ...others, channel };
  const [settings, sequence] = [resolveSettings(given), resolveSequenceSettings({ window, stabilise, fps, data })];
  const destination = out === undefined ? undefined : { folder: out, force };
  let report: SequenceReport | undefined;
  async function* frames(): AsyncGenerator<SequenceFrame, void> {
    const steps = run(
      { input: { ...sortInput(input), records: hashArrays(input) }, settings, sequence, allChannels },
      { destination, signal, onProgress },
    );
    try {
      let step = await steps.next();
      for (; !step.done; step = await steps.next()) yield unshared(step.value);
      report = step.value;
    } finally {
      await steps.return(undefined as never);
    }
  }
  return Object.defineProperty(frames(), 'report', {
    get: () => report,
  }) as AsyncIterableIterator<SequenceFrame> as Sequence;
}
