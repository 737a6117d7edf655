// A browser gives a page the content of files and not their paths, so the engine gets copies.

import type { OpenRequest } from '../../src-main/api/host.ts';

interface Upload {
  /** From the dropped file or folder down, with forward slashes. */
  readonly path: string;
  /** Absent for an empty folder, which the engine will find fault with as it would on the desktop. */
  readonly file?: File;
}

const PARALLEL_UPLOADS = 3;

export function pickFiles({ pick, kind }: OpenRequest): Promise<Upload[]> {
  const input = Object.assign(document.createElement('input'), {
    type: 'file',
    hidden: true,
    multiple: pick === 'files',
    webkitdirectory: pick === 'folder',
    accept: kind?.extensions.map((extension) => `.${extension}`).join(',') ?? '',
  });
  return new Promise((resolve) => {
    const finish = (): void => {
      input.remove();
      resolve(Array.from(input.files ?? [], (file) => ({ path: file.webkitRelativePath || file.name, file })));
    };
    input.addEventListener('change', finish);
    input.addEventListener('cancel', finish);
    document.body.append(input);
    input.click();
  });
}

async function filesUnder(entry: FileSystemEntry, path: string): Promise<Upload[]> {
  if (entry.isFile) {
    return [
      { path, file: await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)) },
    ];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Upload[] = [];
  // A reader gives a folder's entries a hundred or so at a time.
  for (;;) {
    const children = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (children.length === 0) return found;
    for (const child of children) found.push(...(await filesUnder(child, `${path}/${child.name}`)));
  }
}

export async function droppedFiles(files: File[], entries: (FileSystemEntry | null)[]): Promise<Upload[]> {
  const found = await Promise.all(
    files.map(async (file, index): Promise<Upload[]> => {
      const entry = entries[index];
      if (!entry?.isDirectory) return [{ path: file.name, file }];
      const within = await filesUnder(entry, entry.name);
      return within.length > 0 ? within : [{ path: entry.name }];
    }),
  );
  return found.flat();
}

async function uploadFile({ path, file }: Upload, drop: string): Promise<string> {
  const query = new URLSearchParams({ drop, path, ...(!file && { folder: '' }) });
  const response = await fetch(`upload?${query}`, { method: 'PUT', body: file }).catch(() => {
    throw new Error(`${path} could not be sent: it cannot be read, or the connection is lost.`);
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Gives the server's path for each dropped file or folder. */
export async function uploadFiles(uploads: readonly Upload[]): Promise<string[]> {
  const drop = crypto.randomUUID();
  const seen = new Set<string>();
  const stored: string[] = [];
  const queue = uploads.entries();
  const drain = async (): Promise<void> => {
    for (const [index, upload] of queue) {
      // Files from several folders may share a name, and some file systems ignore its case.
      const isTwin = seen.has(upload.path.toLowerCase());
      seen.add(upload.path.toLowerCase());
      stored[index] = await uploadFile(upload, isTwin ? `${drop}-${index}` : drop);
    }
  };
  await Promise.all(Array.from({ length: PARALLEL_UPLOADS }, drain));
  return [...new Set(stored)];
}
