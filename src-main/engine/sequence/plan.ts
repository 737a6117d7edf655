import { createHash } from 'node:crypto';
import type { Look } from '../../../src-core/image/look.ts';
import type { PlannedFrame, SequenceReport } from '../../../src-core/sequence/sequence-report.ts';
import type { SequenceSettings } from '../../../src-core/sequence/sequence-settings.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import type { ClipInput } from '../../formats/sequence/clip.ts';
import type { FolderLayout } from '../../formats/sequence/sequence-folder.ts';
import { intervalOf, timingOf } from '../../formats/sequence/timing.ts';
import { mapSettingPaths } from '../../project/stored-paths.ts';
import { VERSION } from '../../version.ts';
import type { Channels } from './channels.ts';

export interface SequenceJob {
  readonly input: ClipInput;
  readonly settings: Settings;
  readonly sequence: SequenceSettings;
  /** Every channel of files that have several, in place of the `channel` setting. */
  readonly allChannels?: boolean;
  /** Frames that get no result and serve no other: names, or numbers from 1. */
  readonly exclude?: readonly string[];
}

/** What is known before the first frame is made. */
export interface SequencePlan
  extends Pick<SequenceReport, 'width' | 'height' | 'channels' | 'allChannels' | 'interval' | 'pixelSize'> {
  readonly frames: readonly PlannedFrame[];
  /** How the video shows the mean. */
  readonly look: Look;
}

export function planOf({ settings }: SequenceJob, { all, guide }: Channels): SequencePlan {
  const { clip, survey } = guide;
  const { entries, shots, region, channels, look } = survey;
  const { scale } = settings;
  const frames = shots.flatMap(({ chosen }, shot) =>
    chosen.map((at) => {
      const { name, number, time } = entries[at];
      return { name, number, ...(time !== undefined && { time }), shot: shot + 1 };
    }),
  );
  const { pixelSize, pixelAspect = 1 } = clip.metadata;
  const size = settings.pixelSize ? [settings.pixelSize, settings.pixelSize / pixelAspect] : pixelSize;
  return {
    width: scale * region.width,
    height: scale * region.height,
    channels,
    ...(all.length > 1 && { allChannels: { count: all.length, guide: all.indexOf(guide) + 1 } }),
    interval: intervalOf(frames)?.seconds ?? null,
    pixelSize: size ? [size[0] / scale, size[1] / scale] : null,
    frames,
    look,
  };
}

export function layoutOf(
  { settings, sequence }: SequenceJob,
  { all, guide }: Channels,
  plan: SequencePlan,
): FolderLayout {
  const { clip, survey } = guide;
  const { pixelAspect } = clip.metadata;
  // Side files count by their content, which is in the digest, and so may move. The threads change no pixel.
  const decisive = { ...mapSettingPaths(settings, () => 'file'), ...sequence, threads: undefined };
  const fingerprint = createHash('sha256').update(
    JSON.stringify([VERSION, all.map((channel) => channel.survey.digest), decisive, plan, pixelAspect]),
  );
  return {
    ...plan,
    channels: all.length * plan.channels,
    pixelAspect,
    recording: clip.recording,
    timing: timingOf(plan.frames, clip.all, Boolean(survey.entries[0].source.isVideo), sequence.fps),
    fingerprint: fingerprint.digest('hex'),
    data: sequence.data,
  };
}
