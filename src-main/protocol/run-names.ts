import { listed } from '../formats/stack/wording.ts';

/** "Run 1 has", or "Runs 1 and 2 have". */
export function runsThat(ids: readonly number[], one: string, several: string): string {
  const list = listed(ids.toSorted((first, second) => first - second).map(String));
  return ids.length > 1 ? `Runs ${list} ${several}` : `Run ${list} ${one}`;
}
