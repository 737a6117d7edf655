// A window's page in real Chromium. Its files come from the application's protocol handler, and its bridge is the
// built preload script, which runs here with only what a sandbox would give it.

import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import type { ContextBridge, IpcRenderer, WebUtils } from 'electron';
import type { Browser, Page } from 'playwright-core';

type Exposed = Record<string, unknown>;

// Chromium does not know the application's scheme, so this address stands for it. No request leaves the browser.
const ORIGIN = 'http://localhost';

export function runPreload(path: string, ipcRenderer: Pick<IpcRenderer, 'invoke' | 'on'>): Record<string, Exposed> {
  const world: Record<string, Exposed> = {};
  const contextBridge: Pick<ContextBridge, 'exposeInMainWorld'> = {
    exposeInMainWorld: (name, api) => {
      world[name] = api;
    },
  };
  const webUtils: Pick<WebUtils, 'getPathForFile'> = {
    getPathForFile: (file) => (file as { onDisk?: string }).onDisk ?? '',
  };
  const require = (name: string): unknown => {
    if (name !== 'electron') throw new Error(`A sandboxed preload script cannot load ${name}.`);
    return { contextBridge, ipcRenderer, webUtils };
  };
  runInNewContext(readFileSync(path, 'utf8'), { require });
  return world;
}

/** Runs in the page: gives it each exposed member, with functions carried across in both directions. */
const EXPOSE = `(shapes) => {
  const callbacks = [];
  globalThis.standInCallback = (index, value) => callbacks[index](value);
  for (const [name, members] of Object.entries(shapes)) {
    const carry = (member) => (...input) => standInCall(name, member,
      input.map((value) => (typeof value === 'function' ? { callback: callbacks.push(value) - 1 } : value)));
    globalThis[name] = Object.fromEntries(members.map(([member, value]) => [member, value ?? carry(member)]));
  }
}`;

export async function openPage(
  browser: Pick<Browser, 'newPage'>,
  url: string,
  serve: (url: string) => Promise<Response>,
  world: Record<string, Exposed>,
  problems: string[],
): Promise<Page> {
  const page = await browser.newPage();
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.route('**/*', async (route) => {
    const response = await serve(route.request().url().replace(`${ORIGIN}/`, url));
    const body = Buffer.from(await response.arrayBuffer());
    await route.fulfill({ status: response.status, headers: Object.fromEntries(response.headers), body });
  });
  const revive = (input: { callback?: number } | undefined): unknown =>
    input?.callback === undefined
      ? input
      : (value: unknown) =>
          page.evaluate(`standInCallback(${input.callback}, ${JSON.stringify(value)})`).catch(() => undefined);
  await page.exposeFunction('standInCall', (name: string, member: string, input: { callback?: number }[]) =>
    (world[name][member] as (...input: unknown[]) => unknown)(...input.map(revive)),
  );
  const shapes = Object.fromEntries(Object.entries(world).map(([name, api]) => [name, Object.entries(api)]));
  await page.addInitScript(`(${EXPOSE})(${JSON.stringify(shapes)})`);
  await page.goto(ORIGIN);
  return page;
}
