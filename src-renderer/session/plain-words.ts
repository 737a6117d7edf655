// The engine's messages name command-line options. In the window they name its fields. An upload is named as it was
// on the user's own computer.

import type { Settings } from '../../src-core/settings/settings.ts';
import { DEFAULTS, FIELDS, type SettingName } from '../controls/fields.ts';

const FLAGS = /(?<=^|[\s(])--[a-z]+(?:-[a-z]+)*(?![\w-]|\.\w)/g;

let uploads: RegExp | null = null;

export function hideUploadFolder(folder: string): void {
  const parts = folder.split(/[\\/]/).map((part) => part.replace(/[.*+?^${}()|[\]]/g, '\\$&'));
  // A frame's name may hold only the end of the folder's path.
  const start = parts.slice(0, -2).reduce((before, part) => `(?:${before}${part}[\\\\/])?`, '');
  uploads = new RegExp(`${start}${parts.slice(-2).join('[\\\\/]')}[\\\\/]Upload \\d+[\\\\/]`, 'g');
}

export function withoutUploadFolder(text: string): string {
  return uploads ? text.replace(uploads, '') : text;
}

function settingOf(flag: string): SettingName | undefined {
  const name = flag.slice(2).replace(/-(.)/g, (_, initial: string) => initial.toUpperCase());
  return Object.hasOwn(FIELDS, name) ? (name as SettingName) : undefined;
}

export function settingsNamedIn(message: string): SettingName[] {
  return [...new Set(message.match(FLAGS))].flatMap((flag) => settingOf(flag) ?? []);
}

/** The settings that a message finds fault with, by their value or as the reference. */
export function settingsAtFault(message: string, settings: Settings): SettingName[] {
  return (['shifts', 'masks', 'dark', 'flat', 'bias', 'psf', 'roi', 'frames', 'reference'] as const).filter((name) => {
    const value = settings[name];
    if (value === undefined || value === DEFAULTS[name]) return false;
    return message.includes(name === 'reference' ? name : String(value));
  });
}

export function plainWords(message: string): string {
  return withoutUploadFolder(message).replace(FLAGS, (flag) => {
    const name = settingOf(flag);
    return name ? `“${FIELDS[name].label}”` : flag;
  });
}
