// A frame's name is the shortest end of its path that tells it from the others, so it changes when they come and go.

import type { InputFile } from '../formats/stack/input-files.ts';
import type { FrameKey } from './frame-choices.ts';
import type { Recipe } from './recipe.ts';

export interface FileChange {
  /** The paths among which the recipe's names were given. */
  readonly before: readonly string[];
  /** The files of frames that there are now. */
  readonly after: readonly InputFile[];
  /** The name that the reference had, for a recipe that gives it by number. */
  readonly reference?: string;
}

const partsOf = (path: string): string[] => path.split(/[\\/]/);

/** Gives a frame's new name: null if its file has gone, and undefined if the text named no file. */
function renamer({ before, after }: FileChange): (name: string) => string | null | undefined {
  const names = new Map(after.map(({ path, name }) => [path, name]));
  const byLastPart = new Map<string | undefined, string[]>();
  for (const path of before.toSorted((one, other) => one.length - other.length)) {
    const last = partsOf(path).at(-1);
    byLastPart.set(last, [...(byLastPart.get(last) ?? []), path]);
  }
  const renameFile = (name: string): string | null | undefined => {
    const parts = partsOf(name);
    const paths = byLastPart.get(parts.at(-1)) ?? [];
    const named = paths.filter((path) => partsOf(path).slice(-parts.length).join('/') === parts.join('/'));
    // A dark frame may share the name, and is not among `after`.
    return named.length === 0 ? undefined : (named.flatMap((path) => names.get(path) ?? [])[0] ?? null);
  };
  return (name) => {
    const [, file, place] = /^(.*)( #\d+)$/.exec(name) ?? [];
    const whole = renameFile(name);
    if (whole !== undefined || !place) return whole;
    const renamed = renameFile(file);
    return renamed && renamed + place;
  };
}

/** The recipe with each choice, and the reference, on the frame that it was on. Those of frames that have gone lapse. */
export function withFramesRenamed(recipe: Recipe, change: FileChange): Recipe {
  const rename = renamer(change);
  const carried = <Key extends FrameKey>(key: Key): Key[] => {
    const name = rename(key.name);
    return name === null ? [] : [{ ...key, name: name ?? key.name }];
  };
  const excluded = recipe.choices.excluded.flatMap(carried);
  const motion = recipe.choices.motion.flatMap(carried).map(({ basis, ...edit }) => ({
    ...edit,
    ...(basis && { basis: { ...basis, frame: rename(basis.frame) ?? basis.frame } }),
  }));
  const { reference: given, ...others } = recipe.settings;
  const named = typeof given === 'number' ? change.reference : given;
  const reference = named === undefined ? undefined : rename(named);
  const settings = reference === undefined ? recipe.settings : { ...others, ...(reference !== null && { reference }) };
  return { ...recipe, settings, choices: { excluded, motion } };
}
