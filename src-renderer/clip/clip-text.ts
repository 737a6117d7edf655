// A clip's progress and state, in words.

import type { ClipProgress, ClipSummary } from '../../src-main/protocol/clip.ts';
import type { WindowState } from '../../src-main/protocol/state.ts';
import { counted, duration } from '../session/format.ts';
import type { Status } from '../shell/status-text.ts';

const STAGE_NAMES: Readonly<Record<ClipProgress['stage'], string>> = {
  surveying: 'Looking through the clip',
  steadying: 'Steadying the view',
  learning: 'Measuring blur and noise',
  frames: 'Reconstructing frames',
  writing: 'Making the video',
};

function outOf(done: number, total: number): string {
  return `${done.toLocaleString('en')} of ${counted(total, 'frame')}`;
}

/** Whether the clip was made with other settings or frames than those now chosen. */
export function isOutdated({ job }: ClipSummary, { inputs, settings, choices }: WindowState): boolean {
  const names = Object.keys({ ...settings, ...job.settings }) as (keyof typeof settings)[];
  const unticked = ({ excluded }: typeof choices): string[] =>
    excluded.flatMap(({ name, cut }) => (cut ? [] : name)).sort();
  return (
    names.some((name) => name !== 'threads' && name !== 'frames' && settings[name] !== job.settings[name]) ||
    JSON.stringify([inputs, unticked(choices)]) !== JSON.stringify([job.inputs, unticked(job.choices)])
  );
}

/** Null where the still has more to say. */
export function clipStatus(state: WindowState, isShown: boolean): Status | null {
  const { clip, clipPlan, clipProgress } = state;
  if (clip && clipProgress) {
    const { stage, done, total, fraction, secondsLeft } = clipProgress;
    if (clip.status === 'stopping') return { headline: 'Stopping', detail: '', fraction };
    const steps = total > 0 && stage !== 'writing' ? [`${outOf(done, total)} done`] : [];
    const left = secondsLeft ? [`${duration(secondsLeft)} left`] : [];
    return { headline: STAGE_NAMES[stage], detail: [...steps, ...left].join(' · '), fraction };
  }
  if (!clip || !clipPlan || !isShown || state.busy || state.preparing) return null;
  if (clip.status === 'stopped')
    return {
      headline: 'Stopped',
      detail: `${outOf(clip.done, clipPlan.frames.length)} finished. Continue makes the rest.`,
    };
  if (isOutdated(clip, state))
    return { headline: 'Settings changed', detail: 'Press Every frame to apply them to the clip.' };
  const { window, stabilise } = clip.options;
  return {
    headline: 'Finished',
    detail: `${counted(clip.done, 'frame')} · a window of ${window}${stabilise ? ' · stabilised' : ''}`,
  };
}

export function unsavedClipText({ done }: ClipSummary): string {
  return `The clip of ${counted(done, 'frame')} has not been exported.`;
}
