import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where both hosts remember settings and recent projects: the system's usual place, or `RESOLVENT_PREFERENCES`. */
export function preferencesFolder(): string {
  const { RESOLVENT_PREFERENCES, APPDATA, XDG_CONFIG_HOME } = process.env;
  if (RESOLVENT_PREFERENCES) return resolve(RESOLVENT_PREFERENCES);
  if (process.platform === 'win32') return join(APPDATA || join(homedir(), 'AppData', 'Roaming'), 'Resolvent');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'Resolvent');
  return join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'Resolvent');
}
