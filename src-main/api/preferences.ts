// What the window remembers from one start to the next.

import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { resolveSettings, type Settings, settingsSchema } from '../../src-core/settings/settings.ts';
import type { QueueSettings } from '../protocol/state.ts';

const MOST_RECENT = 8;

/** These describe one capture, and would be wrong for the next. */
const OF_ONE_CAPTURE = [
  'psf',
  'deblur',
  'numericalAperture',
  'wavelength',
  'pixelSize',
  'view',
  'stars',
  'shifts',
  'reference',
  'roi',
  'frames',
  'keep',
  'channel',
  'plane',
  'masks',
  'dark',
  'flat',
  'bias',
  'bayer',
];

// Fields that a later release added are kept, and a damaged field costs only itself.
const preferencesSchema = z.looseObject({
  format: z.int().catch(1),
  theme: z.enum(['system', 'light', 'dark']).catch('system'),
  pace: z.number().positive().catch(1),
  recent: z.array(z.string()).catch([]),
  settings: z.record(z.string(), z.unknown()).catch({}),
});

type Stored = z.output<typeof preferencesSchema>;

export class Preferences {
  stored: Stored;
  private readonly path: string;

  constructor(private readonly folder: string) {
    this.path = join(folder, 'preferences.json');
    try {
      this.stored = preferencesSchema.parse(JSON.parse(readFileSync(this.path, 'utf8')));
    } catch {
      this.stored = preferencesSchema.parse({});
    }
  }

  /** The settings for a stack that has just been opened. */
  get settings(): Settings {
    const entries = Object.entries(this.stored.settings);
    const usable = entries.filter(
      ([name, value]) => !OF_ONE_CAPTURE.includes(name) && settingsSchema.safeParse({ [name]: value }).success,
    );
    return resolveSettings(Object.fromEntries(usable));
  }

  /** Nobody watches a queue's runs, so they take only the two settings that its dialog names. */
  get queueSettings(): QueueSettings {
    const { scale, preset } = settingsSchema.shape;
    const { settings } = this.stored;
    return {
      scale: scale.safeParse(settings.scale).data ?? scale.parse(undefined),
      preset: preset.safeParse(settings.preset).data ?? preset.parse(undefined),
    };
  }

  /** Gives the recent projects, with this one first. */
  rememberProject(path: string): string[] {
    const recent = [...new Set([path, ...this.stored.recent])].slice(0, MOST_RECENT);
    this.remember({ recent });
    return recent;
  }

  /** Null forgets a setting. */
  rememberSettings(changes: Readonly<Record<string, unknown>>): void {
    const entries = Object.entries({ ...this.stored.settings, ...changes });
    const lasting = entries.filter(([name, value]) => value !== null && !OF_ONE_CAPTURE.includes(name));
    this.remember({ settings: Object.fromEntries(lasting) });
  }

  remember(changes: Partial<Stored>): void {
    this.stored = { ...this.stored, ...changes };
    const draft = `${this.path}.${process.pid}`;
    try {
      mkdirSync(this.folder, { recursive: true });
      writeFileSync(draft, `${JSON.stringify(this.stored, null, 2)}\n`);
      renameSync(draft, this.path);
    } catch {
      // On a read-only disk the window works, and forgets.
    }
  }
}
