// Bundles everything that runs in Node or in Electron's main process.

import { readFile } from 'node:fs/promises';
import { build } from 'esbuild';

const ENTRY_POINTS = {
  cli: 'src-main/cli/main.ts',
  worker: 'src-main/engine/worker.ts',
  engine: 'src-main/engine/process.ts',
  library: 'src-main/library/index.ts',
  desktop: 'src-main/desktop/main.ts',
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
  const { dependencies } = JSON.parse(await readFile('package.json', 'utf8'));
  const installed = Object.keys(dependencies);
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
  const builds = await Promise.all([
    // Each is one whole file, which starts faster than many chunks, and finds the others beside itself.
    build({ ...common, entryPoints: ENTRY_POINTS, format: 'esm', banner: { js: REQUIRE } }),
    // A sandboxed preload script must be CommonJS.
    build({ ...common, entryPoints: ['src-main/desktop/preload.ts'], format: 'cjs', outExtension: { '.js': '.cjs' } }),
  ]);
  return builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
}
