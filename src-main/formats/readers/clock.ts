// Dates as files write them, and the times of a file's frames.

import { cardNumber } from './fits-header.ts';

export interface Instant {
  /** Since 1970. A clock whose zone is unknown is counted as if it kept UTC. */
  readonly milliseconds: number;
  readonly hasZone: boolean;
}

export interface FrameTimes {
  /** For each frame, from the start of its file. NaN where it is unknown. */
  readonly seconds: readonly number[];
  /** That start, where the file has an absolute clock. */
  readonly start?: Instant;
}

const MJD_OF_1970 = 40587;
const JD_OF_1970 = 2440587.5;
const DAY = 86_400_000;
const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ns|nsec|nanoseconds?)$/i, 1e-9],
  [/^(u|µ|Âµ|μ|\\u00b5|&#181;|&#xb5;|micro)s(ec|econds?)?$/i, 1e-6],
  [/^(ms|msec|milliseconds?)$/i, 1e-3],
  [/^(s|secs?|seconds?)$/i, 1],
  [/^(mins?|minutes?)$/i, 60],
  [/^(h|hrs?|hours?)$/i, 3600],
  [/^(d|days?)$/i, DAY / 1000],
];

/** From ISO 8601's form or EXIF's. Undefined unless it has a time of day. */
export function parseInstant(text: string = '', usualZone: string = ''): Instant | undefined {
  const form = /^([12]\d{3})[-:](\d\d)[-:](\d\d)[T ](\d\d:\d\d:\d\d)(\.\d*)? ?(Z|[+-]\d\d:?\d\d)?$/;
  const [, year, month, day, time, fraction = '', zone = usualZone] = form.exec(text.trim()) ?? [];
  const milliseconds = Date.parse(`${year}-${month}-${day}T${time}${zone || 'Z'}`) + 1000 * Number(`0${fraction}`);
  return year && Number.isFinite(milliseconds) ? { milliseconds, hasZone: zone !== '' } : undefined;
}

/** ISO 8601, which ends in Z unless the zone is unknown. */
export function formatInstant({ milliseconds, hasZone }: Instant): string {
  return new Date(Math.round(milliseconds)).toISOString().slice(0, hasZone ? undefined : -1);
}

/** The date so many seconds after a start, in the same form. Undefined unless both are known. */
export function dateAt(startTime?: string, seconds?: number): string | undefined {
  const start = parseInstant(startTime);
  if (!start || seconds === undefined) return undefined;
  return formatInstant({ ...start, milliseconds: start.milliseconds + 1000 * seconds });
}

/** Undefined if no frame has an instant. */
export function timesOfInstants(instants: readonly (Instant | undefined)[]): FrameTimes | undefined {
  const known = instants.filter((instant) => instant !== undefined);
  if (known.length === 0) return undefined;
  const start = known.reduce((first, other) => (other.milliseconds < first.milliseconds ? other : first));
  return { start, seconds: instants.map((own) => ((own?.milliseconds ?? Number.NaN) - start.milliseconds) / 1000) };
}

/** Seconds in one of a unit of time, however ImageJ, OME or FITS spells it. NaN for any other word. */
export function secondsIn(unit: string): number {
  return UNITS.find(([spelling]) => spelling.test(unit.trim()))?.[1] ?? Number.NaN;
}

/** When the exposure began. The clock is UTC unless TIMESYS names another, such as TT. */
export function instantInCards(cards: ReadonlyMap<string, string>): Instant | undefined {
  const hasZone = /^(UTC?|GMT)$/i.test(cards.get('TIMESYS') || 'UTC');
  const date = cards.get('DATE-OBS');
  const ofDay = ['TIME-OBS', 'UT-START', 'UT'].map((key) => `${date}T${cards.get(key)}`);
  const written = [date, cards.get('DATE-BEG'), ...ofDay].map((text) => parseInstant(text, hasZone ? 'Z' : ''));
  const counted = [cardNumber(cards, 'MJD-OBS') - MJD_OF_1970, cardNumber(cards, 'JD') - JD_OF_1970]
    .filter((days) => Math.abs(days) < 1e5)
    .map((days) => ({ milliseconds: days * DAY, hasZone }));
  return [...written, ...counted].find(Boolean);
}

/** Seconds between the planes of a cube, by its axis of time (from 0) or by the keywords that cameras write. */
export function intervalInCards(cards: ReadonlyMap<string, string>, axis: number): number {
  const number = axis + 1;
  const isTime = /^(TIME|UTC|TAI|TT|TDB)/i.test(cards.get(`CTYPE${number}`) ?? '');
  const unit = secondsIn(cards.get(`CUNIT${number}`) || cards.get('TIMEUNIT') || 's');
  const ofAxis = isTime ? cardNumber(cards, `CDELT${number}`, cardNumber(cards, `CD${number}_${number}`)) : Number.NaN;
  return [unit * ofAxis, cardNumber(cards, 'KCT')].find((seconds) => seconds > 0) ?? Number.NaN;
}
