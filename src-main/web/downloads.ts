import { createReadStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Refusal } from './http.ts';
import type { Pages } from './pages.ts';

interface Download {
  readonly path: string;
  readonly fetched: Promise<void>;
  /** Absent once the file has been sent whole. */
  arrive?: () => void;
}

/** Exported files, by their number. Each is offered to every page that opens, until one has fetched it. */
export class Downloads {
  private readonly files: Download[] = [];

  constructor(private readonly pages: Pages) {}

  get unfetched(): string[] {
    return this.files.filter(({ arrive }) => arrive).map(({ path }) => path);
  }

  /** Resolves when all have been fetched. */
  async offer(paths: readonly string[]): Promise<void> {
    const numbers = paths.map((path) => this.numberOf(path));
    if (numbers.length > 0) this.pages.reply('download', numbers);
    await Promise.all(numbers.map((number) => this.files[number].fetched));
  }

  async send(number: number, response: ServerResponse): Promise<void> {
    const file = this.files[number];
    if (!file) throw new Refusal(404, 'There is no such export.');
    const { path } = file;
    const name = encodeURIComponent(basename(path)).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
    response.writeHead(200, {
      'content-type': 'application/octet-stream',
      'content-length': (await stat(path)).size,
      'content-disposition': `attachment; filename*=UTF-8''${name}`,
    });
    await pipeline(createReadStream(path), response);
    file.arrive?.();
    file.arrive = undefined;
  }

  async removeFetched(): Promise<void> {
    await Promise.allSettled(this.files.filter(({ arrive }) => !arrive).map(({ path }) => rm(path)));
  }

  private numberOf(path: string): number {
    const known = this.files.findIndex((file) => file.path === path);
    if (known >= 0) return known;
    let arrive: (() => void) | undefined;
    const fetched = new Promise<void>((resolve) => {
      arrive = resolve;
    });
    return this.files.push({ path, fetched, arrive }) - 1;
  }
}
