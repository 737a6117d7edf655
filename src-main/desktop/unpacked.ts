import { fileURLToPath } from 'node:url';

/** A file of the build that ships outside the asar archive, since worker threads and the system need real files. */
export function unpackedPath(name: string): string {
  const path = fileURLToPath(new URL(name, import.meta.url));
  return path.replace(/([\\/])app\.asar(?=[\\/][^\\/]+[\\/][^\\/]+$)/, '$1app.asar.unpacked');
}
