// node scripts/build.mjs [OUT_DIR]
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';

await buildKernels();
await build({
  entryPoints: { cli: 'src-main/cli/main.ts', worker: 'src-main/engine/worker.ts' },
  outdir: process.argv[2] ?? 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
});
