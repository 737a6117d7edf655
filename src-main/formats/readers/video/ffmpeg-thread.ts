import type { ByteRange } from '../boxes.ts';

export interface FfmpegJob {
  readonly program: 'exec' | 'ffprobe';
  readonly path: string;
  /** The part of that file that FFmpeg sees. All of it by default. */
  readonly part?: ByteRange;
  readonly arguments: readonly string[];
  /** A second input, at /input/other. */
  readonly other?: Pick<FfmpegJob, 'path' | 'part'>;
  /** The file behind /dev/file, for output that must seek. Such a job fails unless FFmpeg says that it succeeded. */
  readonly outputPath?: string;
  readonly pieceBytes: number;
  readonly module: WebAssembly.Module;
  /** How many pieces the reader has finished with. */
  readonly taken: Int32Array;
}

export type FfmpegMessage = Uint8Array | 'done' | 'crashed';

type Core = Record<FfmpegJob['program'], (...input: string[]) => number> & {
  FS: {
    filesystems: { WORKERFS: unknown };
    mkdir(path: string): void;
    mount(kind: unknown, options: unknown, path: string): void;
    makedev(major: number, minor: number): number;
    registerDevice(device: number, operations: unknown): void;
    mkdev(path: string, device: number): void;
  };
};

/** The body of FFmpeg's thread. It is sent there as text, so it may use nothing from outside itself. */
export async function ffmpegThread(
  load: NodeJS.Require,
  createCore: (options: unknown) => Promise<Core>,
): Promise<void> {
  const fs: typeof import('node:fs') = load('node:fs');
  const { parentPort, workerData }: typeof import('node:worker_threads') = load('node:worker_threads');
  const job: FfmpegJob = workerData;
  const core = await createCore({
    instantiateWasm: (imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void): void =>
      receive(new WebAssembly.Instance(job.module, imports)),
  });

  // The build reads browsers' Blobs piece by piece, so the file is dressed as one and never loaded whole.
  const blobOf = (name: string, { path, part }: Pick<FfmpegJob, 'path' | 'part'>): unknown => {
    const descriptor = fs.openSync(path, 'r');
    const first = part?.start ?? 0;
    const size = (part?.end ?? fs.fstatSync(descriptor).size) - first;
    const slice = (start: number, end: number): { size: number; buffer: ArrayBuffer } => {
      const bytes = new Uint8Array(Math.min(end, size) - start);
      return { size: fs.readSync(descriptor, bytes, 0, bytes.length, first + start), buffer: bytes.buffer };
    };
    return { name, data: { size, slice } };
  };
  const blobs = [blobOf('video', job), ...(job.other ? [blobOf('other', job.other)] : [])];
  class FileReaderSync {
    readAsArrayBuffer({ buffer }: { buffer: ArrayBuffer }): ArrayBuffer {
      return buffer;
    }
  }
  Object.assign(globalThis, { FileReaderSync });
  core.FS.mkdir('/input');
  core.FS.mount(core.FS.filesystems.WORKERFS, { blobs }, '/input');

  let piece = new Uint8Array(job.pieceBytes);
  let [filled, sent] = [0, 0];
  const send = (): void => {
    for (let taken = Atomics.load(job.taken, 0); sent - taken >= 2; taken = Atomics.load(job.taken, 0)) {
      Atomics.wait(job.taken, 0, taken);
    }
    parentPort?.postMessage(piece.subarray(0, filled), [piece.buffer]);
    [piece, filled, sent] = [new Uint8Array(job.pieceBytes), 0, sent + 1];
  };
  const write = (_stream: unknown, heap: Int8Array, start: number, length: number): number => {
    for (let done = 0; done < length; ) {
      const part = new Uint8Array(heap.buffer, start + done, Math.min(length - done, piece.length - filled));
      piece.set(part, filled);
      filled += part.length;
      done += part.length;
      if (filled === piece.length) send();
    }
    return length;
  };
  const device = core.FS.makedev(64, 0);
  core.FS.registerDevice(device, { write });
  core.FS.mkdev('/dev/output', device);

  let diskFault: unknown;
  if (job.outputPath) {
    const descriptor = fs.openSync(job.outputPath, 'w+');
    const [FROM_HERE, FROM_END] = [1, 2];
    core.FS.registerDevice(device + 1, {
      read: (_stream: unknown, heap: Int8Array, start: number, length: number, position: number): number =>
        fs.readSync(descriptor, heap, start, length, position),
      write(_stream: unknown, heap: Int8Array, start: number, length: number, position: number): number {
        try {
          return fs.writeSync(descriptor, heap, start, length, position);
        } catch (error) {
          diskFault = error;
          throw error;
        }
      },
      llseek: ({ position }: { position: number }, offset: number, whence: number): number =>
        offset + (whence === FROM_HERE ? position : whence === FROM_END ? fs.fstatSync(descriptor).size : 0),
    });
    core.FS.mkdev('/dev/file', device + 1);
  }

  let ending: FfmpegMessage = 'done';
  try {
    if (core[job.program](...job.arguments) !== 0 && job.outputPath) ending = 'crashed';
  } catch {
    ending = 'crashed';
  }
  if (diskFault) throw diskFault;
  if (filled > 0) send();
  parentPort?.postMessage(ending);
}
