import nodePath, { type PlatformPath } from 'node:path';
import type { Settings } from '../../src-core/settings/settings.ts';
import { parseBlur } from '../../src-core/settings/values.ts';
import type { Recipe } from './recipe.ts';

const PATH_SETTINGS = ['shifts', 'masks', 'dark', 'flat', 'bias'] as const;

/** How a project in `folder` names a file: relatively, with forward slashes, so that it opens on any system. */
export function toStoredPath(folder: string, path: string, system: PlatformPath = nodePath): string {
  // On another Windows drive there is no relative path, and this gives the absolute one.
  return system.relative(folder, path).split(system.sep).join('/') || '.';
}

export function isInside(folder: string, path: string): boolean {
  const relative = nodePath.relative(folder, path);
  return relative.split(nodePath.sep)[0] !== '..' && !nodePath.isAbsolute(relative);
}

/** The settings, with `change` applied to each one that names a file or a folder. */
export function mapSettingPaths(settings: Settings, change: (path: string) => string): Settings {
  const changed = { ...settings };
  for (const name of PATH_SETTINGS) {
    const path = settings[name];
    if (path !== undefined) changed[name] = change(path);
  }
  if (parseBlur(settings.psf).kind === 'file') {
    const path = change(settings.psf);
    changed.psf = parseBlur(path).kind === 'file' ? path : `./${path}`;
  }
  return changed;
}

export function mapRecipePaths<Job extends Recipe>(job: Job, change: (path: string) => string): Job {
  return { ...job, inputs: job.inputs.map((path) => change(path)), settings: mapSettingPaths(job.settings, change) };
}

export function settingPaths(settings: Settings): string[] {
  const blur = parseBlur(settings.psf);
  return [...PATH_SETTINGS.flatMap((name) => settings[name] ?? []), ...(blur.kind === 'file' ? [blur.path] : [])];
}
