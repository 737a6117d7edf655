// What each file of a night is: by its folder's name, its header or its own name.

import { basename, dirname, relative, sep } from 'node:path';
import type { StackMetadata } from '../../../src-core/image/stack.ts';
import { detectFormat, openSource } from '../readers/detect.ts';

export type Role = 'light' | 'dark' | 'flat' | 'bias' | 'darkFlat';

export interface Label {
  /** Undefined where nothing says. Such a file is a light. */
  readonly role?: Role;
  readonly filter?: string;
}

const ROLE_WORDS: readonly (readonly [Role, RegExp])[] = [
  ['darkFlat', /^(darkflats?|flatdarks?)$/],
  ['dark', /^darks?$/],
  ['flat', /^((sky|dome)?flats?)$/],
  ['bias', /^(bias|biases|offsets)$/],
  ['light', /^lights?$/],
];
/** What IRAF and others write in IMAGETYP, but which would be too common in a name. */
const TYPE_WORDS: Readonly<Record<string, Role>> = { zero: 'bias', offset: 'bias', object: 'light', science: 'light' };
const FILTER_FOLDER =
  /^(?:filter[-_ ]?)?([lrgbvuihos]|lum(inance)?|red|green|blue|clear|h-?a(lpha)?|hb|[ons](i{2,3}|[23]))$/i;
const FORMATS_WITH_KEYWORDS: readonly string[] = ['fits', 'xisf'];

/** The words of a name, without its numbers and the words that only pad a role's. */
function wordsOf(name: string): string[] {
  return name
    .toLowerCase()
    .replace(/master|frames?|fields?|(?<=\d)(m?s|sec|c)(?![a-z])/g, ' ')
    .replace(/darks?[^a-z]+flat|flats?[^a-z]+dark/, 'darkflat')
    .split(/[^\p{L}]+/u)
    .filter(Boolean);
}

function roleOfWord(word: string = ''): Role | undefined {
  return ROLE_WORDS.find(([, pattern]) => pattern.test(word))?.[0];
}

/** "Darks 300s" and "M31_lights" have a role. "Dark Shark", a nebula, has none. */
export function roleOfFolder(name: string): Role | undefined {
  const words = wordsOf(name);
  if (words.length === 1) return words[0] === 'offset' ? 'bias' : roleOfWord(words[0]);
  return words.flatMap((word) => (word.endsWith('s') ? (roleOfWord(word) ?? []) : []))[0];
}

export function roleOfHeader({ fitsCards }: StackMetadata = {}): Role | undefined {
  const type = ['IMAGETYP', 'FRAMETYP', 'FRAME', 'OBSTYPE'].map((key) => fitsCards?.get(key)).find(Boolean) ?? '';
  return wordsOf(type).flatMap(
    (word) => roleOfWord(word) ?? (Object.hasOwn(TYPE_WORDS, word) ? TYPE_WORDS[word] : []),
  )[0];
}

/** A file that cannot be opened says nothing here, and is reported when it is read. */
async function headerOf(path: string): Promise<StackMetadata | undefined> {
  try {
    if (!FORMATS_WITH_KEYWORDS.includes(detectFormat(path))) return undefined;
    return (await openSource(path, { channel: 1, plane: 1 })).metadata;
  } catch {
    return undefined;
  }
}

export function isCalibration(role: Role | undefined): boolean {
  return role !== undefined && role !== 'light';
}

/** Only folders below `root` count. Darks are often taken in a program's mode for lights, so their folder outranks that. */
export async function labelOf(path: string, root: string): Promise<Label> {
  const folders = relative(root, dirname(path)).split(sep);
  const header = await headerOf(path);
  const [stated, named] = [roleOfHeader(header), roleOfWord(wordsOf(basename(path))[0])];
  const filed = folders.map(roleOfFolder).findLast(Boolean);
  const said = [stated, filed];
  const isDarkFlat = said.includes('darkFlat') || (said.includes('dark') && filed === 'flat');
  const role = isDarkFlat ? 'darkFlat' : (said.find(isCalibration) ?? stated ?? filed ?? named);
  const isInNight = filed ?? roleOfFolder(basename(root));
  const filterFolder = isInNight && folders.map((folder) => FILTER_FOLDER.exec(folder)?.[1]).findLast(Boolean);
  return { role, filter: header?.fitsCards?.get('FILTER') || filterFolder };
}

/** Programs and people spell one filter in several ways. An unknown filter goes with any. */
export function isSameFilter(first: string | undefined, second: string | undefined): boolean {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, '').replace('halpha', 'ha');
  return first === undefined || second === undefined || plain(first) === plain(second);
}
