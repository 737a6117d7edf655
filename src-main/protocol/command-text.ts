import type { Look } from '../../src-core/image/look.ts';
import { resolveSettings, type Settings } from '../../src-core/settings/settings.ts';
import { flagOf, SETTING_NAMES } from './setting-flags.ts';

/** A picture to share, made from the result. */
export interface PictureCommand {
  readonly file: string;
  readonly look: Look;
  readonly scaleBar?: number;
  readonly beforeAndAfter: boolean;
}

export interface CommandParts {
  /** `reconstruct` by default. */
  readonly command?: string;
  readonly inputs: readonly string[];
  /** Absent for a project, which has its own. */
  readonly settings?: Settings;
  /** Further words, for the options that are not settings. */
  readonly options?: readonly string[];
  readonly out: string;
  readonly pictures?: readonly PictureCommand[];
}

function quoteForPosix(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** PowerShell reads a bare comma as a list, and takes typographic quotes for quotes. */
function quoteForPowerShell(word: string): string {
  return /^[\w:./\\-]+$/.test(word) ? word : `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`;
}

function lookOptions({ look, scaleBar }: PictureCommand): string[] {
  const { low: black, high: white, linear, toneMap, ...others } = look;
  const neutral: Record<string, string> = {
    gamma: '1',
    midtone: '0.5',
    saturation: '1',
    balance: '1,1,1',
    sharpenScales: '1,1,1,1',
    toneMapAmount: '1',
  };
  const options = Object.entries({ black, white, ...others, toneMapAmount: toneMap || undefined, scaleBar }).flatMap(
    ([name, value]) => (value === undefined || String(value) === neutral[name] ? [] : [flagOf(name), String(value)]),
  );
  return [...options, ...(linear ? ['--linear'] : []), ...(toneMap ? ['--tone-map'] : [])];
}

/** The commands that repeat a run, for a POSIX shell or, on Windows, for PowerShell. Defaults are left out. */
export function commandText(
  { command = 'reconstruct', inputs, settings, options = [], out, pictures = [] }: CommandParts,
  platform: string = process.platform,
): string {
  const defaults = resolveSettings();
  const ofSettings = SETTING_NAMES.flatMap((name) => {
    const value = settings?.[name];
    return value === undefined || value === defaults[name] ? [] : [flagOf(name), String(value)];
  });
  const asPath = (path: string): string => (path.startsWith('-') ? `./${path}` : path);
  const paths = inputs.map(asPath);
  const commands = pictures.map((picture) => [
    ...['picture', asPath(out), '--out', asPath(picture.file), ...lookOptions(picture)],
    ...(picture.beforeAndAfter ? ['--before', ...paths] : []),
  ]);
  return [[command, ...paths, ...ofSettings, ...options, '--out', out], ...commands]
    .map((words) => ['resolvent', ...words].map(platform === 'win32' ? quoteForPowerShell : quoteForPosix).join(' '))
    .join('\n');
}
