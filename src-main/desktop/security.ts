// The window shows its own files and nothing else: no navigation, no other window, no network, no device.

import { app, protocol, session } from 'electron';
import { readWindowFile, securityHeaders } from '../window-files.ts';

// Pages on file: can read other files, and take no headers. A scheme of our own has neither fault.
const SCHEME = 'resolvent';
export const WINDOW_URL = `${SCHEME}://window/`;

// The last is for the developer tools, which a packaged application does not open.
const LOADABLE = [WINDOW_URL, `blob:${WINDOW_URL}`, 'data:', 'devtools:'];
// "Copy as command" writes to the clipboard.
const PERMITTED = 'clipboard-sanitized-write';

/** Must run before Electron is ready. */
export function secureApplication(): void {
  protocol.registerSchemesAsPrivileged([{ scheme: SCHEME, privileges: { standard: true, secure: true } }]);
  app.on('web-contents-created', (_, contents) => {
    contents.on('will-navigate', (event) => event.preventDefault());
    contents.on('will-frame-navigate', (event) => event.preventDefault());
    contents.on('will-attach-webview', (event) => event.preventDefault());
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  });
}

/** Must run once Electron is ready, and before the window loads. */
export function secureSession(): void {
  const { defaultSession } = session;
  defaultSession.setPermissionCheckHandler((_, permission) => permission === PERMITTED);
  defaultSession.setPermissionRequestHandler((_, permission, answer) => answer(permission === PERMITTED));
  // The spell checker downloads a dictionary for each of its languages, even while it is off.
  defaultSession.setSpellCheckerLanguages([]);
  defaultSession.setSpellCheckerEnabled(false);
  defaultSession.webRequest.onBeforeRequest(({ url }, answer) =>
    answer({ cancel: !LOADABLE.some((start) => url.startsWith(start)) }),
  );
  protocol.handle(SCHEME, async ({ url }) => {
    const file = url.startsWith(WINDOW_URL) ? await readWindowFile(new URL(url).pathname.slice(1)) : null;
    if (!file) return new Response(null, { status: 404 });
    return new Response(file.bytes, { headers: { ...securityHeaders("'none'"), 'content-type': file.type } });
  });
}
