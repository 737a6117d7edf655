import type { Command } from 'commander';

export interface OutputOptions {
  readonly quiet?: boolean;
  readonly json?: boolean;
  readonly force?: boolean;
}

/** The options that every command which writes a folder shares. */
export function addOutputOptions(command: Command): Command {
  return command
    .option('-f, --force', 'Replace earlier results.')
    .option('-q, --quiet', 'Print no progress and no summary.')
    .option('--json', 'Print the outcome as JSON on standard output.');
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}
