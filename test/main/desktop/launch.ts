import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { DIST } from '../../support/built.ts';
import { createStandIn } from './stand-in/electron.ts';

/** Lays the build out as an installer does, with a folder in the archive's place. */
export function layOut(resources, engine = DIST) {
  for (const name of ['desktop.js', 'preload.cjs', 'package.json', 'renderer']) {
    cpSync(join(DIST, name), join(resources, 'app.asar/dist', name), { recursive: true });
  }
  mkdirSync(join(resources, 'app.asar.unpacked', engine ? '' : 'dist'), { recursive: true });
  if (engine) symlinkSync(engine, join(resources, 'app.asar.unpacked/dist'), 'junction');
  return resources;
}

/** Runs the built main process in `resources`, with the stand-in as its `electron` module. */
export async function launch(resources, words, options) {
  const standIn = createStandIn(options);
  const module = join(resources, 'app.asar/node_modules/electron');
  mkdirSync(module, { recursive: true });
  writeFileSync(join(module, 'package.json'), '{ "name": "electron", "type": "module", "exports": "./index.js" }');
  writeFileSync(join(module, 'index.js'), `export const { ${Object.keys(standIn.electron)} } = globalThis.standIn;`);
  vi.stubGlobal('standIn', standIn.electron);
  vi.stubEnv('RESOLVENT_PREFERENCES', join(resources, 'preferences'));
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, resources);
  const { argv } = process;
  process.argv = [join(resources, 'resolvent-desktop'), ...words];
  onTestFinished(async () => {
    process.argv = argv;
    vi.unstubAllEnvs();
    for (const { child } of standIn.seen.processes) child.kill('SIGKILL');
    for (const window of standIn.seen.windows) await window.contents.page?.close();
  });
  await import(pathToFileURL(join(resources, 'app.asar/dist/desktop.js')).href);
  return standIn;
}
