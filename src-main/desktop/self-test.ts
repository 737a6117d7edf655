// `--self-test`: shows that a packaged application works, by doing through its window what a user would.

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { app, type BrowserWindow } from 'electron';
import { createApplication } from '../api/application.ts';
import type { Api } from '../api/handlers.ts';
import type { Application, Reply } from '../api/host.ts';
import type { WindowState } from '../protocol/state.ts';
import { createDesktopHost } from './desktop-host.ts';
import { answerMessages } from './messages.ts';
import { secureSession, WINDOW_URL } from './security.ts';
import { decoderSamples } from './self-test-samples.ts';
import { createWindow } from './window.ts';

type Call = <Name extends keyof Api>(
  name: Name,
  ...input: Parameters<Api[Name]>
) => Promise<Awaited<ReturnType<Api[Name]>>>;

const TIME_LIMIT_MS = 180_000;
const POLL_MS = 100;
const POINT = { x: 100.1, y: 60.1 };

/** Calls from within the page, so that the preload script and the check of the sender take part. */
function callThroughPage(window: BrowserWindow): Call {
  return async (name, ...input) => {
    const code = `window.resolvent.call(${JSON.stringify(name)}, ${JSON.stringify(input[0] ?? {})})`;
    const reply: Reply = await window.webContents.executeJavaScript(code);
    if (reply.kind === 'error') throw new Error(reply.message);
    return (reply.kind === 'value' ? reply.value : reply.bytes) as never;
  };
}

async function waitFor(call: Call, isReached: (state: WindowState) => boolean): Promise<WindowState> {
  for (;;) {
    const state = await call('state');
    const fault = state.fault ?? (state.notice?.tone === 'error' ? state.notice.text : null);
    if (fault) throw new Error(fault);
    if (isReached(state)) return state;
    await sleep(POLL_MS);
  }
}

async function reconstructAndReadBack(call: Call, folder: string): Promise<void> {
  await call('openExample');
  await call('changeSettings', { changes: { preset: 'fast' } });
  await call('start');
  const { settings } = await waitFor(call, ({ run }) => run?.status === 'finished');
  const shown = await call('probe', { point: POINT, frame: 0 });
  if (!shown.std?.every((deviation) => deviation > 0)) throw new Error('The result has no uncertainty.');

  const request = {
    name: 'self-test',
    mean: 'png-8',
    std: 'tiff-32',
    colourMap: false,
    chains: false,
    report: false,
  } as const;
  const files = await call('planExport', request);
  await call('exportResult', { request, replace: false });
  const point = { x: POINT.x * settings.scale, y: POINT.y * settings.scale };
  // Reading the PNG needs sharp, whose build differs from system to system.
  for (const [content, tolerance] of [
    ['mean', 0.51],
    ['std', 1e-4],
  ] as const) {
    const name = files.find((file) => file.content === content)?.name ?? '';
    await call('open', { paths: [join(folder, name)] });
    await waitFor(call, ({ alignment }) => alignment !== null);
    const { frame: read } = await call('probe', { point, frame: 0 });
    if (!shown[content]?.every((value, channel) => Math.abs(value - (read?.[channel] ?? Number.NaN)) <= tolerance)) {
      throw new Error(`${name} holds ${read} where the result has ${shown[content]}.`);
    }
  }
}

/** The engine loads each of these decoders from a package of its own, and only when a file needs it. */
async function readWithEachDecoder(call: Call, folder: string): Promise<void> {
  for (const { name, bytes, level } of decoderSamples()) {
    await writeFile(join(folder, name), bytes);
    await call('open', { paths: [join(folder, name)] });
    await waitFor(call, ({ alignment }) => alignment !== null);
    const { frame: read } = await call('probe', { point: { x: 20, y: 20 }, frame: 0 });
    if (!read?.every((value) => Math.abs(value - level) <= 0.02 * level))
      throw new Error(`${name} was read as ${read}, and holds ${level}.`);
  }
}

/** Gives the exit status. `folder` takes the exports. */
export async function runSelfTest(folder: string): Promise<number> {
  let application: Application | undefined;
  const test = async (): Promise<void> => {
    await app.whenReady();
    secureSession();
    const window = createWindow();
    application = createApplication({ ...createDesktopHost(window), chooseExportFolder: async () => folder });
    await Promise.all([answerMessages(window, application), window.loadURL(WINDOW_URL)]);
    await reconstructAndReadBack(callThroughPage(window), folder);
    await readWithEachDecoder(callThroughPage(window), folder);
  };
  const timeLimit = async (): Promise<never> => {
    await sleep(TIME_LIMIT_MS, undefined, { ref: false });
    throw new Error('It did not finish in time.');
  };
  // Left to itself, Electron would quit with status 0 if the window were closed.
  const closed = new Promise((_, reject) =>
    app.on('window-all-closed', () => reject(new Error('Its window was closed.'))),
  );
  try {
    await Promise.race([test(), timeLimit(), closed]);
    process.stdout.write('The self-test passed.\n');
    return 0;
  } catch (error) {
    process.stderr.write(`The self-test failed. ${error instanceof Error ? error.message : error}\n`);
    return 1;
  } finally {
    await application?.shutdown();
  }
}
