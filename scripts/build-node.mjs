// Bundles everything that runs in Node or in Electron's main process.

import { readdir, readFile, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const ENTRY_POINTS = {
  cli: 'src-main/cli/main.ts',
  worker: 'src-main/engine/worker.ts',
  engine: 'src-main/engine/process.ts',
  library: 'src-main/library/index.ts',
};

// Development dependencies are bundled, and the others are not. Zod is installed for the library's types, and bundled
// too, since one file loads several times faster than its many.
const BUNDLED = ['zod'];

// Bundled CommonJS packages call require.
const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);";

/** Zod's index pulls in its messages in every language. Only the English ones are ever shown. */
const englishOnly = {
  name: 'english-only',
  setup(plugin) {
    plugin.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

/** Gives the paths of the modules that it bundled. */
export async function buildNode(outdir) {
  const { dependencies, optionalDependencies } = JSON.parse(await readFile('package.json', 'utf8'));
  const installed = Object.keys({ ...dependencies, ...optionalDependencies });
  const common = {
    outdir,
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: ['electron', ...installed.filter((name) => !BUNDLED.includes(name))],
    plugins: [englishOnly],
    metafile: true,
    logLevel: 'warning',
  };
  const modules = { ...common, format: 'esm', banner: { js: REQUIRE } };
  const builds = await Promise.all([
    // Chunks lie beside the entry points, so each finds worker.js and engine.js relative to itself.
    build({
      ...modules,
      entryPoints: ENTRY_POINTS,
      splitting: true,
      chunkNames: 'chunk-[hash]',
    }),
    // Electron's main process shares no chunk, so all its code stays in the archive, whose integrity is checked.
    build({ ...modules, entryPoints: { desktop: 'src-main/desktop/main.ts' } }),
    // A sandboxed preload script must be one CommonJS file.
    build({ ...common, entryPoints: ['src-main/desktop/preload.ts'], format: 'cjs', outExtension: { '.js': '.cjs' } }),
  ]);

  const current = new Set(Object.keys(builds[0].metafile.outputs).map((path) => basename(path)));
  for (const name of await readdir(outdir)) {
    if (name.startsWith('chunk-') && !current.has(name)) await rm(join(outdir, name));
  }
  return builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
}
