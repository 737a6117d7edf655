import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { readPicture } from '../../src-main/formats/read-picture.ts';
import { CLI, start } from './built.ts';

/** Gives a report's command to this system's shell, in the folder `cwd`, and reads what it writes. */
export async function repeat(command, cwd) {
  const options = { cwd, env: { ...process.env, NODE: process.execPath, CLI } };
  const shell =
    process.platform === 'win32'
      ? start('pwsh', ['-Command', `function resolvent { & $env:NODE $env:CLI @args }; ${command}`], options)
      : start('sh', ['-c', `resolvent() { "$NODE" "$CLI" "$@"; }; ${command}`], options);
  const { status, stderr } = await shell.finished;
  expect(status, stderr).toBe(0);
  const folder = join(cwd, 'repeated');
  return {
    folder,
    mean: (await readPicture(join(folder, 'mean.tif'))).data,
    std: (await readPicture(join(folder, 'std.tif'))).data,
    report: JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8')),
  };
}
