import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { describeFault } from '../protocol/messages.ts';
import type { ExportRequest } from '../protocol/requests.ts';
import type { EngineState, QueueItem, Recipe } from '../protocol/state.ts';
import { EngineLink } from './engine-link.ts';
import { nameOfLooseFiles } from './stack-name.ts';
import { absolutePath } from './typed-path.ts';
import { usualLook } from './usual-look.ts';
import type { Workspace } from './workspace.ts';

const FILES = {
  shown: true,
  mean: 'tiff-32',
  std: 'tiff-32',
  colourMap: false,
  chains: false,
  report: true,
  page: true,
  stars: true,
  lightCurves: true,
} as const;

interface Order {
  readonly id: number;
  /** Of loose frames. Other stacks take their own. */
  readonly name: string | null;
  readonly job: Recipe;
  readonly folder: string;
}

/** Stacks that are reconstructed and exported one after another, in an engine of their own. */
export class Queue {
  private readonly waiting: Order[] = [];
  private running: { id: number; link: EngineLink; done: Promise<void> } | null = null;
  private readonly written = new Map<number, readonly string[]>();
  private lastId = 0;

  constructor(private readonly workspace: Workspace) {}

  async add(paths: readonly string[]): Promise<void> {
    const { host, store, preferences } = this.workspace;
    const { queueSettings: settings } = preferences;
    const stacks = await this.stacksAmong(paths.map(absolutePath));
    // Results must not land among loose frames, where they would be read as more of them.
    const [first] = stacks;
    const folder = await host.chooseExportFolder(dirname(first.length > 1 ? dirname(first[0]) : first[0]));
    if (!folder) return;
    for (const inputs of stacks) {
      const id = ++this.lastId;
      const name = inputs.length > 1 ? nameOfLooseFiles(inputs) : null;
      const job = {
        inputs,
        settings: resolveSettings({ ...settings, threads: preferences.settings.threads }),
        choices: NO_CHOICES,
      };
      this.waiting.push({ id, name, folder, job });
      const title = name === null ? basename(inputs[0]) : `${name} (${inputs.length} frames)`;
      const item = { id, name: title, settings, status: 'waiting', fraction: 0, outcome: '' } as const;
      store.change({ queue: [...store.state.queue, item] });
    }
    this.startNext();
  }

  offerAgain(id: number): void {
    void this.workspace.host.deliver(this.written.get(id) ?? []);
  }

  async remove(id: number): Promise<void> {
    const { store } = this.workspace;
    const place = this.waiting.findIndex((order) => order.id === id);
    if (place >= 0) this.waiting.splice(place, 1);
    store.change({ queue: store.state.queue.filter((item) => item.id !== id) });
    if (this.running?.id === id) await Promise.all([this.running.link.end(), this.running.done]);
  }

  async shutdown(): Promise<void> {
    this.waiting.length = 0;
    if (this.running) await this.remove(this.running.id);
  }

  private async stacksAmong(paths: string[]): Promise<string[][]> {
    if (paths.length === 1) return [paths];
    const link = new EngineLink(this.workspace.host.startEngine());
    return link.calls.splitIntoStacks(paths).finally(() => link.end());
  }

  /** It is not called exported until the user has its files. */
  private deliver(id: number, written: readonly string[]): void {
    const files = `${basename(written[0])} and its data`;
    this.written.set(id, written);
    this.change(id, { status: 'ready', outcome: `${files} wait to be downloaded.` });
    void this.workspace.host
      .deliver(written)
      .then(() => this.change(id, { status: 'done', outcome: `Exported ${files}.` }));
  }

  private change(id: number, changes: Partial<QueueItem>): void {
    const { store } = this.workspace;
    store.change({ queue: store.state.queue.map((item) => (item.id === id ? { ...item, ...changes } : item)) });
  }

  private startNext(): void {
    const order = this.running ? undefined : this.waiting.shift();
    if (!order) return;
    const { id } = order;
    const link = new EngineLink(this.workspace.host.startEngine());
    this.change(id, { status: 'running' });
    const done = this.carryOut(order, link)
      .then((written) => this.deliver(id, written))
      .catch((error: unknown) => this.change(id, { status: 'failed', outcome: describeFault(error) }))
      .finally(() => {
        this.running = null;
        this.startNext();
      });
    this.running = { id, link, done };
  }

  private async carryOut({ id, name, job, folder }: Order, link: EngineLink): Promise<string[]> {
    const state: Partial<EngineState> = {};
    let fault: string | undefined;
    link.listener = {
      onDeath: () => undefined,
      onEvent: (event) => {
        if (event.type === 'refused') fault = event.reason;
        if (event.type !== 'state') return;
        Object.assign(state, event.changes);
        if (event.changes.progress) this.change(id, { fraction: event.changes.progress.fraction ?? 0 });
      },
    };
    let scratch: string | undefined;
    try {
      scratch = await mkdtemp(join(tmpdir(), 'resolvent-'));
      const { uploadFolder } = this.workspace.host;
      await link.calls.open({ order: { job, turn: 1, reading: 0 }, name, scratch, uploadFolder });
      if (!(await link.calls.runToEnd(1)) || !state.stack) {
        throw new InputError(fault ?? state.notice?.text ?? 'The run did not finish.');
      }
      const look = usualLook(state.stack, state.alignment ?? null, state.run ?? null);
      // Nothing is replaced: a name that is taken gets a number.
      for (let copy = 1; ; copy++) {
        const stem = `${state.stack.stem}-${job.settings.scale}x${copy > 1 ? `-${copy}` : ''}`;
        const request: ExportRequest = { ...FILES, name: stem, showing: { format: 'jpeg', look } };
        const { written } = await link.calls.writeExport(request, folder, false);
        if (written.length > 0) return written;
      }
    } finally {
      await link.end();
      if (scratch) await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
    }
  }
}
