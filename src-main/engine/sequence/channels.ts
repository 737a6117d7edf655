// One channel, or all of a file's side by side. The one that shows the most is the guide: the others take its cuts,
// its motion and its view, so that they stay in register.

import { InputError } from '../../../src-core/numeric/input-error.ts';
import { indexOfLeast } from '../../../src-core/numeric/statistics.ts';
import type { Job } from '../../../src-core/register/job.ts';
import type { Matching } from '../../../src-core/sequence/match-pair.ts';
import { CUT_CONTEXT } from '../../../src-core/sequence/shots.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { formatRegion } from '../../../src-core/settings/values.ts';
import { type Clip, type ClipOptions, openClip } from '../../formats/sequence/clip.ts';
import { noiseShares } from '../../formats/stack/channels.ts';
import { LEAST_LEARNT_ON } from './learn-camera.ts';
import { makeFrames, type SequenceFrame } from './make-frames.ts';
import type { SequenceJob } from './plan.ts';
import { type Survey, surveyClip } from './survey.ts';
import type { Making } from './window-job.ts';

interface Channel {
  readonly clip: Clip;
  readonly survey: Survey;
  readonly matching: Matching;
}

export interface Channels {
  readonly all: readonly Channel[];
  readonly guide: Channel;
}

export async function surveyChannels(
  { input, settings, sequence, exclude, allChannels }: SequenceJob,
  { workers, signal, meter, onFiles }: Pick<Making, 'workers' | 'signal' | 'meter'> & Pick<ClipOptions, 'onFiles'>,
): Promise<Channels> {
  const shares = allChannels && 'paths' in input ? await noiseShares(input.paths, settings, signal) : [];
  // Channels cannot follow one another into an average view.
  const each: Settings[] =
    shares.length > 1 ? shares.map((_, index) => ({ ...settings, channel: index + 1, view: 'reference' })) : [settings];
  const margin = Math.max(sequence.window, LEAST_LEARNT_ON) - 1 + CUT_CONTEXT;
  const all: Channel[] = [];
  for (const [index, own] of each.entries()) {
    const clip = await openClip(input, own, { margin, exclude, signal, onFiles: index === 0 ? onFiles : undefined });
    const roi = own.roi ?? (clip.picture && formatRegion(clip.picture));
    const matching = { settings: { ...own, roi }, pool: workers, signal, stackOf: clip.stackOf };
    const { length } = clip.entries;
    const survey = await surveyClip(clip, matching, (done) =>
      meter.step('surveying', index * length + done, each.length * length),
    );
    all.push({ clip, survey, matching });
  }
  if (new Set(all.map(({ survey }) => survey.entries.map(({ number }) => number).join())).size > 1)
    throw new InputError(
      `Some frames of ${all[0].clip.name} lack a channel: leave them out with --frames, or choose one channel.`,
    );
  return { all, guide: all[shares.length > 1 ? indexOfLeast(shares) : 0] };
}

function joined(frames: readonly SequenceFrame[], guide: SequenceFrame): SequenceFrame {
  const { report, shot } = guide;
  const ofOthers = frames.flatMap((frame, index) =>
    frame.report.warnings.flatMap((text) => (report.warnings.includes(text) ? [] : [`Channel ${index + 1}: ${text}`])),
  );
  const seconds = frames.reduce((sum, frame) => sum + frame.report.seconds, 0);
  const cameras = frames.map(({ shot: { blur, blurSigma, resolution, noiseLaw } }) => ({
    blur,
    blurSigma,
    resolution,
    noiseLaw,
  }));
  return {
    ...guide,
    allChannels: frames.map(({ mean, std }) => ({ mean, std })),
    report: { ...report, warnings: [...report.warnings, ...ofOthers], seconds },
    shot: { ...shot, allChannels: cameras },
  };
}

/** As `makeFrames`, with each frame's channels made in turn. */
export async function* makeChannels(
  { all, guide }: Channels,
  shared: Omit<Making, 'clip' | 'survey' | 'settings' | 'guidance'>,
  first: number,
): AsyncGenerator<SequenceFrame> {
  const jobs = new Map<string, Job>();
  const order = [guide, ...all.filter((channel) => channel !== guide)];
  const makers = order.map(({ clip, survey, matching: { settings } }, turn) => {
    const step: Making['meter']['step'] = (stage, done, total, share = 0) =>
      shared.meter.step(stage, done, total, (turn + share) / order.length);
    const own = { clip, settings, survey: { ...guide.survey, entries: survey.entries } };
    return makeFrames({ ...shared, ...own, meter: { step }, guidance: { jobs, follows: turn > 0 } }, first);
  });
  try {
    for (let index = first; index < shared.planned.length; index++) {
      const made: SequenceFrame[] = [];
      for (const maker of makers) made.push((await maker.next()).value);
      jobs.clear();
      yield made.length === 1
        ? made[0]
        : joined(
            all.map((channel) => made[order.indexOf(channel)]),
            made[0],
          );
    }
  } finally {
    for (const maker of makers) await maker.return(undefined);
  }
}
