// Node 20 cannot run TypeScript, so the benchmark is bundled first, to a place from which packages resolve.

import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const outfile = fileURLToPath(new URL('../node_modules/.cache/resolvent-bench/main.mjs', import.meta.url));
const entryPoints = [fileURLToPath(new URL('main.ts', import.meta.url))];
await build({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' });
await import(pathToFileURL(outfile).href);
