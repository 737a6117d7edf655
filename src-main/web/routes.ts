import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Application } from '../api/host.ts';
import { readWindowFile, securityHeaders } from '../window-files.ts';
import { checkHostAndOrigin, isToken } from './access.ts';
import type { Downloads } from './downloads.ts';
import { Refusal, readJson, send, sendJson } from './http.ts';
import type { Pages } from './pages.ts';
import type { Uploads } from './uploads.ts';

export interface Site {
  /** Every route lies under it. A cookie would not do: browsers show cookies to every port of a host. */
  readonly token: string;
  /** Leads to `token` once. Other users can read the command line that opens the browser. */
  readonly singleUseToken: string;
  readonly application: Application;
  readonly pages: Pages;
  readonly uploads: Uploads;
  readonly downloads: Downloads;
}

async function call(site: Site, page: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { name, input } = Object(await readJson(request));
  const reply = await site.pages.onBehalfOf(page, () => site.application.dispatch(name, input));
  if (reply.kind === 'bytes') send(response, 'application/octet-stream', reply.bytes);
  else sendJson(response, reply);
}

async function route(site: Site, url: URL, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const path = url.pathname.split('/').slice(2).join('/');
  const page = url.searchParams.get('page') ?? '';
  switch (`${request.method} ${path}`) {
    case 'GET events':
      site.pages.connect(page, response);
      return void site.pages.onBehalfOf(page, () => site.downloads.offer(site.downloads.unfetched));
    case 'POST call':
      return call(site, page, request, response);
    case 'PUT upload':
      return sendJson(response, await site.uploads.receive(request, url.searchParams));
    case 'GET download':
      return site.downloads.send(Number(url.searchParams.get('file') ?? Number.NaN), response);
  }
  const file = request.method === 'GET' ? await readWindowFile(path) : null;
  if (!file) throw new Refusal(404, 'There is no such page.');
  send(response, file.type, file.bytes);
}

function refuse(response: ServerResponse, error: unknown): void {
  const status = error instanceof Refusal ? error.status : error instanceof InputError ? 400 : 500;
  if (response.headersSent) response.destroy();
  else send(response, 'text/plain; charset=utf-8', error instanceof Error ? error.message : String(error), status);
}

export function createRoutes(site: Site): RequestListener {
  let singleUseIsSpent = false;
  return async (request, response) => {
    try {
      for (const [name, value] of Object.entries(securityHeaders("'self'"))) response.setHeader(name, value);
      checkHostAndOrigin(request);
      const url = new URL(`http://127.0.0.1${request.url}`);
      const [, given, rest] = url.pathname.split('/');
      const isLaunch = !singleUseIsSpent && isToken(given, site.singleUseToken);
      singleUseIsSpent ||= isLaunch;
      if (!isLaunch && !isToken(given, site.token)) {
        throw new Refusal(403, 'Open the whole address that "resolvent ui" printed. It changes at each start.');
      }
      if (isLaunch || rest === undefined) response.writeHead(302, { location: `/${site.token}/` }).end();
      else await route(site, url, request, response);
    } catch (error) {
      refuse(response, error);
    }
  };
}
