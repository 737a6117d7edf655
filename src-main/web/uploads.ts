// Files on their way from the browser.

import { createWriteStream } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { dirname, join, sep } from 'node:path';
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

  /** Stores one file, or makes an empty folder, and gives the path of the dropped file or folder that it belongs to. */
  async receive(request: IncomingMessage, query: URLSearchParams): Promise<string> {
    const drop = query.get('drop') ?? '';
    const names = (query.get('path') ?? '').split('/');
    if (!names.every(isPlainName)) throw new Refusal(400, 'That is not a file name.');
    const root = join(this.folder, `Upload ${this.drops.indexOf(drop) + 1 || this.drops.push(drop)}`);
    const path = join(root, ...names);
    try {
      const isFolder = query.has('folder');
      await mkdir(isFolder ? path : dirname(path), { recursive: true });
      if (!isFolder) await pipeline(request, createWriteStream(path));
    } catch (error) {
      await rm(path, { force: true }).catch(() => undefined);
      throw asInputError(error, `Cannot store ${names.join('/')}`);
    }
    return join(root, names[0]);
  }
}
