import { createRequire, Module } from 'node:module';
import type sharp from 'sharp';

export type Sharp = typeof sharp;

let loading: Promise<Sharp> | undefined;

/**
 * Native sharp crashes in Electron on Linux, where two copies of GLib collide. sharp has no switch for its
 * WebAssembly build, but falls back on it when the native one comes up empty, so the module cache is told that it did.
 */
function hideNativeBuild(): void {
  const require = createRequire(createRequire(import.meta.url).resolve('sharp'));
  for (const platform of ['linux', 'linuxmusl']) {
    try {
      const path = require.resolve(`@img/sharp-${platform}-${process.arch}/sharp.node`);
      require.cache[path] = Object.assign(new Module(path), { exports: null, loaded: true });
    } catch {
      // A build that is not installed needs no hiding.
    }
  }
}

async function load(): Promise<Sharp> {
  if (process.versions.electron && process.platform === 'linux') hideNativeBuild();
  // Its CommonJS build loads in half the time of its module build.
  const loaded: Sharp = createRequire(import.meta.url)('sharp');
  // The cache would hold files open, and serve old pixels for a file that has changed.
  loaded.cache(false);
  return loaded;
}

/** The one place that loads sharp, on first use. */
export function loadSharp(): Promise<Sharp> {
  loading ??= load();
  return loading;
}
