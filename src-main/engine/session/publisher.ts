import type { EngineEvent } from '../../protocol/messages.ts';
import type { EngineState } from '../../protocol/state.ts';

const PROGRESS_INTERVAL_MS = 100;

/** Runs `work` at once, or else once its last wait is over. `work` gives the next wait, in milliseconds. */
export class Throttle {
  private timer?: NodeJS.Timeout;
  private owed = false;

  constructor(private readonly work: () => number) {}

  request(): void {
    this.owed = true;
    if (!this.timer) this.flush();
  }

  /** Does now whatever was put off. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.owed) return;
    this.owed = false;
    this.timer = setTimeout(() => this.flush(), this.work());
  }
}

/** Tells the application of changes to the state, in order. */
export class Publisher {
  private pending: Partial<EngineState> = {};
  private readonly throttle = new Throttle(() => {
    this.send({ type: 'state', changes: this.pending });
    this.pending = {};
    return PROGRESS_INTERVAL_MS;
  });

  constructor(readonly send: (event: EngineEvent) => void) {}

  /** For what changes often, such as progress. */
  soon(changes: Partial<EngineState>): void {
    Object.assign(this.pending, changes);
    this.throttle.request();
  }

  now(changes: Partial<EngineState>): void {
    this.soon(changes);
    this.throttle.flush();
  }
}
