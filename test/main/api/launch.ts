// The handlers and the real engine's process, without a window.

import { fork } from 'node:child_process';
import { join } from 'node:path';
import { afterEach, expect } from 'vitest';
import { createApplication } from '../../../src-main/api/application.ts';
import { DIST } from '../../support/built.ts';
import { QUICK, remembering } from '../../support/preferences.ts';
import { writeSmallStack } from '../../support/small-stack.ts';

const PATIENCE = { timeout: 60_000, interval: 10 };
export const EXPORT = { name: 'out', mean: 'tiff-32', std: null, colourMap: false, chains: false, report: false };

export function launcher(newFolder) {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((application) => application.shutdown())));

  return (host = {}) => {
    const seen = { events: [], engines: [], progress: [], folder: newFolder() };
    const application = createApplication({
      preferencesFolder: remembering(newFolder(), QUICK),
      startEngine() {
        const child = fork(join(DIST, 'engine.js'), { serialization: 'advanced', execArgv: [] });
        seen.engines.push(child);
        return {
          send: (message) => child.send(message, () => undefined),
          onMessage: (listener) => child.on('message', listener),
          onExit: (listener) => child.on('exit', listener),
          kill: () => child.kill('SIGKILL'),
        };
      },
      emit: (event) => seen.events.push(event),
      chooseSavePath: async () => join(seen.folder, 'shifts.csv'),
      chooseExportFolder: async () => seen.folder,
      deliver: async () => undefined,
      showProgress: (fraction) => seen.progress.push(fraction),
      showDocument: () => undefined,
      ...host,
    });
    running.push(application);
    const call = async (name, input = {}) => {
      const reply = await application.dispatch(name, input);
      if (reply.kind === 'error') throw new Error(reply.message);
      return reply.value ?? reply.bytes;
    };
    const until = async (expected) => {
      await expect.poll(() => application.state, PATIENCE).toMatchObject(expected);
      return application.state;
    };
    /** Does something that changes the job, and names the stages that were then done again. */
    const stagesAfter = async (name, input) => {
      seen.events.length = 0;
      await call(name, input);
      await expect
        .poll(() => seen.events.some(({ changes }) => changes?.alignment || changes?.fault), PATIENCE)
        .toBe(true);
      return [...new Set(seen.events.flatMap(({ changes }) => changes?.preparing?.stage ?? []))];
    };
    const change = (changes) => stagesAfter('changeSettings', { changes });
    const openStack = async () => {
      const frames = await writeSmallStack(join(newFolder(), 'waves'));
      await stagesAfter('open', { paths: [frames] });
      return frames;
    };
    const finish = async (id = 1) => {
      await call('start');
      return until({ run: { id, status: 'finished' } });
    };
    const killEngine = () => seen.engines.findLast((child) => !child.killed).kill('SIGKILL');
    return { application, seen, call, until, stagesAfter, change, openStack, finish, killEngine };
  };
}
