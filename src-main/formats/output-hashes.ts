import { createHash } from 'node:crypto';
import type { FileContent } from './atomic-file.ts';
import type { FileHash } from './record-page/tables.ts';

/** Hashes files as they are written. */
export class OutputHashes {
  private readonly hashes: FileHash[] = [];

  /** Of the files that have been written to their end, by name. */
  get files(): FileHash[] {
    return this.hashes.toSorted((first, second) => (first.name < second.name ? -1 : 1));
  }

  /** The same content, to be written in its place. */
  async *through(name: string, content: FileContent): AsyncGenerator<Uint8Array> {
    const whole = typeof content === 'string' ? Buffer.from(content) : content;
    const hash = createHash('sha256');
    let size = 0;
    for await (const piece of whole instanceof Uint8Array ? [whole] : whole) {
      hash.update(piece);
      size += piece.byteLength;
      yield piece;
    }
    this.hashes.push({ name, size, sha256: hash.digest('hex') });
  }
}
