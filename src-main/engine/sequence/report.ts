import { type InputRecord, missingHashWarnings } from '../../../src-core/report/record.ts';
import type { SequenceReport, VideoReport } from '../../../src-core/sequence/sequence-report.ts';
import { formatNumbers, gatherWarnings } from '../../../src-core/sequence/sequence-report.ts';
import { resolveSequenceSettings } from '../../../src-core/sequence/sequence-settings.ts';
import type { Clip } from '../../formats/sequence/clip.ts';
import type { Finished } from '../../formats/sequence/sequence-folder.ts';
import { intervalOf } from '../../formats/sequence/timing.ts';
import { runVersions } from '../reconstruct-stack.ts';
import { commandFor, type PassingFolders } from '../record-run.ts';
import type { SequenceJob, SequencePlan } from './plan.ts';

export interface SequenceOutcome extends Pick<SequenceReport, 'resumedFrames' | 'warnings' | 'seconds'> {
  readonly finished: readonly Finished[];
  readonly inputs: readonly InputRecord[];
  readonly video?: VideoReport;
}

const SAYINGS = {
  uneven:
    "The frames are not evenly spaced in time. The TIFFs state their mean interval, and report.json has each one's time.",
  reference: 'The reference was not used, since each frame is its own. With stabilising, it names the view to hold.',
  held: 'The view is held. Where a frame does not reach, the video is black and the values are NaN.',
  timed: 'Each frame was sampled for a limited time, so the deviations will differ a little.',
};

function optionsOf({ sequence: { window, stabilise, fps, data }, exclude = [], allChannels }: SequenceJob): string[] {
  return [
    ...(allChannels ? ['--channel', 'all'] : []),
    ...(window === resolveSequenceSettings({}).window ? [] : ['--window', `${window}`]),
    ...(stabilise ? ['--stabilise'] : []),
    ...(fps === undefined ? [] : ['--fps', `${fps}`]),
    ...(data ? [] : ['--no-data']),
    ...exclude.flatMap((frame) => ['--exclude', frame]),
  ];
}

export async function reportSequence(
  job: SequenceJob,
  clip: Clip,
  { frames: planned, look: _, ...shape }: SequencePlan,
  { finished, inputs, video, resumedFrames, warnings, seconds }: SequenceOutcome,
  folders: PassingFolders,
): Promise<SequenceReport> {
  const { input, settings, sequence } = job;
  const frames = finished.map(({ frame }) => frame);
  const leftOut = clip.leftOut();
  const lacking = formatNumbers(leftOut.map(({ number }) => number));
  const parts = { command: 'sequence', inputs: 'paths' in input ? input.paths : [], settings, options: optionsOf(job) };
  const { startTime } = clip.metadata;
  return {
    format: 1,
    kind: 'sequence',
    ...shape,
    ...(startTime && { startTime }),
    ...(video && { video }),
    resumedFrames,
    shots: finished.flatMap(({ shot }) => shot ?? []),
    frames,
    leftOut,
    notes: [
      ...clip.notes,
      ...(shape.allChannels
        ? [
            `All ${shape.allChannels.count} channels are in the TIFFs. The video and the figures are those of channel ${shape.allChannels.guide}, which gave the motion.`,
          ]
        : []),
      ...(sequence.stabilise ? [SAYINGS.held] : []),
    ],
    warnings: [
      ...clip.warnings,
      ...(lacking ? [`No result was made for frame ${lacking}. ${leftOut[0].name}: ${leftOut[0].reason}`] : []),
      ...(video && sequence.data && intervalOf(planned)?.isEven === false ? [SAYINGS.uneven] : []),
      ...(settings.reference !== undefined && !sequence.stabilise ? [SAYINGS.reference] : []),
      ...gatherWarnings(frames),
      ...warnings,
      ...missingHashWarnings(inputs),
    ],
    settings: { ...settings, ...sequence },
    versions: runVersions(),
    seconds,
    inputs,
    ...(await commandFor(parts, folders, settings.maxSeconds === undefined ? [] : [SAYINGS.timed])),
  };
}
