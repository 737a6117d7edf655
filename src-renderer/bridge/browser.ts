// The window's end of `resolvent ui`. Addresses are relative, since the page's own address holds the token.

import type { Bridge, Reply, WindowEvent } from '../../src-main/api/host.ts';
import { droppedFiles, pickFiles, uploadFiles } from './uploads.ts';

// Browsers drop downloads that start too close together.
const DOWNLOAD_GAP_MS = 200;

async function download(files: readonly number[]): Promise<void> {
  for (const file of files) {
    Object.assign(document.createElement('a'), { href: `download?file=${file}`, download: '' }).click();
    await new Promise((resolve) => setTimeout(resolve, DOWNLOAD_GAP_MS));
  }
}

/** A tab that is out of sight gives up its connection, and catches up when it is seen again. */
function makeRoom(events: EventSource): void {
  if (!document.hidden) return;
  events.close();
  document.addEventListener('visibilitychange', () => location.reload(), { once: true });
}

export function createBrowserBridge(): Bridge {
  const page = crypto.randomUUID();
  return {
    host: 'browser',

    async call(name: string, input: unknown): Promise<Reply> {
      try {
        const response = await fetch(`call?page=${page}`, { method: 'POST', body: JSON.stringify({ name, input }) });
        if (!response.ok) return { kind: 'error', message: await response.text() };
        if (response.headers.get('content-type') === 'application/json') return await response.json();
        return { kind: 'bytes', bytes: new Uint8Array(await response.arrayBuffer()) };
      } catch {
        return { kind: 'error', message: 'The connection to "resolvent ui" is lost.' };
      }
    },

    listen: (listener: (event: WindowEvent) => void): Promise<void> =>
      new Promise((resolve) => {
        const events = new EventSource(`events?page=${page}`);
        events.addEventListener('open', () => resolve());
        events.addEventListener('message', ({ data }) => listener(JSON.parse(data)));
        events.addEventListener('download', ({ data }) => download(JSON.parse(data)));
        events.addEventListener('crowded', () => makeRoom(events));
        events.addEventListener('error', () => {
          // Reconnecting in silence would hide the events that were missed.
          events.close();
          listener({ type: 'disconnected' });
          resolve();
        });
      }),

    choosePaths: async (request) => uploadFiles(await pickFiles(request)),
    droppedPaths: async (files, entries = []) =>
      uploadFiles(await droppedFiles(files, entries as (FileSystemEntry | null)[])),
  };
}
