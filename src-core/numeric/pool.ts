/** Functions as seen from another thread. Arguments and results are copied, except shared memory. */
export type Remote<Tasks> = {
  [Name in keyof Tasks]: Tasks[Name] extends (...input: infer Input) => infer Output
    ? (...input: Input) => Promise<Output>
    : never;
};

/** Workers that each run their calls in order, and keep their own state between calls. */
export type Pool<Tasks> = readonly Remote<Tasks>[];

/** Gives each item to the next free worker. Results come back in the items' order. */
export async function mapOnPool<Tasks, Item, Output>(
  pool: Pool<Tasks>,
  items: readonly Item[],
  work: (worker: Remote<Tasks>, item: Item, index: number) => Promise<Output>,
): Promise<Output[]> {
  const results = new Array<Output>(items.length);
  let next = 0;
  const drain = async (worker: Remote<Tasks>): Promise<void> => {
    while (next < items.length) {
      const index = next++;
      try {
        results[index] = await work(worker, items[index], index);
      } catch (error) {
        next = items.length;
        throw error;
      }
    }
  };
  await Promise.all(pool.map(drain));
  return results;
}

/** Builds a worker's face from the one function that carries its calls. */
export function remote<Tasks>(call: (name: string, input: unknown[]) => Promise<unknown>): Remote<Tasks> {
  // Without the exception for `then`, awaiting a worker would call it.
  const get = (_: object, name: string): unknown =>
    name === 'then' ? undefined : (...input: unknown[]): Promise<unknown> => call(name, input);
  return new Proxy({}, { get }) as Remote<Tasks>;
}

/** A worker on the calling thread. */
export function localWorker<Tasks extends object>(tasks: Tasks): Remote<Tasks> {
  const functions = tasks as Record<string, (...input: unknown[]) => unknown>;
  return remote<Tasks>(async (name, input) => functions[name](...input));
}
