// node scripts/build.mjs [OUT_DIR] [--no-renderer] [--no-types]
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { buildKernels } from './build-kernels.mjs';
import { buildNode } from './build-node.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'no-renderer': { type: 'boolean' }, 'no-types': { type: 'boolean' } },
});
const root = fileURLToPath(new URL('..', import.meta.url));
const out = positionals[0] ? resolve(positionals[0]) : resolve(root, 'dist');
process.chdir(root);

async function buildRenderer() {
  const { build } = await import('vite');
  await build({
    configFile: 'vite.config.ts',
    logLevel: 'warn',
    build: { outDir: resolve(out, 'renderer'), emptyOutDir: true },
  });
}

await buildKernels();
await buildNode(out);
if (!values['no-renderer'] && existsSync('vite.config.ts')) await buildRenderer();
