import { type ChildProcess, fork } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { UtilityProcess } from 'electron';

const require = createRequire(import.meta.url);
const { encode, decode } = require('./clone.cjs');

export const clone = <Value>(value: Value): Value => decode(encode(value));

/** A real child process behind Electron's interface. */
export class StandInProcess extends EventEmitter implements Pick<UtilityProcess, 'pid' | 'kill' | 'postMessage'> {
  pid: number | undefined;
  readonly script: string;
  readonly child: ChildProcess;

  constructor(script: string) {
    super();
    this.script = script;
    const execArgv = ['--require', require.resolve('./parent-port.cjs')];
    this.child = fork(script, { execArgv, serialization: 'advanced', env: { ...process.env, NODE_PATH: '' } });
    this.child.on('message', (bytes) => this.emit('message', decode(bytes)));
    this.child.on('spawn', () => {
      this.pid = this.child.pid;
      this.emit('spawn');
    });
    this.child.on('exit', (code) => {
      this.pid = undefined;
      this.emit('exit', code ?? 1);
    });
  }

  kill(): boolean {
    return this.pid !== undefined && this.child.kill('SIGTERM');
  }

  postMessage(message: unknown): void {
    this.child.send(encode(message), () => undefined);
  }
}
