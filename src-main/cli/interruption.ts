export class Interruption extends Error {
  override readonly name: string = 'Interruption';
}

/** Aborts at the first Ctrl-C, so that the command can tidy up. A second one ends the process at once. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    controller.abort(new Interruption());
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}
