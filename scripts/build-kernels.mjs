// Compiles each folder of src-core/kernels/assembly to WebAssembly, and wraps the bytes in a module so that the
// core loads them without touching a file system.

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const kernels = fileURLToPath(new URL('../src-core/kernels', import.meta.url));
// The kernels keep no state and allocate nothing, so any number of modules can share one imported memory.
const flags = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--importMemory', '--use', 'abort='];

async function fingerprint(folder) {
  const hash = createHash('sha256').update(flags.join(' '));
  for (const file of (await readdir(folder)).sort()) hash.update(await readFile(join(folder, file)));
  return hash.digest('hex');
}

async function compile(entry) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([entry, '--outFile', 'kernel.wasm', ...flags], {
    writeFile: (_name, bytes) => {
      binary = bytes;
    },
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

export async function buildKernels() {
  await mkdir(join(kernels, 'generated'), { recursive: true });
  for (const name of await readdir(join(kernels, 'assembly'))) {
    const folder = join(kernels, 'assembly', name);
    if (!existsSync(join(folder, 'index.ts'))) continue;
    const target = join(kernels, 'generated', `${name}.ts`);
    const header = `// Generated from sources ${await fingerprint(folder)}\n`;
    if (existsSync(target) && (await readFile(target, 'utf8')).startsWith(header)) continue;
    const draft = `${target}.${process.pid}`;
    await writeFile(draft, `${header}export const base64: string = '${await compile(join(folder, 'index.ts'))}';\n`);
    await rename(draft, target);
  }
}
