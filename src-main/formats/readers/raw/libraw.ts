// Runs LibRaw's WebAssembly build on a new thread for each use: it can hang after a fault, and its memory never shrinks.

import { once } from 'node:events';
import { readFile, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { Unreadable } from '../../file-errors.ts';
import { type LibRawAnswer, type LibRawJob, libRawThread } from './libraw-thread.ts';

export const UNDECODABLE =
  'it is cut off, damaged, or a kind of camera RAW that cannot be decoded, such as JPEG XL or Deflate DNG; convert it to an uncompressed DNG or a 16-bit TIFF';

/** Settings for a picture that keeps the file's values. The wrapper ignores a curve of fewer than six numbers. */
export const AS_STORED = {
  outputBps: 16,
  gamm: [1, 1, 0, 0, 0, 0],
  noAutoBright: true,
  userFlip: 0,
  adjustMaximumThr: 0,
};

/** Many times what a slow computer needs, so that only a decoder that is stuck runs out of time. */
const [LEAST_MILLISECONDS, MILLISECONDS_PER_MEGABYTE] = [30_000, 5000];
const LARGEST_FILE = 2 ** 30;

const require = createRequire(import.meta.url);
let compiling: Promise<WebAssembly.Module> | undefined;

export async function runLibRaw(job: Omit<LibRawJob, 'module'>, signal?: AbortSignal): Promise<LibRawAnswer> {
  const { size } = await stat(job.path);
  if (size > LARGEST_FILE) throw new Unreadable('it is too large to be a camera RAW photograph');
  compiling ??= readFile(require.resolve('libraw-wasm/dist/libraw.wasm')).then((bytes) => WebAssembly.compile(bytes));
  const workerData: LibRawJob = { ...job, module: await compiling };
  const loader = JSON.stringify(pathToFileURL(require.resolve('libraw-wasm/dist/libraw.js')));
  // The script is passed as text, so it needs no file of its own, wherever the application is packed.
  const script = `import(${loader}).then((loaded) => (${libRawThread})(require, loaded.default));`;
  const thread = new Worker(script, { eval: true, workerData, execArgv: [] });
  const timer = setTimeout(
    () => thread.emit('message', null),
    LEAST_MILLISECONDS + (MILLISECONDS_PER_MEGABYTE * size) / 1e6,
  );
  try {
    const [answer] = (await once(thread, 'message', { signal })) as [LibRawAnswer | null];
    if (!answer) throw new Unreadable(UNDECODABLE);
    return answer;
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    clearTimeout(timer);
    await thread.terminate();
  }
}
