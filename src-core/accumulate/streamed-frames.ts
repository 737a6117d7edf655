import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import { isCautious } from '../model/caution.ts';
import type { Exposure } from '../model/exposure.ts';
import { streamedIndices } from '../model/imaging-model.ts';
import type { Weigher } from './comparison.ts';
import type { FrameSums } from './frame-sums.ts';
import type { Observation, Splines } from './observation.ts';
import type { DataSource } from './observe.ts';
import { observeExposure } from './observe.ts';

/** The frames that a tile does not hold. Each is read once, weighed, added to the sums and forgotten. */
export class StreamedFrames {
  /** Sᵀ trust over those that were added, not yet folded. */
  readonly trust: Pointer;
  private indices: readonly number[];
  private readonly isCautious: boolean;
  private exposures: readonly Exposure[];
  private added = 0;
  private limit = Number.POSITIVE_INFINITY;

  constructor(
    private readonly planes: Planes,
    private readonly source: DataSource,
    /** For each blur, the sums of all the tile's frames. */
    private readonly groups: readonly FrameSums[],
    /** Where they are to be compared: for the even frames and for the odd, the streamed ones' own sums for each blur. */
    readonly halves: readonly (readonly FrameSums[])[],
  ) {
    this.indices = streamedIndices(source);
    this.exposures = source.exposures;
    this.isCautious = isCautious(source);
    this.trust = planes.create();
  }

  /** How many frames the sums have for each one that the tile holds. */
  get multiple(): number {
    return 1 + this.added / (this.source.exposures.length - this.indices.length);
  }

  /** From now on the frames are as `exposures` describe them, and a value that is larger than `limit` counts as missing. */
  clear(exposures: readonly Exposure[], limit: number): void {
    this.exposures = exposures;
    // One blur's sums stay in the cache while its frames are added.
    this.indices = streamedIndices(this.source).sort(
      (first, second) => exposures[first].group - exposures[second].group,
    );
    this.limit = limit;
    this.added = 0;
    this.planes.zero(this.trust);
    for (const sums of this.halves.flat()) sums.clear();
  }

  /** Reads a frame's pixels, less any `background`, for the length of some work. */
  visit(index: number, exposure: Exposure, background: Splines | null, work: (observation: Observation) => void): void {
    const { planes, source, limit } = this;
    planes.heap.scoped(() => {
      for (const observation of observeExposure(planes, source, index, exposure, this.isCautious)) {
        observation.load(exposure, source.referenceToTile, source.units, background);
        if (observation.extremes().some((value) => Math.abs(value) > limit)) observation.dropOutside(-limit, limit);
        work(observation);
      }
    });
  }

  /** Adds them all to the sums. After an interruption it goes on from the frame that it had reached. */
  add(weigh: Weigher, background: Splines | null): void {
    const { planes, exposures, halves, indices } = this;
    if (this.added === indices.length) return;
    for (; this.added < indices.length; this.added++) {
      planes.space.checkpoint?.();
      const index = indices[this.added];
      const exposure = exposures[index];
      const sums = (halves[index % 2] ?? this.groups)[exposure.group];
      this.visit(index, exposure, background, (observation) => {
        weigh(observation, (weights) => sums.addOnce(observation, weights));
        observation.patch.spread(this.trust, observation.trust);
      });
    }
    for (const half of halves.keys()) this.countHalf(half, 1);
  }

  /** Adds one half's sums to the tile's, or with a sign of −1 takes them out. */
  countHalf(half: number, sign: number): void {
    for (const [group, sums] of this.halves[half].entries()) this.groups[group].addSums(sums, sign);
  }
}
