import type { Progress, Stage } from '../../src-core/execute/run.ts';
import type { WindowState } from '../../src-main/protocol/state.ts';
import { counted, duration, percent } from '../session/format.ts';

const STAGE_NAMES: Readonly<Record<Stage, string>> = {
  reading: 'Reading frames',
  registering: 'Registering frames',
  learning: 'Measuring blur and noise',
  'warming up': 'Refining the image',
  sampling: 'Sampling',
  tiles: 'Reconstructing tiles',
  writing: 'Writing',
};

const LARGE_RESULT = 3e6;

export interface Status {
  readonly headline: string;
  readonly detail: string;
  /** For the progress bar. Absent when nothing is under way. */
  readonly fraction?: number;
}

const OUTDATED: Readonly<Record<NonNullable<WindowState['outdated']>, Status>> = {
  settings: { headline: 'Settings changed', detail: 'Press Start to apply them.' },
  frames: { headline: 'Frames changed', detail: 'This result is of other frames or shifts. Press Start to use these.' },
  files: {
    headline: 'Files changed',
    detail: 'They are not those that this result was made from. Press Start to use them.',
  },
};

function steps({ stage, done, total }: Progress): string {
  // These stages count in hundredths, which the bar already shows.
  if (stage === 'learning' || stage === 'warming up') return '';
  return total > 1 ? `${done.toLocaleString('en')} of ${total.toLocaleString('en')}` : '';
}

function sentence(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

function invitation({ stack, settings }: WindowState): string {
  const pixels = (stack?.area.width ?? 0) * (stack?.area.height ?? 0) * settings.scale ** 2;
  const large = !settings.roi && pixels > LARGE_RESULT;
  return large ? 'Press Start, or choose a region first for a quick look.' : 'Press Start. There is nothing to tune.';
}

export function describeStatus(state: WindowState): Status {
  const { preparing, run, progress, outdated } = state;
  if (preparing) {
    const detail = sentence(steps(preparing), state.waitingToStart && 'the run starts next');
    return { headline: STAGE_NAMES[preparing.stage], detail, fraction: preparing.done / (preparing.total || 1) };
  }
  if (state.fault) return { headline: 'The frames are not ready', detail: '' };
  if (!run) return { headline: 'Ready', detail: invitation(state) };
  if (run.status === 'interrupted')
    return { headline: 'Interrupted', detail: 'This is the last estimate. Press Start to run again.' };
  if (run.status === 'finished') {
    if (outdated) return OUTDATED[outdated];
    const { reading: _, registering: __, ...stages } = run.report?.seconds ?? {};
    const seconds = Object.values(stages).reduce((sum, part) => sum + part, 0);
    const reach = run.unreached > 0 && `${percent(run.unreached)} of the picture was not reached`;
    const detail = sentence(reach || counted(run.report?.sampler.samples ?? 0, 'sample'), duration(seconds));
    return { headline: run.stoppedEarly ? 'Stopped' : 'Finished', detail };
  }
  const fraction = progress?.fraction ?? 0;
  const stage = progress ? STAGE_NAMES[progress.stage] : 'Starting';
  if (run.status === 'running') {
    const left = progress?.secondsLeft ? `${duration(progress.secondsLeft)} left` : null;
    return { headline: stage, detail: sentence(progress && steps(progress), left), fraction };
  }
  const headline = { pausing: 'Pausing', paused: 'Paused', stepping: 'Making one sweep', stopping: 'Stopping' }[
    run.status
  ];
  return { headline, detail: sentence(stage, progress && steps(progress)), fraction };
}
