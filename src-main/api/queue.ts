import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { describeFault } from '../protocol/messages.ts';
import type { ExportRequest } from '../protocol/requests.ts';
import type { EngineState, QueueItem, Recipe } from '../protocol/state.ts';
import { EngineLink } from './engine-link.ts';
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
  readonly job: Recipe;
  readonly folder: string;
}

/** Stacks that are reconstructed and exported one after another, in an engine of their own. */
export class Queue {
  private readonly waiting: Order[] = [];
  private running: { id: number; link: EngineLink; done: Promise<void> } | null = null;
  private lastId = 0;

  constructor(private readonly workspace: Workspace) {}

  /** Each path is a stack, and takes the settings that a newly opened one would. */
  async add(paths: readonly string[]): Promise<void> {
    const { host, store, preferences } = this.workspace;
    const inputs = paths.map(absolutePath);
    const folder = await host.chooseExportFolder(dirname(inputs[0]));
    if (!folder) return;
    for (const input of inputs) {
      const id = ++this.lastId;
      this.waiting.push({ id, folder, job: { inputs: [input], settings: preferences.settings, choices: NO_CHOICES } });
      const item = { id, name: basename(input), status: 'waiting', fraction: 0, outcome: '' } as const;
      store.change({ queue: [...store.state.queue, item] });
    }
    this.startNext();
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
      .then((outcome) => this.change(id, { status: 'done', outcome }))
      .catch((error: unknown) => this.change(id, { status: 'failed', outcome: describeFault(error) }))
      .finally(() => {
        this.running = null;
        this.startNext();
      });
    this.running = { id, link, done };
  }

  private async carryOut({ id, job, folder }: Order, link: EngineLink): Promise<string> {
    const state: Partial<EngineState> = {};
    link.listener = {
      onDeath: () => undefined,
      onEvent: (event) => {
        if (event.type !== 'state') return;
        Object.assign(state, event.changes);
        if (event.changes.progress) this.change(id, { fraction: event.changes.progress.fraction ?? 0 });
      },
    };
    let scratch: string | undefined;
    try {
      scratch = await mkdtemp(join(tmpdir(), 'resolvent-'));
      const { uploadFolder } = this.workspace.host;
      await link.calls.open({ job, name: null, scratch, uploadFolder, lastRun: 0, example: null });
      if (!(await link.calls.runToEnd()) || !state.stack) {
        throw new InputError(state.fault ?? state.notice?.text ?? 'The run did not finish.');
      }
      const look = usualLook(state.stack, state.alignment ?? null, state.run ?? null);
      // Nothing is replaced: a name that is taken gets a number.
      for (let copy = 1; ; copy++) {
        const name = `${state.stack.stem}-${job.settings.scale}x${copy > 1 ? `-${copy}` : ''}`;
        const request: ExportRequest = { ...FILES, name, showing: { format: 'jpeg', look } };
        const { written } = await link.calls.writeExport(request, folder, false);
        if (written.length === 0) continue;
        this.workspace.host.deliver(written);
        return `Exported ${basename(written[0])} and its data.`;
      }
    } finally {
      await link.end();
      if (scratch) await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
    }
  }
}
