// The engine's messages name command-line options. In the window they name its fields.

import { FIELDS, type SettingName } from '../controls/fields.ts';

const FLAGS = /(?<=^|[\s(])--[a-z]+(?:-[a-z]+)*(?![\w-]|\.\w)/g;

function settingOf(flag: string): SettingName | undefined {
  const name = flag.slice(2).replace(/-(.)/g, (_, initial: string) => initial.toUpperCase());
  return Object.hasOwn(FIELDS, name) ? (name as SettingName) : undefined;
}

export function settingsNamedIn(message: string): SettingName[] {
  return [...new Set(message.match(FLAGS))].flatMap((flag) => settingOf(flag) ?? []);
}

export function plainWords(message: string): string {
  return message.replace(FLAGS, (flag) => {
    const name = settingOf(flag);
    return name ? `“${FIELDS[name].label}”` : flag;
  });
}
