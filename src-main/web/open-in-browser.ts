import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

/** Tries the user's own browser. If there is none, the printed address serves. */
export function openInBrowser(address: string): void {
  const opener = OPENERS[process.platform];
  if (!opener && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) return;
  const [command, ...words] = opener ?? ['xdg-open'];
  spawn(command, [...words, address], { detached: true, stdio: 'ignore' })
    .on('error', () => process.stderr.write('No browser could be opened: paste the address into one.\n'))
    .unref();
}
