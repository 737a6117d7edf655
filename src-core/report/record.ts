// What lets someone else check a result: which files it was made from, and how to make it again.

export interface InputRecord {
  /** `array` is a frame or a mask that a program gave in memory. All others are files. */
  readonly role: 'frames' | 'dark' | 'flat' | 'bias' | 'darkFlat' | 'mask' | 'shifts' | 'psf' | 'array';
  readonly name: string;
  /** In bytes. Null if the file could not be found. */
  readonly size: number | null;
  /** In hexadecimal. Null if the file could not be read to its end, or changed while it was read. */
  readonly sha256: string | null;
}

export interface RunRecord {
  readonly inputs: readonly InputRecord[];
  /** Null where no command can repeat the run. */
  readonly command: string | null;
  /** Why there is none, or what else it takes to get the same result. */
  readonly commandNote?: string;
}

const MOST_NAMED = 3;

/** Of files that were read twice. One that differed the second time has no hash. */
export function agreedHashes(first: readonly InputRecord[], second: readonly InputRecord[]): InputRecord[] {
  const again = new Map(second.map(({ role, name, sha256 }) => [`${role} ${name}`, sha256]));
  return first.map((file) =>
    again.get(`${file.role} ${file.name}`) === file.sha256 ? file : { ...file, sha256: null },
  );
}

export function missingHashWarnings(inputs: readonly InputRecord[]): string[] {
  const names = inputs.filter(({ sha256 }) => sha256 === null).map(({ name }) => name);
  if (names.length === 0) return [];
  const others = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  return [
    `No SHA-256 is recorded for ${names.slice(0, MOST_NAMED).join(', ')}${others}, which could not be read whole, or changed while being read.`,
  ];
}
