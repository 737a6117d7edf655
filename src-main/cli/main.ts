#!/usr/bin/env node
import { exitStatusOf } from './failure.ts';
import { createProgram } from './program.ts';

// A reader that has seen enough, such as `head`, closes the pipe. That is no fault.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

try {
  const program = await createProgram(process.argv[2]);
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
