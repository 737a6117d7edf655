/** Tiles that step together, wherever they are. A call goes to each, and the answers come in the tiles' order. */
export type TileSet<Methods> = {
  readonly [Name in keyof Methods]: Methods[Name] extends (...input: infer Input) => infer Output
    ? (...input: Input) => Promise<Output[]>
    : never;
};

/** Adds up the numbers of like records, in order, so that the sum does not depend on who worked them out. */
export function addUp<Totals extends object>(records: readonly Totals[]): Totals {
  const add = (a: unknown, b: unknown): unknown =>
    a instanceof Float64Array ? a.map((value, i) => value + (b as Float64Array)[i]) : (a as number) + (b as number);
  return records.reduce(
    (sum, next) =>
      Object.fromEntries(
        Object.entries(sum).map(([name, value]) => [name, add(value, next[name as keyof Totals])]),
      ) as Totals,
  );
}
