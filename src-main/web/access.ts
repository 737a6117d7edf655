import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Refusal } from './http.ts';

// Any port will do, since an SSH tunnel may use another one at its near end.
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/;

export function createToken(): string {
  return randomBytes(24).toString('hex');
}

export function isToken(given: string, token: string): boolean {
  const [left, right] = [Buffer.from(given), Buffer.from(token)];
  return left.length === right.length && timingSafeEqual(left, right);
}

/** The Host check stops a site whose name was pointed at this machine; the Origin check, any other site's page. */
export function checkHostAndOrigin({ method, headers }: IncomingMessage): void {
  if (!LOOPBACK_HOST.test(headers.host ?? ''))
    throw new Refusal(403, 'Resolvent answers only to 127.0.0.1 or localhost.');
  // Browsers leave the Origin out of a page's own GET requests, and of no others.
  const allowed = headers.origin === undefined ? method === 'GET' : headers.origin === `http://${headers.host}`;
  if (!allowed) throw new Refusal(403, 'Resolvent answers only to its own page.');
}
