// node scripts/build.mjs [OUT_DIR] [--no-renderer] [--types]

import { execFileSync } from 'node:child_process';
import { copyFile, rm, writeFile } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { buildKernels } from './build-kernels.mjs';
import { buildNode } from './build-node.mjs';
import { thirdPartyNotices } from './notices.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'no-renderer': { type: 'boolean' }, types: { type: 'boolean' } },
});
const root = fileURLToPath(new URL('..', import.meta.url));
const out = positionals[0] ? resolve(positionals[0]) : join(root, 'dist');
process.chdir(root);

/** Gives the paths of the modules that it bundled. */
async function buildRenderer() {
  const { build } = await import('vite');
  const { output } = await build({
    configFile: 'vite.config.ts',
    logLevel: 'warn',
    build: { outDir: join(out, 'renderer'), emptyOutDir: true },
  });
  const modules = output.flatMap((file) => file.moduleIds ?? []);
  const stray = modules.find((path) => relative(root, path).startsWith('src-main'));
  if (stray) throw new Error(`The window may import only types from src-main, and it bundles ${stray}.`);
  return modules;
}

async function buildTypes() {
  await rm(join(out, 'types'), { recursive: true, force: true });
  const words = ['node_modules/typescript/bin/tsc', '-p', 'src-main/library', '--outDir', join(out, 'types')];
  execFileSync(process.execPath, words, { stdio: 'inherit' });
}

await buildKernels();
const bundled = await buildNode(out);
if (!values['no-renderer']) bundled.push(...(await buildRenderer()));
if (values.types) await buildTypes();
await copyFile('assets/icon.png', join(out, 'icon.png'));
// An installed application's engine runs outside the archive that holds the project's own package.json.
await writeFile(join(out, 'package.json'), '{ "type": "module" }\n');
await writeFile(join(out, 'THIRD-PARTY-NOTICES.txt'), await thirdPartyNotices(bundled));
