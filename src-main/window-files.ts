// The built window, as both hosts serve it.

import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** A browser's page may call its own server. The desktop's may connect to nothing. */
export function securityHeaders(connect: "'self'" | "'none'"): Record<string, string> {
  return {
    'content-security-policy': [
      "default-src 'none'",
      "script-src 'self'",
      "style-src 'self'",
      "font-src 'self'",
      "img-src 'self' data: blob:",
      `connect-src ${connect}`,
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
    ].join('; '),
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-resource-policy': 'same-origin',
    'referrer-policy': 'same-origin',
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
  };
}

/** Null for any path that is not one of the window's files. */
export async function readWindowFile(path: string): Promise<{ bytes: Uint8Array<ArrayBuffer>; type: string } | null> {
  const name = path || 'index.html';
  const type = CONTENT_TYPES[extname(name)];
  if (!type || !/^(assets\/)?[\w-][\w.-]*$/.test(name)) return null;
  const bytes = await readFile(new URL(`./renderer/${name}`, import.meta.url)).catch(() => null);
  return bytes && { bytes: new Uint8Array(bytes), type };
}
