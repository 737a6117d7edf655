import type { ImagingModel } from '../../model/imaging-model.ts';
import type { Pool, Remote } from '../../numeric/pool.ts';
import { mapOnPool } from '../../numeric/pool.ts';

/** Frames for each worker between two chances to pause or stop. */
const BATCH = 2;

/** Some work on each of these frames. It yields between batches, and returns the outcomes by frame. */
export async function* forFrames<Tasks, Output>(
  pool: Pool<Tasks>,
  indices: readonly number[],
  work: (worker: Remote<Tasks>, index: number) => Promise<Output>,
): AsyncGenerator<void, Map<number, Output>> {
  const outcomes = new Map<number, Output>();
  for (let first = 0; first < indices.length; first += BATCH * pool.length) {
    yield;
    const batch = indices.slice(first, first + BATCH * pool.length);
    for (const [place, outcome] of (await mapOnPool(pool, batch, work)).entries()) outcomes.set(batch[place], outcome);
  }
  return outcomes;
}

/** The model with no frame but the reference, which is all that a worker needs of it to follow another. */
export function referenceAlone(model: ImagingModel): ImagingModel {
  return { ...model, exposures: [model.exposures[model.reference]], reference: 0 };
}
