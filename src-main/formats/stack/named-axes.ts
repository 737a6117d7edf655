// Microscopes and satellites may write a file for each channel, z-plane and time, told apart only by their names.

import { InputError } from '../../../src-core/numeric/input-error.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import type { AxisChoice } from '../readers/frame-source.ts';
import type { InputFile } from './input-files.ts';
import { compareNaturally } from './natural-order.ts';
import { listed, someOf } from './wording.ts';

export type NamedKind = 'channel' | 'plane';

interface Mark {
  readonly kind: NamedKind;
  readonly pattern: RegExp;
  /** Such letters turn up in ordinary names, so they count only where the rest of a name recurs with each value. */
  readonly isWeak?: true;
}

const DYES =
  'dapi|hoechst|[e]?[gycrb]fp|mcherry|tdtomato|dsred|fitc|tritc|cy[2357]|(?:tx|texas ?)red|(?:alexa|af) ?\\d{3}|\\d{3} ?nm|' +
  'bf|bright ?field|dic|phase|trans|red|green|blue|nir';
const MARKS: readonly Mark[] = [
  { kind: 'channel', pattern: /(?<![a-z])(?:channel|chan|ch|band)[-_ ]?\d+/gi },
  // Micro-Manager 1, MetaMorph, EVOS and Cellomics, and the bands of Sentinel and Landsat.
  { kind: 'channel', pattern: /(?<=img_\d{9}_)[^/\\]+(?=_\d{3}\.tif)/gi },
  { kind: 'channel', pattern: /(?<=_)w\d[^_./\\]*(?=(?:_s\d+)?_t\d+\.)/gi },
  { kind: 'channel', pattern: /(?<=[a-z]\d\df\d{2,3})d\d(?=\.tif)/gi },
  { kind: 'channel', pattern: /(?<=\d{8}.*_)B\d[\dA]?(?=[_.])/g },
  { kind: 'channel', pattern: /(?<![a-z])[cw]\d+/gi, isWeak: true },
  { kind: 'channel', pattern: new RegExp(`(?<![a-z])(?:${DYES})(?![a-z])`, 'gi'), isWeak: true },
  { kind: 'plane', pattern: /(?<=img_\d{9}_[^/\\]+_)\d{3}(?=\.tif)/gi },
  { kind: 'plane', pattern: /(?<![a-z])(?:z|plane|slice)[-_]?\d+/gi, isWeak: true },
];
const TIME_MARK = /(?<![a-z])(?:t|time|frame|cycle)[-_]?\d|img_\d{9}_/i;
const NOUNS = { channel: 'channels', plane: 'z-planes' } as const;
const MOST_NAMED = 6;

interface Parted {
  readonly file: InputFile;
  readonly value: string;
  /** The name without the mark. */
  readonly rest: string;
}

interface NamedAxis {
  readonly values: readonly string[];
  readonly parts: readonly Parted[];
  /** Most names recur with several values, and so stand for one time each. */
  readonly isGrid: boolean;
}

/** Plate readers name a channel twice, as by its number and its dye. A word that only echoes the mark is part of it. */
function withoutEchoes(parts: readonly Parted[]): readonly Parted[] {
  const words = parts.map(({ rest }) => rest.split(/(\d+|[a-z]+)/i));
  const examples = new Map(parts.map(({ value }, at) => [value, words[at]]));
  if (parts.length < 2 * examples.size || words.some(({ length }) => length !== words[0].length)) return parts;
  const isEcho = words[0].map(
    (first, place) =>
      words.some((own) => own[place] !== first) &&
      parts.every(({ value }, at) => words[at][place] === examples.get(value)?.[place]),
  );
  return parts.map((part, at) => ({
    ...part,
    rest: words[at].map((word, place) => (isEcho[place] ? '…' : word)).join(''),
  }));
}

/** A name may hold the mark several times, as in a well's "C03" and a channel's "c1". The last one that varies counts. */
function partedBy(files: readonly InputFile[], pattern: RegExp): readonly Parted[] {
  const found = files
    .map((file) => ({ file, marks: [...file.name.matchAll(pattern)] }))
    .filter(({ marks }) => marks.length > 0);
  for (let place = -1; found.length > 0 && found.every(({ marks }) => marks.at(place)); place--) {
    const parts = found.map(({ file, marks }) => {
      const { 0: value, index } = marks.at(place) as RegExpExecArray;
      return { file, value, rest: `${file.name.slice(0, index)}*${file.name.slice(index + value.length)}` };
    });
    if (parts.some(({ value }) => value !== parts[0].value)) return withoutEchoes(parts);
  }
  return [];
}

function findAxis(files: readonly InputFile[], kind: NamedKind, choice: AxisChoice): NamedAxis | undefined {
  for (const { pattern, isWeak } of MARKS.filter((mark) => mark.kind === kind)) {
    const parts = partedBy(files, pattern);
    if (2 * parts.length <= files.length) continue;
    const values = [...new Set(parts.map(({ value }) => value))].sort(compareNaturally);
    const rests = new Map<string, number>();
    for (const { rest } of parts) rests.set(rest, (rests.get(rest) ?? 0) + 1);
    const isGrid = 2 * sumOf([...rests.values()], (count) => (count > 1 ? count : 0)) > parts.length;
    const recurs = parts.length >= 2 * values.length && (isGrid || !isWeak);
    // With one file for each value, the mark may as well be a frame's number.
    const isMeant =
      choice[kind] !== undefined
        ? !isWeak || kind === 'plane'
        : choice.frames === undefined && TIME_MARK.test(parts[0].rest);
    if (recurs || (isGrid && isMeant)) return { values, parts, isGrid };
  }
  return undefined;
}

function describe(kind: NamedKind, { values }: NamedAxis): string {
  const named = values.length > MOST_NAMED ? `${values[0]} to ${values.at(-1)}` : listed(values);
  return `${values.length} ${NOUNS[kind]} (${named})`;
}

export interface NamedSeries {
  /** In order. A time at which only other channels were taken has a name, but no path. */
  readonly files: readonly { readonly name: string; readonly path?: string }[];
  readonly chosenAxes: readonly NamedKind[];
  readonly channelCount?: number;
  readonly warnings: readonly string[];
}

/** The files of the chosen channel and plane. `isInside` says whether the files know that axis themselves. */
export async function chooseByName(
  files: readonly InputFile[],
  choice: AxisChoice,
  isInside: (kind: NamedKind) => Promise<boolean>,
): Promise<NamedSeries> {
  const axes = new Map<NamedKind, NamedAxis>();
  for (const kind of ['channel', 'plane'] as const) {
    const axis = findAxis(files, kind, choice);
    if (axis && !(await isInside(kind))) axes.set(kind, axis);
  }
  const held = `The files' names tell of ${listed([...axes].map((axis) => describe(...axis)))}`;
  const open = [...axes].filter(([kind]) => choice[kind] === undefined);
  if (open.length > 0) {
    const options = open.map(([kind, { values }]) => `--${kind} (1 to ${values.length})`).join(' and ');
    const isLone = open.some(([, { values, parts }]) => parts.length < 2 * values.length);
    const otherwise = isLone ? ', or give --frames 1- if they are really a time series' : '';
    throw new InputError(`${held}: choose what to read with ${options}${otherwise}.`);
  }
  let chosen: NamedSeries['files'] = files;
  const warnings: string[] = [];
  // Channels come last, so that their gaps are those of the chosen plane.
  for (const [kind, axis] of [...axes].reverse()) {
    const number = choice[kind] ?? 1;
    const value = axis.values[number - 1];
    if (value === undefined) throw new InputError(`${held}, so there is no ${kind} ${number}.`);
    const stated = Number(/^[a-z]{1,7}[-_ ]?(\d\d?\d?)$/i.exec(value)?.[1] ?? number);
    if (stated !== number && stated !== number - 1)
      warnings.push(`${held}. They are counted from 1, so --${kind} ${number} is ${value}.`);
    const left = new Set(chosen);
    const parts = axis.parts.filter(({ file }) => left.has(file));
    const marked = new Set(parts.map(({ file }) => file.name));
    const strays = chosen.flatMap(({ name }) => (marked.has(name) ? [] : name));
    if (strays.length > 0) warnings.push(`Not read, since no ${kind} is in the name: ${someOf(strays)}.`);
    const own = new Map(parts.filter((part) => part.value === value).map(({ rest, file }) => [rest, file]));
    const rests = kind === 'channel' && axis.isGrid ? new Set(parts.map(({ rest }) => rest)) : own.keys();
    chosen = [...rests].sort(compareNaturally).map((rest) => own.get(rest) ?? { name: rest.replace('*', () => value) });
  }
  return { files: chosen, chosenAxes: [...axes.keys()], channelCount: axes.get('channel')?.values.length, warnings };
}
