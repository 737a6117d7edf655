// Files that arrive from outside: the command line, "open with", the dock, or a second start of the application.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { app } from 'electron';
import * as z from 'zod';
import { expandWildcards } from '../formats/wildcards.ts';

// The system hands over a selection of frames one file at a time.
const GATHER_MS = 250;

const handover = z.object({ paths: z.array(z.string()) });

/** The files named on the command line. Under `electron .` the first word is the application itself. */
export function pathsInArguments(): string[] {
  const words = process.argv.slice(1).filter((word) => !word.startsWith('-'));
  const paths = words.slice(process.defaultApp ? 1 : 0).map((word) =>
    // Linux launchers may pass addresses. `npm start` moves to the checkout, and notes where the user was.
    word.startsWith('file://')
      ? fileURLToPath(word)
      : resolve((process.defaultApp && process.env.INIT_CWD) || '', word),
  );
  return expandWildcards(paths);
}

/** Must run before Electron is ready. What arrives is held until the function that this returns is given a receiver. */
export function gatherOpenedPaths(): (receive: (paths: string[]) => void) => void {
  const waiting = pathsInArguments();
  let receiver: ((paths: string[]) => void) | undefined;
  let timer: NodeJS.Timeout | undefined;
  const deliver = (): void => {
    if (waiting.length > 0) receiver?.(waiting.splice(0));
  };
  const add = (paths: readonly string[]): void => {
    waiting.push(...paths);
    clearTimeout(timer);
    timer = setTimeout(deliver, GATHER_MS);
  };
  app.on('open-file', (event, path) => {
    event.preventDefault();
    add([path]);
  });
  // Chromium reorders a second start's arguments and adds its own, so that start hands over its paths itself.
  app.on('second-instance', (_event, _words, _folder, data) => add(handover.safeParse(data).data?.paths ?? []));
  return (receive) => {
    receiver = receive;
    add([]);
  };
}
