/** An item of the commonest kind. On a tie, the kind that comes first wins. */
export function commonest<Item>(items: readonly Item[], kindOf: (item: Item) => string): Item {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(kindOf(item), (counts.get(kindOf(item)) ?? 0) + 1);
  const countOf = (item: Item): number => counts.get(kindOf(item)) ?? 0;
  return items.reduce((best, item) => (countOf(item) > countOf(best) ? item : best));
}
