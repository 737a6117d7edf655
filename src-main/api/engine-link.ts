import { InputError } from '../../src-core/numeric/input-error.ts';
import { remote } from '../../src-core/numeric/pool.ts';
import type { Session } from '../engine/session/session.ts';
import type { EngineCall, EngineEvent, EngineMessage } from '../protocol/messages.ts';
import type { EngineProcess } from './host.ts';

export type Engine = {
  [Name in keyof Session]: (...input: Parameters<Session[Name]>) => Promise<Awaited<ReturnType<Session[Name]>>>;
};

export interface EngineListener {
  onEvent(event: EngineEvent): void;
  /** The process ended without having been asked to. */
  onDeath(): void;
}

/** One engine process, as an object whose calls are answered later. */
export class EngineLink {
  readonly calls = remote<Session>((name, input) => this.call(name, input)) as unknown as Engine;
  listener?: EngineListener;
  private readonly waiting = new Map<number, { resolve(output: unknown): void; reject(error: Error): void }>();
  private readonly exited: Promise<void>;
  private nextId = 0;
  private alive = true;

  constructor(private readonly process: EngineProcess) {
    process.onMessage((message) => this.receive(message as EngineMessage));
    this.exited = new Promise((resolve) => process.onExit(resolve));
    void this.exited.then(() => {
      this.alive = false;
      for (const { reject } of this.waiting.values()) reject(new InputError('The engine has stopped.'));
      this.waiting.clear();
      this.listener?.onDeath();
    });
  }

  end(): Promise<void> {
    this.listener = undefined;
    if (this.alive) this.process.kill();
    return this.exited;
  }

  private call(name: string, input: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (!this.alive) throw new InputError('The engine has stopped.');
      this.waiting.set(this.nextId, { resolve, reject });
      this.process.send({ id: this.nextId++, name, input } satisfies EngineCall);
    });
  }

  private receive(message: EngineMessage): void {
    if (message.type !== 'reply') {
      this.listener?.onEvent(message);
      return;
    }
    const call = this.waiting.get(message.id);
    this.waiting.delete(message.id);
    if (message.fault === undefined) call?.resolve(message.output);
    else call?.reject(new InputError(message.fault));
  }
}
