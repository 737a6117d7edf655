import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createApplication } from '../api/application.ts';
import { asInputError } from '../formats/system-error.ts';
import { preferencesFolder } from '../preferences-folder.ts';
import { createToken } from './access.ts';
import { startChildEngine } from './child-engine.ts';
import { Pages } from './pages.ts';
import { createRoutes } from './routes.ts';
import { Uploads } from './transfers.ts';

export interface BrowserHost {
  readonly address: string;
  /** Leads to `address`, once. */
  readonly singleUseAddress: string;
  close(): Promise<void>;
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
  const downloads: string[] = [];
  const application = createApplication({
    preferencesFolder: preferencesFolder(),
    uploadFolder,
    startEngine: startChildEngine,
    emit: (event) => pages.broadcast(event),
    chooseSavePath: async (suggestedPath) => join(await newExportFolder(), basename(suggestedPath)),
    chooseExportFolder: newExportFolder,
    deliver: (paths) =>
      pages.reply(
        'download',
        paths.map((path) => downloads.push(path) - 1),
      ),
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
      await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
