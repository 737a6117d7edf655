import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, scratchFolders, start } from '../../support/built.ts';

const OUT = join(scratchFolders()(), 'out.txt');

test.runIf(process.platform === 'linux').each([
  ['"$@" > /dev/full', 2, 'resolvent: Cannot write to standard output: the disk is full.\n'],
  ['ulimit -f 1; "$@" > "$OUT"', 2, expect.stringContaining('standard output: the file is larger')],
  ['"$@" > "$OUT"; grep -q -e --threads "$OUT"', 0, ''],
  ['set -o pipefail; "$@" | true', 0, ''],
])('%s ends with status %i', async (line, status, stderr) => {
  const words = ['-c', line, 'bash', process.execPath, CLI, 'reconstruct', '--help'];
  expect(await start('bash', words, { env: { ...process.env, OUT } }).finished).toMatchObject({ status, stderr });
});
