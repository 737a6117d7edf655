// From what the window has chosen to what the engine's sequences take, and back.

import { resolveSequenceSettings } from '../../../../src-core/sequence/sequence-settings.ts';
import { parseRegion } from '../../../../src-core/settings/values.ts';
import { type Clip, type ClipOptions, openClip } from '../../../formats/sequence/clip.ts';
import { timingOf } from '../../../formats/sequence/timing.ts';
import type { ClipPlan, ClipSummary } from '../../../protocol/clip.ts';
import type { SequenceJob, SequencePlan } from '../../sequence/plan.ts';
import { stemOf } from '../summaries.ts';

export function sequenceJobOf({ job: { inputs, settings, choices }, options }: ClipSummary): SequenceJob {
  return {
    input: { paths: inputs },
    settings: {
      ...settings,
      frames: options.range ?? undefined,
      // A still's reference is no mistake here, and deserves no warning.
      reference: options.stabilise ? settings.reference : undefined,
      channel: options.allChannels ? undefined : settings.channel,
    },
    sequence: resolveSequenceSettings(options),
    allChannels: options.allChannels,
    // The quality cut is for one still: it would leave holes in a clip.
    exclude: choices.excluded.flatMap(({ number, cut }) => (cut ? [] : String(number))),
  };
}

/** The input, in the channel that is shown. */
export function openInput(
  { input, settings, exclude }: SequenceJob,
  { allChannels }: Pick<ClipPlan, 'allChannels'>,
  onFiles?: ClipOptions['onFiles'],
): Promise<Clip> {
  return openClip(
    input,
    { ...settings, channel: allChannels?.guide ?? settings.channel },
    { margin: 0, exclude, onFiles },
  );
}

export function clipPlanOf(
  { width, height, ...plan }: SequencePlan,
  { settings }: SequenceJob,
  input: Clip,
  name: string | null,
): ClipPlan {
  const { roi, scale } = settings;
  return {
    ...plan,
    stem: stemOf(name ?? input.name),
    area: roi ? parseRegion(roi) : { x: 0, y: 0, width: width / scale, height: height / scale },
    timing: timingOf(plan.frames, input.all, Boolean(input.entries[0].source.isVideo)),
    recording: input.recording,
    pixelAspect: input.metadata.pixelAspect,
  };
}

export function sequencePlanOf(
  { area, channels, allChannels, interval, pixelSize, frames, look }: ClipPlan,
  scale: number,
): SequencePlan {
  return {
    width: scale * area.width,
    height: scale * area.height,
    channels,
    allChannels,
    interval,
    pixelSize,
    frames,
    look,
  };
}
