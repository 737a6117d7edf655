// node bench/run.mjs ENTRY [ARGUMENT...]
// Node 20 cannot run TypeScript, so the entry is bundled first, to a place from which packages resolve.

import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const [entry] = process.argv.splice(2, 1);
const outfile = fileURLToPath(new URL(`../node_modules/.cache/resolvent-bench/${entry}.mjs`, import.meta.url));
const entryPoints = [fileURLToPath(new URL(`${entry}.ts`, import.meta.url))];
await build({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' });
await import(pathToFileURL(outfile).href);
