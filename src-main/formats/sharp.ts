import type sharp from 'sharp';

export type Sharp = typeof sharp;

let loading: Promise<Sharp> | undefined;

async function load(): Promise<Sharp> {
  const { default: loaded } = await import('sharp');
  // The cache would hold files open, and serve old pixels for a file that has changed.
  loaded.cache(false);
  return loaded;
}

/** The one place that loads sharp, on first use. */
export function loadSharp(): Promise<Sharp> {
  loading ??= load();
  return loading;
}
