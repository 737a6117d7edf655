import type { Api } from '../../src-main/api/handlers.ts';
import type { Bridge } from '../../src-main/api/host.ts';
import { plainWords } from '../session/plain-words.ts';
import { createBrowserBridge } from './browser.ts';

export const bridge: Bridge = (window as { resolvent?: Bridge }).resolvent ?? createBrowserBridge();

/** A browser's requests can overtake each other, and Start must not overtake the setting that was typed before it. */
const IN_ORDER: readonly string[] = [
  'changeSettings',
  'includeFrame',
  'setShift',
  'clearEdits',
  'present',
  'standing',
  'undo',
  'redo',
  'showRun',
  'start',
  'startClip',
  'resumeClip',
  'control',
] satisfies (keyof Api)[];
/** These wait for those, but may take too long for anything to wait for them. */
const AFTER_THOSE: readonly string[] = ['saveProject', 'cutFrames', 'runChannels', 'enqueue'] satisfies (keyof Api)[];
let lastInOrder: Promise<unknown> = Promise.resolve();

async function send(name: string, input: unknown): Promise<unknown> {
  // Svelte's state is wrapped in proxies, which cannot cross to another process.
  const reply = await bridge.call(name, JSON.parse(JSON.stringify(input)));
  if (reply.kind === 'error') throw new Error(plainWords(reply.message));
  return reply.kind === 'bytes' ? reply.bytes : reply.value;
}

function call(name: string, input: unknown = {}): Promise<unknown> {
  const isInOrder = IN_ORDER.includes(name);
  if (!isInOrder && !AFTER_THOSE.includes(name)) return send(name, input);
  const reply = lastInOrder.then(() => send(name, input));
  if (isInOrder) lastInOrder = reply.catch(() => undefined);
  return reply;
}

/** The handlers, as seen from the window. A refusal rejects with a sentence for the user. */
export const api = new Proxy({} as Api, {
  get: (_: Api, name: string): unknown => call.bind(null, name),
});
