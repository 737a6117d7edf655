import { once } from 'node:events';
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { createApplication } from '../api/application.ts';
import { asInputError } from '../formats/system-error.ts';
import { preferencesFolder } from '../preferences-folder.ts';
import { createToken } from './access.ts';
import { startChildEngine } from './child-engine.ts';
import { Downloads } from './downloads.ts';
import { Pages } from './pages.ts';
import { createRoutes } from './routes.ts';
import { Uploads } from './uploads.ts';

export interface BrowserHost {
  readonly address: string;
  /** Leads to `address`, once. */
  readonly singleUseAddress: string;
  close(): Promise<void>;
}

/** Exports that no browser has fetched are the only copies, so they stay. */
async function clearScratch(scratch: string, downloads: Downloads): Promise<void> {
  const kept = new Set(downloads.unfetched.map((path) => dirname(path)));
  const within = (await readdir(scratch).catch(() => [])).map((name) => join(scratch, name));
  const needless = kept.size > 0 ? within.filter((folder) => !kept.has(folder)) : [scratch];
  await downloads.removeFetched();
  for (const folder of needless) await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  // The terminal may be gone already.
  for (const folder of kept)
    process.stdout.write(`Exports that were never downloaded are in ${folder}\n`, () => undefined);
}

/** Serves the window on loopback. Files arrive by upload and leave by download, through a private scratch folder. */
export async function startBrowserHost(options: { port: number; paths: readonly string[] }): Promise<BrowserHost> {
  // A long video may take longer to upload than Node's default limit for a request.
  const server = createServer({ requestTimeout: 0, keepAlive: true });
  await once(server.listen(options.port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw asInputError(error, `Cannot listen on port ${options.port}`);
  });
  const scratch = await mkdtemp(join(tmpdir(), 'resolvent-')).catch((error: unknown) => {
    server.close();
    throw error;
  });
  const uploadFolder = join(scratch, 'uploads');
  const newExportFolder = (): Promise<string> => mkdtemp(join(scratch, 'export-'));
  const pages = new Pages();
  const uploads = new Uploads(uploadFolder);
  const downloads = new Downloads(pages);
  const application = createApplication({
    preferencesFolder: preferencesFolder(),
    uploadFolder,
    startEngine: startChildEngine,
    emit: (event) => pages.broadcast(event),
    chooseSavePath: async (suggestedPath) => join(await newExportFolder(), basename(suggestedPath)),
    chooseExportFolder: newExportFolder,
    deliver: (paths) => downloads.offer(paths),
    // A browser tab has no taskbar entry, and the page sets its own title.
    showProgress: () => undefined,
    showDocument: () => undefined,
  });
  const [token, singleUseToken] = [createToken(), createToken()];
  server.on('request', createRoutes({ token, singleUseToken, application, pages, uploads, downloads }));
  if (options.paths.length > 0) application.open(options.paths);

  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    address: `${origin}/${token}/`,
    singleUseAddress: `${origin}/${singleUseToken}/`,
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await application.shutdown();
      await clearScratch(scratch, downloads);
    },
  };
}
