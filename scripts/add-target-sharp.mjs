// npm installs sharp's build for this machine alone, and one Mac makes the installers for both processors.

import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Arch } from 'electron-builder';

function fetchPackage(name, { version, integrity }, folder) {
  const draft = `${folder}.draft`;
  mkdirSync(draft, { recursive: true });
  try {
    const printed = execSync(`npm pack --json ${name}@${version}`, { cwd: draft, encoding: 'utf8' });
    // It is a list up to npm 11, and from npm 12 an object with the packages' names as its keys.
    const [packed] = Object.values(JSON.parse(printed));
    if (packed.integrity !== integrity) throw new Error(`${name} ${version} is not what package-lock.json records.`);
    execFileSync('tar', ['-xzf', packed.filename], { cwd: draft });
    renameSync(join(draft, 'package'), folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** electron-builder's beforePack hook. */
export default function addTargetSharp({ electronPlatformName, arch, packager }) {
  if (electronPlatformName === 'linux') return;
  const { packages } = JSON.parse(readFileSync(join(packager.projectDir, 'package-lock.json'), 'utf8'));
  const build = `@img/sharp-${electronPlatformName}-${Arch[arch]}`;
  if (!packages[`node_modules/${build}`]) throw new Error(`package-lock.json has no ${build}.`);
  for (const name of [build, ...Object.keys(packages[`node_modules/${build}`].optionalDependencies ?? {})]) {
    const folder = join(packager.projectDir, 'node_modules', name);
    if (!existsSync(folder)) fetchPackage(name, packages[`node_modules/${name}`], folder);
  }
}
