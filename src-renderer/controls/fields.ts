// Where each setting stands in the panel. Its range, default and help come from the settings schema.

import * as z from 'zod';
import { resolveSettings, type Settings, settingsSchema } from '../../src-core/settings/settings.ts';

export type SettingName = keyof Settings;
export type SettingValue = string | number | null;

export const GROUPS = ['Frames', 'Registration', 'Calibration', 'Blur', 'Model', 'Sampler', 'Limits'] as const;

export interface Field {
  /** Absent for the few that are always in sight. */
  readonly group?: (typeof GROUPS)[number];
  readonly label: string;
  /** What leaving it empty means. */
  readonly blank?: string;
  /** Plain words for its values, or for some that can be typed. */
  readonly words?: Readonly<Record<string, string>>;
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
  masks: { group: 'Calibration', label: 'Masks', blank: 'none', browse: ['folder'] },
  dark: { group: 'Calibration', label: 'Dark frames', blank: 'none', browse: ['file', 'folder'] },
  flat: { group: 'Calibration', label: 'Flat fields', blank: 'none', browse: ['file', 'folder'] },
  bias: { group: 'Calibration', label: 'Bias frames', blank: 'none', browse: ['file', 'folder'] },
  bayer: { group: 'Frames', label: 'Bayer pattern', blank: 'from the file' },
  motion: {
    group: 'Registration',
    label: 'Motion',
    words: {
      translation: 'shift',
      rigid: 'shift and turn',
      affine: 'also zoom and shear',
      homography: 'also tilt',
      local: 'each part on its own',
    },
  },
  stars: { group: 'Registration', label: 'Star field' },
  view: {
    group: 'Registration',
    label: 'Shape from',
    words: { reference: 'the reference', average: 'the average frame' },
  },
  reference: { group: 'Registration', label: 'Reference', blank: 'first usable' },
  shifts: { group: 'Registration', label: 'Known shifts', blank: 'none', browse: ['file'] },
  psf: {
    group: 'Blur',
    label: 'Blur',
    browse: ['file'],
    words: {
      auto: 'Found from the frames',
      'gaussian:0.5': 'Round and soft',
      'oval:0.8,0.4,0': 'Oval, as from shake',
      'disc:1.5': 'A disc, as out of focus',
      'airy:2': 'Rings, as from diffraction',
    },
  },
  deblur: { group: 'Blur', label: 'Share to undo' },
  numericalAperture: { group: 'Blur', label: 'Microscope NA', blank: 'none' },
  wavelength: { group: 'Blur', label: 'Wavelength, nm', blank: 'none' },
  pixelSize: { group: 'Blur', label: 'Pixel size, µm', blank: 'from the file' },
  prior: { group: 'Model', label: 'Prior' },
  boundary: { group: 'Model', label: 'Borders' },
  outliers: { group: 'Model', label: 'Ignore outliers' },
  gammaNShape: { group: 'Model', label: 'γn prior shape' },
  gammaNRate: { group: 'Model', label: 'γn prior rate' },
  gammaXShape: { group: 'Model', label: 'γx prior shape' },
  gammaXRate: { group: 'Model', label: 'γx prior rate' },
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
