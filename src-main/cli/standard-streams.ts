import { fstatSync, writeFileSync } from 'node:fs';
import { cannotWrite } from '../formats/file-errors.ts';
import { ExitStatus, exitStatusOf } from './failure.ts';

/** Node writes to a file once, and does not notice if a full disk takes only a part. */
function writeWhole(chunk: Uint8Array, _encoding: string, done: (error?: Error) => void): void {
  try {
    writeFileSync(process.stdout.fd, chunk);
  } catch (error) {
    done(error as Error);
    return;
  }
  done();
}

/** Output that did not arrive is a failure, whichever command printed it. */
export function watchStandardStreams(): void {
  if (fstatSync(process.stdout.fd).isFile()) process.stdout._write = writeWhole;
  let failure: Error | undefined;
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, closes the pipe. That is no fault.
    if (error.code !== 'EPIPE') failure ??= error;
  });
  // Progress that cannot be shown must not cost the result.
  process.stderr.on('error', () => undefined);
  process.on('exit', (status) => {
    if (!failure) return;
    const own = exitStatusOf(cannotWrite('standard output', failure));
    if (status === ExitStatus.success) process.exitCode = own;
  });
}
