// The calibration frames that suit the lights, sorted by role and exposure from their headers.

import type { Settings } from '../../../src-core/settings/settings.ts';
import { cannotRead } from '../file-errors.ts';
import { exposureOf } from '../fits-keywords.ts';
import type { FrameSource } from '../readers/frame-source.ts';
import { catalogue, isReadable, type ReadableEntry } from '../stack/catalogue.ts';
import type { CalibrationFile } from '../stack/night.ts';
import { differs, sizeOf } from '../stack/read-frames.ts';
import { isSameFilter, type Role } from '../stack/roles.ts';
import { checkSize } from '../stack/side-files.ts';
import { someOf } from '../stack/wording.ts';
import { inOrderOf } from './sensor-order.ts';

export type CalibrationRole = Exclude<Role, 'light'>;

/** Frames that make one master. */
export interface FrameSet {
  readonly role: CalibrationRole;
  /** In seconds. Undefined if it is not known, and for flat fields and biases, where it may vary. */
  readonly exposure?: number;
  readonly entries: readonly ReadableEntry[];
  readonly isGiven: boolean;
}

export const NOUNS: Readonly<Record<CalibrationRole, string>> = {
  dark: 'dark frame',
  flat: 'flat field',
  bias: 'bias frame',
  darkFlat: 'dark flat',
};

const EXPOSURE_TOLERANCE = 0.03;
/** The letters of the CALSTAT keyword that say a role's work is done. */
const DONE_MARKS: Readonly<Record<CalibrationRole, RegExp>> = { dark: /D/, flat: /F/, bias: /[BD]/, darkFlat: /F/ };

export function isSameExposure(first: number | undefined, second: number | undefined): boolean {
  if (first === undefined || second === undefined) return first === second;
  return Math.abs(first - second) <= EXPOSURE_TOLERANCE * Math.max(first, second);
}

export function byExposure<Item>(items: readonly Item[], exposure: (item: Item) => number | undefined): Item[][] {
  const groups: Item[][] = [];
  for (const item of items) {
    const group = groups.find(([first]) => isSameExposure(exposure(first), exposure(item)));
    if (group) group.push(item);
    else groups.push([item]);
  }
  return groups;
}

/** Another program has already combined it, and has taken the bias from a flat field. */
export function isMaster({ name, source: { metadata } }: ReadableEntry): boolean {
  const cards = metadata?.fitsCards;
  const isStacked = ['STACKCNT', 'NCOMBINE'].some((key) => Number(cards?.get(key)) > 1);
  return isStacked || /master|stacked/i.test(`${name} ${cards?.get('IMAGETYP')}`);
}

/** The frames that were passed over, by their cause. */
export class Unused {
  private readonly names = new Map<string, string[]>();

  add(role: CalibrationRole, name: string, cause: string): void {
    const key = `${NOUNS[role]}\n${cause}`;
    this.names.set(key, [...(this.names.get(key) ?? []), name]);
  }

  get warnings(): string[] {
    return [...this.names].map(([key, names]) => {
      const [noun, ...cause] = key.split('\n');
      return `Left out the ${noun} ${someOf(names)}: ${cause.join(' ')}.`;
    });
  }
}

export interface Lights {
  readonly like: FrameSource;
  readonly filter?: string;
}

export interface Shelf {
  readonly sets: readonly FrameSet[];
  readonly unused: Unused;
}

export async function shelve(
  files: readonly CalibrationFile[],
  { like, filter }: Lights,
  { channel, plane }: Settings,
  signal?: AbortSignal,
): Promise<Shelf> {
  const unused = new Unused();
  const sets: FrameSet[] = [];
  for (const role of Object.keys(NOUNS) as CalibrationRole[]) {
    const all = files.filter((file) => file.role === role);
    if (all.length === 0) continue;
    const { isGiven } = all[0];
    const matching = all.filter((file) => role !== 'flat' || isSameFilter(file.filter, filter));
    if (!isGiven && DONE_MARKS[role].test(like.metadata?.fitsCards?.get('CALSTAT') ?? '')) {
      for (const { name } of all) unused.add(role, name, 'the lights say that they are already calibrated');
      continue;
    }
    if (!isGiven && matching.length === 0)
      for (const file of all) unused.add(role, file.name, `its filter is ${file.filter}, and not ${filter}`);
    const chosen = isGiven && matching.length === 0 ? all : matching;
    const listed = await catalogue(chosen, { channel, plane, frames: '1-', isAlone: false }, signal);
    const entries = inOrderOf(like, listed).flatMap((entry) => {
      if (isGiven && !isReadable(entry)) throw cannotRead(`the ${NOUNS[role]} ${entry.name}`, entry.source);
      if (!isReadable(entry)) unused.add(role, entry.name, (entry.source as Error).message);
      else if (sizeOf(entry.source) === sizeOf(like)) return [entry];
      else if (isGiven) checkSize(entry.source, like, `${NOUNS[role]} ${entry.name}`);
      else unused.add(role, entry.name, differs(sizeOf(entry.source), sizeOf(like)));
      return [];
    });
    const exposure = ({ source }: ReadableEntry): number | undefined =>
      role === 'dark' || role === 'darkFlat' ? exposureOf(source.metadata) : undefined;
    for (const group of byExposure(entries, exposure)) {
      const masters = group.filter(isMaster);
      sets.push({ role, exposure: exposure(group[0]), entries: masters.length > 0 ? masters : group, isGiven });
    }
  }
  return { sets, unused };
}
