import { AsyncLocalStorage } from 'node:async_hooks';
import type { ServerResponse } from 'node:http';
import type { WindowEvent } from '../api/host.ts';

/** A browser has six connections to a server for all of its tabs, and calls need the others. */
const MOST_STREAMS = 2;

/** The open browser tabs, each with its stream of server-sent events. */
export class Pages {
  private readonly streams = new Map<string, ServerResponse>();
  private readonly caller = new AsyncLocalStorage<string>();

  connect(page: string, response: ServerResponse): void {
    this.streams.get(page)?.end();
    this.streams.set(page, response);
    response.on('close', () => this.streams.get(page) === response && this.streams.delete(page));
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write(':\n\n');
    if (this.streams.size <= MOST_STREAMS) return;
    for (const stream of this.streams.values()) if (stream !== response) stream.write('event: crowded\ndata:\n\n');
  }

  /** Runs a page's call, so that `reply` can tell whose it is. */
  onBehalfOf<Output>(page: string, work: () => Output): Output {
    return this.caller.run(page, work);
  }

  broadcast(event: WindowEvent): void {
    for (const stream of this.streams.values()) stream.write(`data: ${JSON.stringify(event)}\n\n`);
  }

  /** To the page whose call is being served, or else to the newest. */
  reply(name: string, value: unknown): void {
    const stream = this.streams.get(this.caller.getStore() ?? '') ?? [...this.streams.values()].at(-1);
    stream?.write(`event: ${name}\ndata: ${JSON.stringify(value)}\n\n`);
  }
}
