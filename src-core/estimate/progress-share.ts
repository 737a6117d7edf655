/** Reports one share of the whole at each step of some work. */
export async function* atShare<Output>(
  share: number,
  work: AsyncGenerator<void, Output>,
): AsyncGenerator<number, Output> {
  for (;;) {
    const next = await work.next();
    if (next.done) return next.value;
    yield share;
  }
}
