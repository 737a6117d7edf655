// Files on their way from the browser and to it.

import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, rm, stat } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { basename, dirname, join, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { asInputError } from '../formats/system-error.ts';
import { Refusal } from './http.ts';

function isPlainName(name: string): boolean {
  return !['', '.', '..'].includes(name) && !name.includes('\0') && !name.includes(sep);
}

/** Keeps each drop in a folder of its own, whose name loose frames take as their stack's. */
export class Uploads {
  private readonly drops: string[] = [];

  constructor(private readonly folder: string) {}

  /** Stores one file, and gives the path of the dropped file or folder that it belongs to. */
  async receive(request: IncomingMessage, query: URLSearchParams): Promise<string> {
    const drop = query.get('drop') ?? '';
    const names = (query.get('path') ?? '').split('/');
    if (!names.every(isPlainName)) throw new Refusal(400, 'That is not a file name.');
    const root = join(this.folder, `Upload ${this.drops.indexOf(drop) + 1 || this.drops.push(drop)}`);
    const path = join(root, ...names);
    try {
      await mkdir(dirname(path), { recursive: true });
      await pipeline(request, createWriteStream(path));
    } catch (error) {
      await rm(path, { force: true }).catch(() => undefined);
      throw asInputError(error, `Cannot store ${names.join('/')}`);
    }
    return join(root, names[0]);
  }
}

export async function sendDownload(response: ServerResponse, path: string): Promise<void> {
  const name = encodeURIComponent(basename(path)).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  response.writeHead(200, {
    'content-type': 'application/octet-stream',
    'content-length': (await stat(path)).size,
    'content-disposition': `attachment; filename*=UTF-8''${name}`,
  });
  await pipeline(createReadStream(path), response);
}
