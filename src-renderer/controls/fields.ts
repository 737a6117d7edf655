// Where each setting stands in the panel. Its range, default and help come from the settings schema.

import * as z from 'zod';
import { resolveSettings, type Settings, settingsSchema } from '../../src-core/settings/settings.ts';

export type SettingName = keyof Settings;
export type SettingValue = string | number | null;

export const GROUPS = ['Frames', 'Registration', 'Blur and prior', 'Sampler', 'Limits'] as const;

export interface Field {
  /** Absent for the few that are always in sight. */
  readonly group?: (typeof GROUPS)[number];
  readonly label: string;
  /** What leaving it empty means. */
  readonly blank?: string;
  readonly browse?: readonly ('file' | 'folder')[];
}

export const FIELDS: Readonly<Record<SettingName, Field>> = {
  scale: { label: 'Scale' },
  preset: { label: 'Effort' },
  roi: { label: 'Region', blank: 'whole frame' },
  frames: { group: 'Frames', label: 'Range', blank: 'all' },
  keep: { group: 'Frames', label: 'Keep sharpest', blank: 'all' },
  channel: { group: 'Frames', label: 'Channel', blank: 'auto' },
  plane: { group: 'Frames', label: 'Z-plane', blank: 'auto' },
  masks: { group: 'Frames', label: 'Masks', blank: 'none', browse: ['folder'] },
  dark: { group: 'Frames', label: 'Dark', blank: 'none', browse: ['file', 'folder'] },
  flat: { group: 'Frames', label: 'Flat', blank: 'none', browse: ['file', 'folder'] },
  bias: { group: 'Frames', label: 'Bias', blank: 'none', browse: ['file', 'folder'] },
  bayer: { group: 'Frames', label: 'Bayer pattern', blank: 'from the file' },
  motion: { group: 'Registration', label: 'Motion' },
  stars: { group: 'Registration', label: 'Star field' },
  view: { group: 'Registration', label: 'Shape from' },
  reference: { group: 'Registration', label: 'Reference', blank: 'first usable' },
  shifts: { group: 'Registration', label: 'Known shifts', blank: 'none', browse: ['file'] },
  psf: { group: 'Blur and prior', label: 'Blur', browse: ['file'] },
  deblur: { group: 'Blur and prior', label: 'Share undone' },
  numericalAperture: { group: 'Blur and prior', label: 'Microscope NA', blank: 'none' },
  wavelength: { group: 'Blur and prior', label: 'Wavelength, nm', blank: 'none' },
  pixelSize: { group: 'Blur and prior', label: 'Pixel size, µm', blank: 'from the file' },
  prior: { group: 'Blur and prior', label: 'Prior' },
  boundary: { group: 'Blur and prior', label: 'Borders' },
  outliers: { group: 'Blur and prior', label: 'Ignore outliers' },
  gammaNShape: { group: 'Blur and prior', label: 'γn prior shape' },
  gammaNRate: { group: 'Blur and prior', label: 'γn prior rate' },
  gammaXShape: { group: 'Blur and prior', label: 'γx prior shape' },
  gammaXRate: { group: 'Blur and prior', label: 'γx prior rate' },
  sampler: { group: 'Sampler', label: 'Method' },
  directions: { group: 'Sampler', label: 'Directions' },
  perturbation: { group: 'Sampler', label: 'Perturbation' },
  perturbEvery: { group: 'Sampler', label: 'Perturb every' },
  samples: { group: 'Sampler', label: 'Samples', blank: 'by effort' },
  burnIn: { group: 'Sampler', label: 'Burn-in', blank: 'by effort' },
  chains: { group: 'Sampler', label: 'Chains', blank: 'auto' },
  seed: { group: 'Sampler', label: 'Seed' },
  maxSeconds: { group: 'Limits', label: 'Seconds', blank: 'no limit' },
  targetError: { group: 'Limits', label: 'Target error', blank: 'none' },
  threads: { group: 'Limits', label: 'Threads', blank: 'all cores' },
};

export const DEFAULTS: Settings = resolveSettings();

export function namesIn(group: Field['group']): SettingName[] {
  return (Object.keys(FIELDS) as SettingName[]).filter((name) => FIELDS[name].group === group);
}

export function helpFor(name: SettingName): string {
  return settingsSchema.shape[name].description ?? '';
}

/** The values of a setting that has only a few. */
export function optionsFor(name: SettingName): readonly string[] | null {
  const inner: unknown = settingsSchema.shape[name].unwrap();
  return inner instanceof z.ZodEnum ? inner.options.map(String) : null;
}

/** What typed text means: null for the default. Throws an InputError if it means nothing. */
export function parseTyped(name: SettingName, typed: string): SettingValue {
  const text = typed.trim();
  if (text === '') return null;
  const schema = settingsSchema.shape[name];
  // A decimal comma is taken. 1,000 and 1.000 are not, as each means two things.
  const number = /^[1-9]\d*[.,]000$/.test(text) ? Number.NaN : Number(text.replace(/^(0|\d+(?=,\d{1,2}$)),/, '$1.'));
  if (schema.safeParse(number).success) return number;
  if (schema.safeParse(text).success) return text;
  resolveSettings({ [name]: Number.isNaN(number) ? text : number }, () => FIELDS[name].label);
  return text;
}
