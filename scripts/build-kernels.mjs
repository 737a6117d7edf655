// Compiles each folder of src-core/kernels/assembly to WebAssembly, and wraps the bytes in a typed module so that
// the core loads them without touching a file system.

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const kernels = fileURLToPath(new URL('../src-core/kernels', import.meta.url));
// The kernels keep no state and allocate nothing, so any number of modules can share one imported memory.
// With --debug they keep their names, for profiles.
const flags = ['-O3', '--debug', '--runtime', 'stub', '--noAssert', '--importMemory', '--use', 'abort='];

const TYPES = { usize: 'Pointer', bool: 'boolean', void: 'void' };

async function sourcesIn(folder) {
  const names = (await readdir(folder)).filter((name) => name.endsWith('.ts')).sort();
  return Promise.all(names.map((name) => readFile(join(folder, name), 'utf8')));
}

/** The TypeScript signatures of a module's exports, with their comments. In an export, a `usize` is an address. */
function declare(binary, source) {
  const functions = WebAssembly.Module.exports(new WebAssembly.Module(binary)).filter(
    ({ kind }) => kind === 'function',
  );
  return functions.map(({ name }) => {
    const signature = new RegExp(`(/\\*\\*(?:(?!\\*/)[^])*\\*/\\n)?export function ${name}(\\([^)]*\\): \\w+)`);
    const [, comment = '', rest] = signature.exec(source);
    return `${comment}${name}${rest.replace(/: (\w+)/g, (_, type) => `: ${TYPES[type] ?? 'number'}`)};`;
  });
}

function wrap([binary, fused], source) {
  return `import type { Pointer } from '../heap.ts';
import type { KernelModule } from '../kernel-module.ts';
export type { Pointer };
export interface Kernels {
${declare(binary, source).join('\n')}
}
export const kernelModule: KernelModule<Kernels> = {
  plain: '${Buffer.from(binary).toString('base64')}',
  fused: '${Buffer.from(fused).toString('base64')}',
};
`;
}

async function compile(entry, features) {
  const { default: asc } = await import('assemblyscript/asc');
  const { reshapeLoops } = await import('./reshape-loops.mjs');
  let binary;
  const { error, stderr } = await asc.main([entry, '--outFile', 'kernel.wasm', '--enable', features, ...flags], {
    transforms: [reshapeLoops],
    writeFile: (_name, bytes) => {
      binary = bytes;
    },
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return binary;
}

export async function buildKernels() {
  await mkdir(join(kernels, 'generated'), { recursive: true });
  const scripts = [import.meta.url, new URL('reshape-loops.mjs', import.meta.url)];
  const script = Buffer.concat(await Promise.all(scripts.map((url) => readFile(fileURLToPath(url)))));
  const shared = await sourcesIn(join(kernels, 'assembly'));
  for (const name of await readdir(join(kernels, 'assembly'))) {
    const folder = join(kernels, 'assembly', name);
    if (!existsSync(join(folder, 'index.ts'))) continue;
    const target = join(kernels, 'generated', `${name}.ts`);
    const source = [...shared, ...(await sourcesIn(folder))].join('\n');
    const header = `// Generated from sources ${createHash('sha256').update(script).update(source).digest('hex')}\n`;
    if (existsSync(target) && (await readFile(target, 'utf8')).startsWith(header)) continue;
    const draft = `${target}.${process.pid}`;
    const entry = join(folder, 'index.ts');
    const binaries = [await compile(entry, 'simd'), await compile(entry, 'simd,relaxed-simd')];
    await writeFile(draft, header + wrap(binaries, source));
    await rename(draft, target);
  }
}
