// A run's name, with whatever tells it from the others.

import type { RunSummary } from '../../src-main/protocol/state.ts';
import { DEFAULTS, FIELDS, type SettingName } from '../controls/fields.ts';
import { counted, fileName, signed } from './format.ts';

/** The title has these, and the threads change no result. */
const NOT_DETAILS: readonly SettingName[] = ['scale', 'preset', 'sampler', 'channel', 'threads'];
const MOST_NAMED = 2;

export function runTitle({ id, job: { settings } }: RunSummary): string {
  const method = settings.sampler === 'gsgs' ? '' : ` ${settings.sampler}`;
  return `Run ${id} · ${settings.scale}× ${settings.preset}${method}${settings.channel ? ` · channel ${settings.channel}` : ''}`;
}

function settingText(name: SettingName, { job }: RunSummary): string {
  const { label, browse } = FIELDS[name];
  const value = job.settings[name];
  return value === DEFAULTS[name] ? '' : `${label} ${browse ? fileName(String(value)) : value}`;
}

function leftOutText({ job }: RunSummary): string {
  const names = job.choices.excluded.map(({ name }) => name).sort();
  if (names.length === 0) return '';
  return `without ${names.length > MOST_NAMED ? counted(names.length, 'frame') : names.join(', ')}`;
}

function typedText({ job: { choices } }: RunSummary): string {
  if (choices.motion.length > MOST_NAMED) return counted(choices.motion.length, 'typed shift');
  return choices.motion
    .map(({ name, toReference }) => `${name} at ${signed(toReference[2])}, ${signed(toReference[5])}`)
    .join(' · ');
}

/** What this run has of its own, where the runs differ. */
export function runDetails(run: RunSummary, runs: readonly RunSummary[]): string[] {
  const names = (Object.keys(FIELDS) as SettingName[]).filter((name) => !NOT_DETAILS.includes(name));
  const describers = [
    ...names.map((name) => (one: RunSummary) => settingText(name, one)),
    ({ departures, report }: RunSummary) => (report ? counted(departures.length, 'frame') : null),
    leftOutText,
    typedText,
  ];
  const differing = describers.filter((describe) => new Set(runs.flatMap((one) => describe(one) ?? [])).size > 1);
  return [...differing.flatMap((describe) => describe(run) || []), ...(run.stoppedEarly ? ['stopped'] : [])];
}

export function runLabel(run: RunSummary, runs: readonly RunSummary[]): string {
  return [runTitle(run), ...runDetails(run, runs)].join(' · ');
}
