import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { asInputError } from '../formats/system-error.ts';
import { interruptSignal } from './interruption.ts';

interface Options {
  readonly port: string;
  readonly open: boolean;
}

async function ui(inputs: string[], options: Options): Promise<void> {
  if (!/^\d+$/.test(options.port) || Number(options.port) > 65535) {
    throw new InputError(`--port must be a whole number from 0 to 65535, not "${options.port}".`);
  }
  for (const input of inputs) {
    await stat(input).catch((error: unknown) => {
      throw asInputError(error, `Cannot open ${input}`);
    });
  }
  const { startBrowserHost } = await import('../web/browser-host.ts');
  const { openInBrowser } = await import('../web/open-in-browser.ts');
  // Closing the terminal, or losing the SSH connection, must also end the engine and remove the uploads.
  const ended = Promise.race([once(interruptSignal(), 'abort'), once(process, 'SIGHUP')]);
  const host = await startBrowserHost({ port: Number(options.port), paths: inputs.map((input) => resolve(input)) });
  const { port } = new URL(host.address);
  process.stdout.write(`Resolvent is at ${host.address}\n`);
  if (process.env.SSH_CONNECTION) {
    process.stdout.write(`To reach it from your own machine, connect with ssh -L ${port}:127.0.0.1:${port}\n`);
  }
  process.stdout.write('Keep the address private: it gives access to your files. Press Ctrl-C to quit.\n');
  if (options.open && !process.env.SSH_CONNECTION) openInBrowser(host.singleUseAddress);
  await ended;
  await host.close();
}

export function addUiCommand(program: Command): void {
  program
    .command('ui')
    .description("Show the application's window in a browser.")
    .argument('[input...]', 'Frames, a folder, a video or a project to open.')
    .option('--port <n>', 'The port to listen on, on this machine only. With 0, any free one.', '0')
    .option('--no-open', 'Print the address without opening a browser.')
    .action(ui);
}
