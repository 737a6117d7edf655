// Follows a region's content away from the reference, frame by frame. Each frame is compared with the reference itself,
// so errors do not add up.

import type { Homography } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { shareInside } from '../../image/regions.ts';
import { motionOfSighting, type Sighting, UNMOVED } from '../../image/sighting.ts';
import type { Frame } from '../../image/stack.ts';
import { Likeness, type Pixels } from './likeness.ts';

const CELLS = { coarse: 14, fine: 24 };
/** The least likeness: where the subject was expected, and anywhere else. */
const FOUND = { near: 0.55, far: 0.65 };
/** In coarse cells: what counts as where it was expected, how far it may leap, and the furthest that is searched. */
const REACH = { near: 4, leap: 24, furthest: 64 };
/** A match that is this much poorer than the last may be another thing, so the search widens. */
const DOUBTFUL_DROP = 0.12;
/** What a match loses for lying at the edge of the search, so that the nearest of several alike wins. */
const DISTANCE_COST = 0.1;
const LOOKALIKE_MARGIN = 0.03;
const PEAKS_TRIED = 3;
/** A subject may be hidden for this many frames in a row. */
const MOST_MISSES = 25;
/** What has left the picture seldom comes back, so each of those frames counts as this many. */
const MISS_OUT_OF_VIEW = 5;
/** A subject grows or turns by at most this share from one frame to the next. */
const MOST_CHANGE = 0.08;
const MOST_ZOOM = 3;
const CONVINCING = { likeness: 0.65, misfitShare: 0.5 };

/** Whether a sighting is clearly better than the likeness `otherwise`, which the region has if it has not moved. */
export function isConvincing({ likeness }: Sighting, otherwise: number): boolean {
  return likeness >= CONVINCING.likeness && 1 - likeness < CONVINCING.misfitShare * (1 - otherwise);
}

export class SubjectTracker {
  private readonly coarse: Likeness;
  private readonly fine: Likeness;
  private last = UNMOVED;
  private lastDistance = 0;
  /** In pixels a frame. Unknown until the subject has been found once. */
  private velocity?: readonly [number, number];
  private greatestLikeness = 0;
  private misses = 0;

  constructor(
    private readonly reference: Pixels,
    private readonly region: Rectangle,
  ) {
    this.coarse = new Likeness(reference, region, CELLS.coarse);
    this.fine = new Likeness(reference, region, CELLS.fine);
  }

  get hasGivenUp(): boolean {
    return this.misses >= MOST_MISSES;
  }

  /** Call with rising `distance`, the number of frames from the reference. Undefined if the subject is not seen. */
  find(frame: Pixels, distance: number): Sighting | undefined {
    if (this.hasGivenUp) return undefined;
    const { last } = this;
    const gap = distance - this.lastDistance;
    const [across, down] = this.velocity ?? [0, 0];
    const expected = { ...last, dx: last.dx + gap * across, dy: last.dy + gap * down };
    const isInView = shareInside(this.region, motionOfSighting(expected, this.region), frame) > 0.5;
    const found = this.search(frame, isInView ? expected : last, gap, isInView);
    this.misses = found ? 0 : this.misses + (isInView ? 1 : MISS_OUT_OF_VIEW);
    if (!found) return undefined;
    // A video may repeat frames, so one step alone does not set the pace.
    const share = this.velocity ? 0.5 : 1;
    this.velocity = [
      across + (share * (found.dx - expected.dx)) / gap,
      down + (share * (found.dy - expected.dy)) / gap,
    ];
    this.greatestLikeness = Math.max(this.greatestLikeness, found.likeness);
    [this.last, this.lastDistance] = [found, distance];
    return found;
  }

  private search(frame: Pixels, expected: Sighting, gap: number, isInView: boolean): Sighting | undefined {
    const near = this.bestWithin(frame, expected, REACH.near, gap);
    // What was long hidden, or has left the picture, must look as it did to be taken back.
    const asBefore = this.greatestLikeness - DOUBTFUL_DROP / 2;
    const isNear = isInView && near.likeness >= Math.max(FOUND.near, this.misses > 2 ? asBefore : 0);
    if (isNear && near.likeness >= this.last.likeness - DOUBTFUL_DROP) return near;
    // With no pace to go by, the subject may be anywhere. Later, a leap to a poorer match is a leap to another thing.
    const reach = this.velocity ? Math.min(REACH.furthest, REACH.leap + gap) : REACH.furthest;
    const far = this.bestWithin(frame, expected, reach, gap);
    const least = Math.max(FOUND.far, asBefore);
    if (far.likeness >= least && (!isNear || far.likeness > near.likeness + DISTANCE_COST / 2)) return far;
    return isNear ? near : undefined;
  }

  /** Whether the reference shows as good a match in that place, apart from the subject itself. */
  private isLookalike(seen: Sighting): boolean {
    const isApart = Math.abs(seen.dx) > this.region.width / 2 || Math.abs(seen.dy) > this.region.height / 2;
    return (
      isApart && this.fine.at(this.reference, motionOfSighting(seen, this.region)) > seen.likeness - LOOKALIKE_MARGIN
    );
  }

  private bestWithin(frame: Pixels, expected: Sighting, cells: number, gap: number): Sighting {
    const reach = cells * this.coarse.cells.step;
    const cost = (dx: number, dy: number): number => (DISTANCE_COST * Math.hypot(dx, dy)) / reach;
    const [cosine, sine] = [Math.cos, Math.sin].map((part) => expected.zoom * part(expected.turn));
    const peaks = this.coarse
      .peaks(frame, motionOfSighting(expected, this.region), reach)
      .map(({ dx, dy, likeness }) => ({ dx: cosine * dx - sine * dy, dy: sine * dx + cosine * dy, likeness }))
      .sort((one, other) => other.likeness - cost(other.dx, other.dy) - one.likeness + cost(one.dx, one.dy))
      .filter(({ likeness }, rank, [best]) => rank < PEAKS_TRIED && likeness > 0.8 * best.likeness);
    const worth = ({ dx, dy, likeness }: Sighting): number => likeness - cost(dx - expected.dx, dy - expected.dy);
    return peaks
      .map(({ dx, dy }) => this.climb(frame, { ...expected, dx: expected.dx + dx, dy: expected.dy + dy }, gap))
      .filter((seen) => !this.isLookalike(seen))
      .reduce((best, other) => (worth(other) > worth(best) ? other : best), { ...expected, likeness: 0 });
  }

  /** Takes ever smaller steps in place, size and turn, for as long as they add to the likeness. */
  private climb(frame: Pixels, start: Sighting, gap: number): Sighting {
    const rate = (pose: Sighting): Sighting => ({
      ...pose,
      likeness: this.fine.at(frame, motionOfSighting(pose, this.region)),
    });
    const isPossible = ({ zoom, turn }: Sighting): boolean =>
      Math.abs(Math.log(zoom)) < Math.log(MOST_ZOOM) &&
      Math.max(Math.abs(Math.log(zoom / start.zoom)), Math.abs(turn - start.turn)) <= MOST_CHANGE * Math.sqrt(gap);
    const radius = Math.max(this.region.width, this.region.height) / 2;
    let best = rate(start);
    for (const share of [0.7, 0.25]) {
      const pixels = share * this.fine.cells.step;
      const steps = { dx: pixels, dy: pixels, zoom: pixels / radius, turn: pixels / radius };
      for (let round = 0, before = -2; round < 4 && best.likeness > before; round++) {
        before = best.likeness;
        for (const part of ['dx', 'dy', 'zoom', 'turn'] as const) {
          for (const sign of [1, -1]) {
            const pose = { ...best, [part]: best[part] + sign * steps[part] };
            const tried = isPossible(pose) ? rate(pose) : best;
            if (tried.likeness <= best.likeness) continue;
            best = tried;
            break;
          }
        }
      }
    }
    return best;
  }
}

/** The sightings in `frames`, which lead away from the reference. */
export function trackSubject(reference: Frame, region: Rectangle, frames: readonly Frame[]): (Sighting | undefined)[] {
  const tracker = new SubjectTracker(reference, region);
  return frames.map((frame) => tracker.find(frame, Math.abs(frame.number - reference.number)));
}

/** How like the region each frame is, where its motion takes the region. */
export function likenessAt(
  reference: Pixels,
  region: Rectangle,
  placed: readonly (readonly [Pixels, Homography])[],
): number[] {
  const likeness = new Likeness(reference, region, CELLS.fine);
  return placed.map(([frame, toFrame]) => likeness.at(frame, toFrame));
}
