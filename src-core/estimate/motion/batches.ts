import type { ImagingModel } from '../../model/imaging-model.ts';
import type { Pool, Remote } from '../../numeric/pool.ts';

/**
 * Some work on each of these frames, by the next free worker. It yields before it hands out each, so that a run can pause
 * or stop, and returns the outcomes by frame.
 */
export async function* forFrames<Tasks, Output>(
  pool: Pool<Tasks>,
  indices: readonly number[],
  work: (worker: Remote<Tasks>, index: number) => Promise<Output>,
): AsyncGenerator<void, Map<number, Output>> {
  const outcomes: Promise<Output>[] = [];
  // Each gives its worker's place when that is free, and whether its work failed.
  const freed = pool.map((_, place) => Promise.resolve({ place, hasFailed: false }));
  try {
    for (const index of indices) {
      const { place, hasFailed } = await Promise.race(freed);
      if (hasFailed) break;
      yield;
      const outcome = work(pool[place], index);
      outcomes.push(outcome);
      freed[place] = outcome.then(
        () => ({ place, hasFailed: false }),
        () => ({ place, hasFailed: true }),
      );
    }
  } finally {
    await Promise.all(freed);
  }
  return new Map((await Promise.all(outcomes)).map((outcome, place) => [indices[place], outcome]));
}

/** The model with no frame but the reference, which is all that a worker needs of it to follow another. */
export function referenceAlone(model: ImagingModel): ImagingModel {
  return { ...model, exposures: [model.exposures[model.reference]], reference: 0 };
}
