import { type Settings, settingsSchema } from '../../src-core/settings/settings.ts';

export type SettingName = keyof Settings;

export const SETTING_NAMES = Object.keys(settingsSchema.shape) as readonly SettingName[];

/** `burnIn` is `--burn-in`. */
export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** Whether an error asks for a setting, such as a channel, rather than finding fault with the files. */
export function asksForSetting(error: unknown): boolean {
  const words = error instanceof Error ? error.message.split(/[\s.,;:()]+/) : [];
  return SETTING_NAMES.some((name) => words.includes(flagOf(name)));
}
