// Runs the built product as a user would.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const DIST = resolve(process.env.RESOLVENT_DIST ?? 'dist');
export const CLI = join(DIST, 'cli.js');

/** Gives new folders, with a space and an accent in their paths, that last as long as the test file. */
export function scratchFolders() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'résolvent test ')));
  afterAll(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }));
  let count = 0;
  return () => {
    const folder = join(root, String(count++));
    mkdirSync(folder);
    return folder;
  };
}

export function start(command, words, options = {}) {
  const child = spawn(command, words, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const finished = once(child, 'close').then(([status]) => ({ status, ...output }));
  /** Resolves with the first match of `pattern` in what the process prints. */
  const printed = (pattern) =>
    new Promise<string>((found, failed) => {
      const look = () => {
        const match = pattern.exec(output.stdout + output.stderr);
        if (match) found(match[0]);
      };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
      finished.then(() => failed(new Error(`It ended without printing ${pattern}: ${output.stderr}`)));
      look();
    });
  return { child, finished, printed };
}

export const resolvent = (words, options = {}) => start(process.execPath, [CLI, ...words], options).finished;
