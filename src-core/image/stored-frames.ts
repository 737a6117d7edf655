// The later frames of a long stack may wait in a file. Such a frame fetches its `samples` anew when they are asked for,
// so it serves like any other. The threads get its stub in its place, and read only the rows that they need.

import { type Frame, type Samples, type StoredPlace, sharedSamples } from './stack.ts';

/** Fills `out` from a place in an open file. */
type StoredReader = (out: Samples, place: StoredPlace) => void;

let read: StoredReader = () => {
  throw new Error('This thread cannot read stored frames.');
};
let scratch = new ArrayBuffer(0);
const stubs = new WeakMap<Frame, Frame>();

/** The core knows nothing of files, so each thread's host says how they are read. */
export function readStoredWith(reader: StoredReader): void {
  read = reader;
}

type Kind = { new (buffer: ArrayBufferLike, start?: number, length?: number): Samples; BYTES_PER_ELEMENT: number };

const kindOf = ({ samples }: Frame): Kind => samples.constructor as Kind;

/** Most work is on one frame at a time, or on two. */
const RECENT = 3;
const recent = new Map<Frame, Samples>();

function fetchSamples(stub: Frame, place: StoredPlace): Samples {
  const known = recent.get(stub);
  if (known) return known;
  const Kind = kindOf(stub);
  const samples = new Kind(new ArrayBuffer(stub.width * stub.height * stub.channels * Kind.BYTES_PER_ELEMENT));
  read(samples, place);
  for (const oldest of [...recent.keys()].slice(0, 1 - RECENT)) recent.delete(oldest);
  recent.set(stub, samples);
  return samples;
}

/** The same frame, once its samples have been written at a place. Changes to them do not last. */
export function storedAt(frame: Frame, place: StoredPlace): Frame {
  const { samples: _, ...rest } = frame;
  const stub = { ...rest, samples: new (kindOf(frame))(new ArrayBuffer(0)), stored: place };
  const stored = {
    ...rest,
    get samples(): Samples {
      return fetchSamples(stub, place);
    },
  };
  stubs.set(stored, stub);
  return stored;
}

/** What stands for a frame in other threads. Its samples must be read by `rowsOf` or `borrowed`. */
export function stubOf(frame: Frame): Frame {
  return stubs.get(frame) ?? frame;
}

/** The frame with its samples in shared memory. */
export function inMemory(frame: Frame): Frame {
  if (!stubs.has(frame)) return frame;
  const samples = sharedSamples(kindOf(frame), frame.samples.length);
  samples.set(frame.samples);
  return { ...frame, samples };
}

/** Some whole rows of a frame or a stub. They are valid until the next call. */
export function rowsOf(frame: Frame, first: number, count: number): Samples {
  const { samples, stored, width, channels } = frame;
  const [start, length] = [first * width * channels, count * width * channels];
  if (!stored) return samples.subarray(start, start + length);
  const size = samples.BYTES_PER_ELEMENT;
  if (scratch.byteLength < length * size) scratch = new ArrayBuffer(length * size);
  const rows = new (kindOf(frame))(scratch, 0, length);
  read(rows, { file: stored.file, position: stored.position + start * size });
  return rows;
}

/** A frame, or what a stub stands for, with no garbage to collect. Its samples are valid until another stub is read. */
export function borrowed(frame: Frame): Frame {
  const stub = stubOf(frame);
  return stub.stored ? { ...stub, samples: rowsOf(stub, 0, stub.height), stored: undefined } : frame;
}
