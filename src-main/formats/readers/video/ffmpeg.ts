// Runs FFmpeg's WebAssembly build on a thread of its own. It sees the files of its job and one output stream, and nothing else.

import { on } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { Unreadable } from '../../file-errors.ts';
import { type FfmpegJob, type FfmpegMessage, ffmpegThread } from './ffmpeg-thread.ts';

/** The names that the arguments give to the input file and the output stream. */
export const [INPUT, OUTPUT] = ['/input/video', '/dev/output'];

/** And those of `other` and `outputPath`. */
export const [OTHER_INPUT, OUTPUT_FILE] = ['/input/other', '/dev/file'];

export interface FfmpegRun extends Pick<FfmpegJob, 'part' | 'other' | 'outputPath'> {
  readonly program: FfmpegJob['program'];
  readonly path: string;
  readonly arguments: readonly string[];
  /** The output arrives in pieces of this many bytes. Only the last may be shorter. */
  readonly pieceBytes: number;
  readonly signal?: AbortSignal;
}

const require = createRequire(import.meta.url);
let compiling: Promise<WebAssembly.Module> | undefined;

/** The thread stays at most two pieces ahead of the reader, and is ended as soon as the reader stops. */
export async function* runFfmpeg({ signal, ...run }: FfmpegRun): AsyncGenerator<Uint8Array> {
  compiling ??= readFile(require.resolve('@ffmpeg/core/wasm')).then((bytes) => WebAssembly.compile(bytes));
  const [module, loader] = await Promise.all([compiling, readFile(require.resolve('@ffmpeg/core'), 'utf8')]);
  const taken = new Int32Array(new SharedArrayBuffer(4));
  const workerData: FfmpegJob = { ...run, module, taken };
  // The script is passed as text, so it needs no file of its own, wherever the application is packed.
  const script = `globalThis.self = { location: { href: '' } };${loader}\n(${ffmpegThread})(require, createFFmpegCore);`;
  const thread = new Worker(script, { eval: true, workerData, execArgv: [] });
  try {
    for await (const [message] of on(thread, 'message', { signal }) as AsyncIterable<[FfmpegMessage]>) {
      if (message === 'done') return;
      if (message === 'crashed') throw new Unreadable('the video decoder failed on it');
      yield message;
      Atomics.add(taken, 0, 1);
      Atomics.notify(taken, 0);
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    await thread.terminate();
  }
}

/** The output of a run that gives text. */
export async function askFfmpeg(run: Omit<FfmpegRun, 'pieceBytes'>): Promise<string> {
  let text = '';
  for await (const piece of runFfmpeg({ ...run, pieceBytes: 2 ** 16 })) text += Buffer.from(piece).toString('latin1');
  return text;
}
