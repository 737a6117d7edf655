/** One step of the work, which is done again only when what it depends on has changed. */
export class Stage<Output> {
  private last?: { key: string; controller: AbortController; output: Promise<Output> };
  /** It stays until its successor is made, so that an edit which fails is taken back at no cost. */
  private made?: { key: string; output: Output };

  /** Other `inputs` abort the work under way, and `work` starts once that has let go of the threads. */
  get(inputs: unknown, work: (signal: AbortSignal) => Promise<Output>): Promise<Output> {
    const key = JSON.stringify(inputs);
    if (this.last?.key === key) return this.last.output;
    const previous = this.last;
    previous?.controller.abort();
    const controller = new AbortController();
    const output = Promise.allSettled([previous?.output]).then(async () => {
      controller.signal.throwIfAborted();
      if (this.made?.key === key) return this.made.output;
      const made = await work(controller.signal);
      if (!controller.signal.aborted) this.made = { key, output: made };
      return made;
    });
    const started = { key, controller, output };
    this.last = started;
    // A failure is not remembered: its cause may be mended before the next try.
    output.catch(() => {
      started.key = '';
    });
    return output;
  }
}
