import { api } from '../bridge/api.ts';
import { session } from '../session/session.svelte.ts';
import type { SettingName, SettingValue } from './fields.ts';

/** Null puts a setting back to its default. */
export function changeSettings(changes: Partial<Record<SettingName, SettingValue>>): void {
  void session.attempt(api.changeSettings({ changes }));
}
