import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { Downloads } from '../../../src-main/web/downloads.ts';
import { Pages } from '../../../src-main/web/pages.ts';
import { createRoutes } from '../../../src-main/web/routes.ts';
import { Uploads } from '../../../src-main/web/uploads.ts';
import { scratchFolders } from '../../support/built.ts';

const scratch = scratchFolders();
const [uploadFolder, exported] = [scratch(), join(scratch(), "lune d'été.tif")];
const pages = new Pages();
const downloads = new Downloads(pages);
const dispatch = vi.fn(async (name, input) => {
  await new Promise(setImmediate);
  if (name === 'export') void downloads.offer([exported]);
  return name === 'bytes' ? { kind: 'bytes', bytes: Uint8Array.of(1, 2) } : { kind: 'value', value: input };
});
const site = {
  token: 'secret',
  singleUseToken: 'launch',
  pages,
  uploads: new Uploads(uploadFolder),
  downloads,
};
const server = createServer(createRoutes({ ...site, application: { dispatch } }));

beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
beforeEach(() => void dispatch.mockClear());
afterAll(() => server.close().closeAllConnections());

async function open(method, path, body, given = {}) {
  const all = { host: 'localhost:9000', origin: 'http://localhost:9000', ...given };
  const headers = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  const sent = request({ host: '127.0.0.1', port: server.address().port, method, path, headers }).end(body);
  return (await once(sent, 'response'))[0];
}

async function ask(...input) {
  const response = await open(...input);
  return { status: response.statusCode, headers: response.headers, body: Buffer.concat(await response.toArray()) };
}

const CALL = JSON.stringify({ name: 'echo', input: [1, 'é'] });

test('a call from its own page, through a tunnel on another port, gets JSON or bytes', async () => {
  const { body, headers } = await ask('POST', '/secret/call', CALL);
  expect(JSON.parse(body)).toEqual({ kind: 'value', value: [1, 'é'] });
  expect(headers['content-security-policy']).toContain("default-src 'none'");
  expect([...(await ask('POST', '/secret/call', '{"name":"bytes"}')).body]).toEqual([1, 2]);
});

test.each([
  ['no token', '/call', {}],
  ['a wrong token', '/secreT/call', {}],
  ['another host', '/secret/call', { host: 'localhost.example', origin: 'http://localhost.example' }],
  ['another origin', '/secret/call', { origin: 'http://localhost:9001' }],
  ['no origin', '/secret/call', { origin: undefined }],
])('a call with %s is refused', async (_, path, headers) => {
  expect((await ask('POST', path, CALL, headers)).status).toBe(403);
  expect(dispatch).not.toHaveBeenCalled();
});

test('a call that is not JSON is refused', async () => {
  expect((await ask('POST', '/secret/call', '{')).status).toBe(400);
});

test('the address given to the browser works once', async () => {
  expect((await ask('GET', '/launch/')).headers.location).toBe('/secret/');
  expect((await ask('GET', '/launch/')).status).toBe(403);
});

test('an upload keeps its name and its folder, and stays within the upload folder', async () => {
  const upload = (drop, path) => ask('PUT', `/secret/upload?${new URLSearchParams({ drop, path })}`, 'pixels');
  const folder = JSON.parse((await upload('a', 'nuit 1/é #1&.png')).body);
  expect(basename(folder)).toBe('nuit 1');
  expect(readFileSync(join(folder, 'é #1&.png'), 'utf8')).toBe('pixels');
  for (const [drop, path] of [
    ['b', '../x'],
    ['b', '/x'],
    ['b', ''],
  ]) {
    expect((await upload(drop, path)).status).toBe(400);
  }
  expect(readdirSync(uploadFolder)).toEqual(['Upload 1']);
});

test('only exported files can be downloaded, and one that no tab took is offered to the next', async () => {
  writeFileSync(exported, 'values');
  const fetched = downloads.offer([exported]);
  const events = (await open('GET', '/secret/events?page=later')).setEncoding('utf8');
  let heard = '';
  for await (const text of events) {
    heard += text;
    if (heard.includes('event: download\ndata: [0]')) break;
  }
  expect(downloads.unfetched).toEqual([exported]);
  const { body, headers } = await ask('GET', '/secret/download?file=0');
  await fetched;
  expect([String(body), downloads.unfetched]).toEqual(['values', []]);
  expect(headers['content-disposition']).toBe("attachment; filename*=UTF-8''lune%20d%27%C3%A9t%C3%A9.tif");
  for (const path of ['download?file=1', 'download', '..%2Fcli.js']) {
    expect((await ask('GET', `/secret/${path}`)).status).toBe(404);
  }
});

test('every tab hears events, only the tab that exported gets the download, and too many are told to make room', async () => {
  const heard = { first: '', second: '' };
  for (const page of ['first', 'second']) {
    (await open('GET', `/secret/events?page=${page}`))
      .on('error', () => undefined)
      .on('data', (text) => {
        heard[page] += text;
      });
  }
  await ask('POST', '/secret/call?page=first', '{"name":"export"}');
  pages.broadcast({ type: 'state' });
  await expect.poll(() => Object.values(heard).every((text) => text.includes('{"type":"state"}'))).toBe(true);
  expect(heard.first).toContain('event: download\ndata: [0]');
  expect(heard.second).not.toContain('download');

  expect(heard.first).not.toContain('crowded');
  (await open('GET', '/secret/events?page=third')).on('error', () => undefined);
  await expect.poll(() => heard.first).toContain('event: crowded');
});
