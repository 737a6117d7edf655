// Whether a folder already holds the result that a batch would put there.

import { readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings, type Settings } from '../../src-core/settings/settings.ts';
import { filesOf, hasResults } from '../formats/result-names.ts';
import { catalogue } from '../formats/stack/catalogue.ts';
import { findInputFiles } from '../formats/stack/input-files.ts';
import { sortNight } from '../formats/stack/night.ts';
import { mapSettingPaths } from '../project/stored-paths.ts';
import { flagOf, SETTING_NAMES, type SettingName } from '../protocol/setting-flags.ts';
import { fingerprintOf, type SavedReport } from './batch-record.ts';
import type { Invocation } from './invocation.ts';

/** Of a longer input, a report lists only some frames. */
const MOST_LISTED_FRAMES = 2000;

/** Without a batch's record, only the counts that are asked for now can be checked, against what was spent. */
function countsOf({ batch, settings: spent }: SavedReport, asked: Settings): Partial<Settings> {
  if (batch) return { samples: batch.asked.samples, burnIn: batch.asked.burnIn, chains: batch.asked.chains };
  if (asked.maxSeconds !== undefined || asked.targetError !== undefined) {
    return { samples: asked.samples, burnIn: asked.burnIn, chains: asked.chains && spent.chains };
  }
  const chains = spent.chains === Math.min(asked.chains ?? 0, spent.samples ?? 0) ? asked.chains : spent.chains;
  return {
    samples: asked.samples && spent.samples,
    burnIn: asked.burnIn === undefined ? undefined : spent.burnIn,
    chains: asked.chains && chains,
  };
}

function otherSettings(report: SavedReport, asked: Settings): SettingName[] {
  // An earlier release's report lacks the settings that came later.
  const made = { ...resolveSettings(), ...report.settings, ...countsOf(report, asked) };
  // The same files may be named from another folder.
  const [before, now] = [made, asked].map((settings) => mapSettingPaths(settings, (path) => basename(path)));
  return SETTING_NAMES.filter((name) => name !== 'threads' && before[name] !== now[name]);
}

async function hasSameFrames(report: SavedReport, job: Invocation): Promise<boolean> {
  const { files } = await findInputFiles(job.inputs);
  if (report.batch) return report.batch.fingerprint === (await fingerprintOf(job));
  if (job.typedChoices) return false;
  const { lights } = await sortNight(files, job.settings);
  const present = (await catalogue(lights, job.settings)).map(({ name }) => name);
  const excluded = new Set(job.choices?.excluded.map(({ name }) => name));
  const usable = new Set(present.filter((name) => !excluded.has(name)));
  const listed = new Set(report.frames.map(({ name }) => name));
  return (
    report.frames.every(({ name, used }) => !used || usable.has(name)) &&
    (present.length > MOST_LISTED_FRAMES || present.every((name) => listed.has(name)))
  );
}

async function differenceOf(folder: string, report: SavedReport, job: Invocation): Promise<string | null> {
  for (const name of report.batch?.files ?? filesOf(report)) {
    const file = await stat(join(folder, name)).catch(() => null);
    if (!file?.isFile() || file.size === 0) return `that lacks ${name}`;
  }
  const settings = otherSettings(report, job.settings);
  const hadAllChannels = Boolean(report.batch?.asked.allChannels ?? report.allChannels);
  if (hadAllChannels !== Boolean(job.allChannels)) return 'made with another --channel';
  if (settings.length > 0) return `made with another ${settings.map(flagOf).join(', ')}`;
  return (await hasSameFrames(report, job)) ? null : 'made from other frames or files';
}

/** A result that is there, but is not this one, is an InputError: only --force replaces results. */
export async function isDone(folder: string, job: Invocation): Promise<boolean> {
  if (!(await hasResults(folder))) return false;
  const report = JSON.parse(await readFile(join(folder, 'report.json'), 'utf8'));
  // A later release's report cannot be judged.
  const difference = report.format > 1 ? null : await differenceOf(folder, report, job);
  if (!difference) return true;
  throw new InputError(`${folder} holds a result ${difference}: remove it, or replace the results with --force.`);
}
