/** Maps with at most `limit` calls under way. Results keep the items' order, and the first failure ends it. */
export async function mapConcurrently<Item, Output>(
  items: readonly Item[],
  limit: number,
  work: (item: Item) => Promise<Output>,
): Promise<Output[]> {
  const results = new Array<Output>(items.length);
  let next = 0;
  const drain = async (): Promise<void> => {
    while (next < items.length) {
      const index = next++;
      try {
        results[index] = await work(items[index]);
      } catch (error) {
        next = items.length;
        throw error;
      }
    }
  };
  await allFinished(Array.from({ length: limit }, drain));
  return results;
}

/** Like `Promise.all`, but nothing is still running when it rejects. */
export async function allFinished(work: readonly Promise<unknown>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(work)) if (outcome.status === 'rejected') throw outcome.reason;
}
