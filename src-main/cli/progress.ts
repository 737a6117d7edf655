import type { RunEvent, Progress as RunProgress } from '../../src-core/execute/run.ts';
import type { SequenceProgress } from '../engine/sequence/sequence-meter.ts';
import { formatDuration, printable } from './terminal-text.ts';

type Progress = RunProgress | SequenceProgress;
type Stage = Progress['stage'];

export interface ProgressDisplay {
  update(progress: Progress): void;
  /** For a run's `onEvent`. */
  onEvent(event: RunEvent): void;
  /** Clears the bar. Call it before printing anything else. */
  finish(): void;
}

export interface ProgressOptions {
  readonly quiet?: boolean;
  /** Goes before each line. */
  readonly label?: string;
  readonly stream?: Pick<NodeJS.WriteStream, 'isTTY' | 'columns'> & { write(text: string): unknown };
  /** The time in milliseconds. */
  readonly now?: () => number;
}

const STAGE_NAMES: Readonly<Record<Stage, string>> = {
  reading: 'Reading',
  registering: 'Registering',
  learning: 'Learning blur and noise',
  'warming up': 'Warming up',
  sampling: 'Sampling',
  tiles: 'Sampling tiles',
  writing: 'Writing',
  surveying: 'Looking for cuts',
  steadying: 'Following the view',
  frames: 'Frames done:',
};
/** The steps of these stages are nothing that a user could count. */
const UNCOUNTED: readonly Stage[] = ['learning', 'warming up', 'writing'];
const BAR_CELLS = 24;
const BAR_INTERVAL_MS = 80;
const LINE_INTERVAL_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';

function bar(share: number): string {
  const filled = Math.round(Math.min(1, Math.max(0, share)) * BAR_CELLS);
  return '█'.repeat(filled) + '░'.repeat(BAR_CELLS - filled);
}

/** Progress and the time left, on standard error: a bar on a terminal, plain lines elsewhere. */
export function createProgress(options: ProgressOptions = {}): ProgressDisplay {
  const { quiet, label, stream = process.stderr, now = (): number => performance.now() } = options;
  const isTerminal = stream.isTTY && process.env.TERM !== 'dumb';
  let shown: { stage: Stage; time: number } | undefined;
  // The pace is measured over the whole reconstruction once it has started, and over each stage before that.
  let origin: { span: Stage | 'run'; time: number; share: number } | undefined;

  function update(progress: Progress): void {
    const { stage, done, total, fraction } = progress;
    if (quiet) return;
    const time = now();
    const share = fraction ?? (total > 0 ? done / total : 0);
    const span = fraction === undefined ? stage : 'run';
    if (origin?.span !== span || share < origin.share) origin = { span, time, share };
    if (shown?.stage === stage && time - shown.time < (isTerminal ? BAR_INTERVAL_MS : LINE_INTERVAL_MS)) return;
    shown = { stage, time };

    const byPace = share > origin.share ? (((time - origin.time) / 1000) * (1 - share)) / (share - origin.share) : null;
    const secondsLeft = 'secondsLeft' in progress ? progress.secondsLeft : byPace;
    const left = secondsLeft !== null && share < 1 ? `${formatDuration(secondsLeft)} left` : '';
    const steps = total > 1 && !UNCOUNTED.includes(stage) ? ` ${done} of ${total}` : '';
    const text = `${label ? `${printable(label)}: ` : ''}${STAGE_NAMES[stage]}${steps}${left && `, ${left}`}`;
    if (isTerminal) stream.write(CLEAR_LINE + `${bar(share)} ${text}`.slice(0, (stream.columns || 80) - 1));
    else stream.write(`${text}\n`);
  }

  return {
    update,
    onEvent(event: RunEvent): void {
      if (event.type === 'progress') update(event.progress);
    },
    finish(): void {
      if (isTerminal && shown) stream.write(CLEAR_LINE);
      shown = undefined;
    },
  };
}
