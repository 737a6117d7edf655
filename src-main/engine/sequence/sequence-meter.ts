export type SequenceStage = 'surveying' | 'steadying' | 'learning' | 'frames' | 'writing';

export interface SequenceProgress {
  readonly stage: SequenceStage;
  /** Frames: those looked at in the first two stages, and those finished from then on. */
  readonly done: number;
  readonly total: number;
  /** The share of the results that is made, from 0 to 1. Absent in the first two stages. */
  readonly fraction?: number;
  /** Of those stages, each for itself, and then of the whole. Null while it is too early to say. */
  readonly secondsLeft: number | null;
}

/** In frames. The stages within one keep no even pace. */
const LEAST_DONE = 0.3;

/** Times the stages, and tells the time left from the pace of this run's own frames. */
export class SequenceMeter {
  private readonly spent: Partial<Record<SequenceStage, number>> = {};
  private stage: SequenceStage = 'surveying';
  private since = performance.now();
  private resumedAt?: number;

  constructor(private readonly onProgress?: (progress: SequenceProgress) => void) {}

  /** `share` is that of the frame under way. */
  step(stage: SequenceStage, done: number, total: number, share: number = 0): void {
    const spent = this.seconds();
    this.stage = stage;
    const isMaking = stage !== 'surveying' && stage !== 'steadying';
    if (isMaking) this.resumedAt ??= done;
    const made = done + share - (isMaking ? Number(this.resumedAt) : 0);
    const seconds = spent[isMaking ? 'frames' : stage] ?? 0;
    const secondsLeft = made >= LEAST_DONE && stage !== 'writing' ? (seconds * (total - done - share)) / made : null;
    this.onProgress?.({ stage, done, total, ...(isMaking && { fraction: (done + share) / total }), secondsLeft });
  }

  /** The time of each stage so far. */
  seconds(): Readonly<Record<string, number>> {
    const now = performance.now();
    this.spent[this.stage] = (this.spent[this.stage] ?? 0) + (now - this.since) / 1000;
    this.since = now;
    return { ...this.spent };
  }
}
