import { type Command, Option } from 'commander';
import { resolveSettings, type Settings, settingsSchema } from '../../src-core/settings/settings.ts';
import { flagOf, SETTING_NAMES, type SettingName } from '../protocol/setting-flags.ts';

const GROUPS: Readonly<Record<string, readonly SettingName[]>> = {
  'Frames:': ['frames', 'keep', 'reference', 'roi', 'channel', 'plane', 'masks', 'dark', 'flat', 'bias', 'bayer'],
  'Motion:': ['motion', 'view', 'shifts'],
  'Blur:': ['psf', 'deblur', 'numericalAperture', 'wavelength', 'pixelSize'],
  'Model:': ['stars', 'prior', 'boundary', 'outliers', 'gammaNShape', 'gammaNRate', 'gammaXShape', 'gammaXRate'],
  'Sampling:': [
    'sampler',
    'directions',
    'perturbation',
    'perturbEvery',
    'samples',
    'burnIn',
    'chains',
    'maxSeconds',
    'targetError',
  ],
};

const PLACEHOLDERS: Partial<Record<SettingName, string>> = {
  psf: 'blur',
  shifts: 'file',
  reference: 'frame',
  roi: 'x,y,w,h',
  frames: 'range',
  keep: 'n|n%',
  masks: 'dir',
  dark: 'path',
  flat: 'path',
  bias: 'path',
  bayer: 'pattern',
  deblur: 'share',
  wavelength: 'nm',
  pixelSize: 'µm',
  maxSeconds: 'seconds',
  targetError: 'share',
};

function choicesOf(name: SettingName): readonly string[] | undefined {
  const inner = settingsSchema.shape[name].unwrap();
  return inner.type === 'enum' ? inner.options : undefined;
}

function optionFor(name: SettingName): Option {
  const field = settingsSchema.shape[name];
  const choices = choicesOf(name);
  const standard = field.parse(undefined);
  const notes = [choices?.join(', '), standard !== undefined && `default: ${standard}`].filter(Boolean).join('; ');
  const placeholder = PLACEHOLDERS[name] ?? (choices ? 'name' : 'n');
  const option = new Option(`${flagOf(name)} <${placeholder}>`, `${field.description}${notes && ` (${notes})`}`);
  const group = Object.keys(GROUPS).find((heading) => GROUPS[heading].includes(name));
  return group ? option.helpGroup(group) : option;
}

/** Gives `command` one option for each of the named settings: all of them by default. */
export function addSettingOptions(command: Command, names: readonly SettingName[] = SETTING_NAMES): Command {
  for (const name of names) command.addOption(optionFor(name));
  return command;
}

/** A word that looks like a number is one, unless the setting takes only text: a folder may be called 2024. */
function typedValue(name: SettingName, word: unknown): unknown {
  if (typeof word !== 'string' || !/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(word.trim())) return word;
  const field = settingsSchema.shape[name];
  return field.safeParse(word).success && !field.safeParse(Number(word)).success ? word : Number(word);
}

/** The settings among a command's parsed options, laid over `base`, with the defaults filled in. */
export function settingsFromOptions(options: object, base: Partial<Settings> = {}): Settings {
  const given = Object.entries(options)
    .filter(([name, word]) => Object.hasOwn(settingsSchema.shape, name) && word !== undefined)
    .map(([name, word]) => [name, typedValue(name as SettingName, word)]);
  return resolveSettings({ ...base, ...Object.fromEntries(given) }, flagOf);
}
