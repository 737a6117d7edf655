import { resolveSettings, type Settings } from '../../src-core/settings/settings.ts';
import { flagOf, SETTING_NAMES } from './setting-flags.ts';

export interface CommandParts {
  readonly inputs: readonly string[];
  /** Absent for a project, which has its own. */
  readonly settings?: Settings;
  readonly out: string;
}

function quoteForPosix(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** PowerShell reads a bare comma as a list, and takes typographic quotes for quotes. */
function quoteForPowerShell(word: string): string {
  return /^[\w:./\\-]+$/.test(word) ? word : `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`;
}

/** The command that repeats a run, for a POSIX shell or, on Windows, for PowerShell. Defaults are left out. */
export function commandText({ inputs, settings, out }: CommandParts, platform: string = process.platform): string {
  const defaults = resolveSettings();
  const options = SETTING_NAMES.flatMap((name) => {
    const value = settings?.[name];
    return value === undefined || value === defaults[name] ? [] : [flagOf(name), String(value)];
  });
  const paths = inputs.map((input) => (input.startsWith('-') ? `./${input}` : input));
  const words = ['resolvent', 'reconstruct', ...paths, ...options, '--out', out];
  return words.map(platform === 'win32' ? quoteForPowerShell : quoteForPosix).join(' ');
}
