const LEAST_SECONDS = 1;
const LEAST_FRACTION = 0.02;

/** Extrapolates from the progress so far, without counting pauses. */
export class TimeLeft {
  private start = performance.now();
  private pausedAt: number | null = null;

  pause(): void {
    this.pausedAt ??= performance.now();
  }

  resume(): void {
    if (this.pausedAt !== null) this.start += performance.now() - this.pausedAt;
    this.pausedAt = null;
  }

  /** Null while it is too early to say. */
  secondsLeft(fraction: number): number | null {
    const seconds = ((this.pausedAt ?? performance.now()) - this.start) / 1000;
    return seconds < LEAST_SECONDS || fraction < LEAST_FRACTION ? null : (seconds * (1 - fraction)) / fraction;
  }
}
