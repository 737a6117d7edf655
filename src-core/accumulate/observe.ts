import type { Homography } from '../image/homography.ts';
import { compose, IDENTITY } from '../image/homography.ts';
import type { Lattice } from '../image/lattice.ts';
import { latticePixelsIn } from '../image/lattice.ts';
import type { Rectangle } from '../image/picture.ts';
import { mapRegion, wholeOf } from '../image/regions.ts';
import { seenIn } from '../image/warp.ts';
import type { Planes } from '../kernels/planes.ts';
import { isCautious } from '../model/caution.ts';
import type { Reading } from '../model/colours.ts';
import type { Exposure } from '../model/exposure.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { median } from '../numeric/statistics.ts';
import { Observation } from './observation.ts';

/** The model, as one set of its pixels sees one tile. */
export interface DataSource extends ImagingModel {
  readonly reading: Reading;
  readonly referenceToTile: Homography;
  /** Names the noise behind the lasting perturbation. */
  readonly seed: number;
  /** Whether the odd and the even streamed frames are also summed apart. */
  readonly keepsHalves?: boolean;
}

const ABSURD_FACTOR = 20;

function areaOn(
  tile: Planes,
  { frame, warp }: Exposure,
  lattice: Lattice,
  source: DataSource,
  part: Rectangle,
): Rectangle | null {
  const { region, referenceToTile } = source;
  // A periodic scene has no outside: the region's own pixels are used, wherever they wrap to.
  if (tile.periodic) return latticePixelsIn(mapRegion(IDENTITY, region), frame, lattice, 0);
  const toTile = { ...warp, homography: compose(referenceToTile, warp.homography) };
  // The spare pixel is for later corrections.
  return latticePixelsIn(seenIn(toTile, part), frame, lattice, 1);
}

/** Room for the pixels of one frame that fall on a tile, or on a part of it. */
export function observeExposure(
  tile: Planes,
  source: DataSource,
  index: number,
  exposure: Exposure,
  cautious: boolean,
  part: Rectangle = wholeOf(tile.grid),
): Observation[] {
  const { reading } = source;
  return reading.lattices.flatMap((lattice) => {
    const area = areaOn(tile, exposure, lattice, source, part);
    return area ? [new Observation(tile, index, exposure, lattice, area, reading, cautious)] : [];
  });
}

/** Room for the pixels of each held frame that fall on a tile. The reference's come first. */
export function observe(tile: Planes, source: DataSource): Observation[] {
  const { exposures, reference } = source;
  const cautious = isCautious(source);
  return [...new Set([reference, ...exposures.keys()])].flatMap((index) =>
    exposures[index].isStreamed ? [] : observeExposure(tile, source, index, exposures[index], cautious),
  );
}

/**
 * A value far beyond all that most frames show would swamp the float32 sums before any residual could expose it. It
 * returns how large a value may be.
 */
export function dropAbsurdValues(observations: readonly Observation[], { bracket, exposures }: ImagingModel): number {
  const extremes = observations.map((each) => each.extremes());
  const usual = (side: number): number => median(extremes.map((pair) => Math.abs(pair[side])));
  // Only a bracket's shortest exposures show its highlights.
  const gains = bracket ? exposures.map(({ gain }) => gain) : [1];
  const limit = ABSURD_FACTOR * (Math.max(...gains) / Math.min(...gains)) * Math.max(1, usual(0), usual(1));
  extremes.forEach(([least, most], index) => {
    if (least < -limit || most > limit) observations[index].dropOutside(-limit, limit);
  });
  return limit;
}
