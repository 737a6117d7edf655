// A project keeps its own copy of files that will not last: uploads, the examples, and another project's copies.

import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { commonFolder } from '../formats/stack/input-files.ts';
import { isInside } from './stored-paths.ts';

/** The folder that holds each group of files that has been copied, by the group's paths. */
export type Copies = Readonly<Record<string, string>>;

const IN_A_PROJECT = /\.resolvent-data[\\/]frames-[0-9a-f]{8}[\\/]/i;

export function newFolderIn(dataFolder: string, kind: 'frames' | 'result'): string {
  return join(dataFolder, `${kind}-${randomBytes(4).toString('hex')}`);
}

export class OwnCopies {
  readonly copies: Record<string, string> = {};
  /** The folders that this save has begun. */
  readonly begun: string[] = [];
  private readonly places = new Map<string, string>();

  constructor(
    private readonly dataFolder: string,
    private readonly scratchFolders: readonly string[],
    private readonly earlier: Copies,
  ) {}

  readonly placeOf = (path: string): string => this.places.get(path) ?? path;

  /** The project's folders from earlier saves that this one no longer needs. */
  get superseded(): string[] {
    const needed = Object.values(this.copies);
    return Object.values(this.earlier).filter(
      (folder) => isInside(this.dataFolder, folder) && !needed.includes(folder),
    );
  }

  /** Copies all of a group if any of it would not last, so that its frames keep their names and their order. */
  async secure(group: readonly string[]): Promise<void> {
    if (!group.some((path) => this.isInScratch(path) || this.isBorrowed(path))) return;
    const key = JSON.stringify(group);
    const root = dirname(commonFolder(group));
    // A file on another Windows drive has no relative path.
    const within = (folder: string, path: string): string => join(folder, relative(root, path).replace(/^(\w):/, '$1'));
    const last = this.earlier[key];
    const isDone = last !== undefined && isInside(this.dataFolder, last) && existsSync(last);
    const folder = isDone ? last : newFolderIn(this.dataFolder, 'frames');
    if (!isDone) this.begun.push(folder);
    this.copies[key] = folder;
    for (const path of group) {
      const copy = within(folder, path);
      this.places.set(path, copy);
      if (existsSync(copy)) continue;
      // The project that it came from may have gone since the last save. A file that was missing there stays so.
      const source = [path, ...(last ? [within(last, path)] : [])].find(existsSync);
      if (source || this.isInScratch(path)) await cp(source ?? path, copy, { recursive: true, dereference: true });
    }
  }

  private isInScratch(path: string): boolean {
    return this.scratchFolders.some((folder) => isInside(folder, path));
  }

  private isBorrowed(path: string): boolean {
    return IN_A_PROJECT.test(path) && !isInside(this.dataFolder, path);
  }
}
