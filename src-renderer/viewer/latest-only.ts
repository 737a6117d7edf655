/** Runs one request at a time, and of those made meanwhile only the last. A failure delivers null. */
export function latestOnly<Input, Output>(
  request: (input: Input) => Promise<Output>,
  deliver: (output: Output | null) => void,
): (input: Input) => void {
  let waiting: { input: Input } | null = null;
  let running = false;
  return async (input: Input): Promise<void> => {
    waiting = { input };
    if (running) return;
    running = true;
    while (waiting) {
      const next: Input = waiting.input;
      waiting = null;
      deliver(await request(next).catch(() => null));
    }
    running = false;
  };
}
