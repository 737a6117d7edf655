import { intersect, type Rectangle } from '../image/picture.ts';
import { grow, type Size, wholeOf } from '../image/regions.ts';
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
import { PixelBins } from './pixel-bins.ts';

/** The most frames that share bins, which bounds the work that an interruption loses. */
const BATCH = 256;

/**
 * A tile's core, and the nearer half of its halo. The further half only keeps the tile's false border at a distance,
 * which the held frames do alone.
 */
function withNearerHalo(core: Rectangle, tile: Size): Rectangle {
  const halo = Math.max(core.x, core.y, tile.width - core.x - core.width, tile.height - core.y - core.height);
  return intersect(grow(core, Math.ceil(halo / 2)), wholeOf(tile));
}

/** The frames that a tile does not hold. Each is read once, weighed, added to the sums and forgotten. */
export class StreamedFrames {
  /** The trust of those that were added, at the tile's nearest pixels, not yet folded. */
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
    // Frames that go to the same sums come together, so that they can share bins.
    const rankOf = (index: number): number => 2 * exposures[index].group + (this.halves.length > 0 ? index % 2 : 0);
    this.indices = streamedIndices(this.source).sort((first, second) => rankOf(first) - rankOf(second));
    this.limit = limit;
    this.added = 0;
    this.planes.zero(this.trust);
    for (const sums of this.halves.flat()) sums.clear();
  }

  /** Reads a frame's pixels on a part of the tile, less any `background`, for the length of some work. */
  visit(
    index: number,
    exposure: Exposure,
    part: Rectangle,
    background: Splines | null,
    work: (observation: Observation) => void,
  ): void {
    const { planes, source, limit } = this;
    planes.heap.scoped(() => {
      for (const observation of observeExposure(planes, source, index, exposure, this.isCautious, part)) {
        observation.load(exposure, source.referenceToTile, source.units, background);
        if (observation.extremes().some((value) => Math.abs(value) > limit)) observation.dropOutside(-limit, limit);
        work(observation);
      }
    });
  }

  /**
   * Adds them all to the sums, weighed against the estimate whose `splines` are given. After an interruption it goes on
   * from the batch that it had reached.
   */
  add(weigh: Weigher, splines: Splines, core: Rectangle, background: Splines | null): void {
    const { planes, source, exposures, halves, indices } = this;
    const part = withNearerHalo(core, planes.grid);
    if (this.added === indices.length) return;
    while (this.added < indices.length) {
      const first = indices[this.added];
      const [sums, { group }] = [this.sumsOf(first), exposures[first]];
      const batch = indices.slice(this.added, this.added + BATCH).filter((index) => this.sumsOf(index) === sums);
      planes.borrow(1, ([trust]) => {
        const bins = new PixelBins(planes, source.scale, source.blur.shapes[group], source.reading.mixes.length);
        for (const index of batch) {
          planes.space.checkpoint?.();
          this.visit(index, exposures[index], part, background, (observation) => {
            weigh(observation, (weights, _, residual) => bins.add(observation, weights, residual));
            observation.patch.addToNearest(trust, observation.trust);
          });
        }
        bins.addTo(sums, splines[group]);
        planes.combine(this.trust, 1, this.trust, 1, trust);
      });
      this.added += batch.length;
    }
    for (const half of halves.keys()) this.countHalf(half, 1);
  }

  /** Adds one half's sums to the tile's, or with a sign of −1 takes them out. */
  countHalf(half: number, sign: number): void {
    for (const [group, sums] of this.halves[half].entries()) this.groups[group].addSums(sums, sign);
  }

  private sumsOf(index: number): FrameSums {
    return (this.halves[index % 2] ?? this.groups)[this.exposures[index].group];
  }
}
