import { cpSync } from 'node:fs';
import { join, relative } from 'node:path';
import { start } from '../support/built.ts';

const NOT_SOURCE = /^(\.git|node_modules|dist|dist-.*|release|out)$/;

// What npm and the test runner put in the environment describes this checkout, and a user would have none of it.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_(ENV|PATH)|VITEST)/.test(name),
  ),
);

export function startIn(cwd, line, more = {}) {
  return start('bash', ['-eo', 'pipefail', '-c', line], { cwd, env: { ...env, ...more } });
}

/** Runs a line of shell, and gives what it printed. */
export async function shell(cwd, line, more = {}) {
  const { status, stdout, stderr } = await startIn(cwd, line, more).finished;
  if (status !== 0) throw new Error(`${line}\nended with status ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** The sources as they stand, as a new repository with nothing installed or built. */
export async function freshCheckout(parent) {
  const folder = join(parent, 'resolvent');
  cpSync('.', folder, { recursive: true, filter: (path) => !NOT_SOURCE.test(relative('.', path)) });
  await shell(folder, 'git init -q; git add -A; git -c user.name=test -c user.email=test@localhost commit -qm Sources');
  await shell(folder, 'git clean -qfdX');
  return folder;
}
