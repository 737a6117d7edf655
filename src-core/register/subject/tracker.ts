// Follows a region's content away from the reference, frame by frame. Each frame is compared with the reference itself,
// so errors do not add up.

import type { Homography } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { motionOfSighting, type Sighting, UNMOVED } from '../../image/sighting.ts';
import type { Frame } from '../../image/stack.ts';
import { Likeness, type Pixels } from './likeness.ts';

const CELLS = { coarse: 12, fine: 24 };
/** The least likeness: where the subject was expected, and anywhere else. */
const FOUND = { near: 0.55, far: 0.72 };
/** In coarse cells: what counts as where it was expected, how far it may leap, and the furthest that is searched. */
const REACH = { near: 3, leap: 24, furthest: 72 };
/** A match that is this much poorer than the last may be another thing, so the search widens. */
const DOUBTFUL_DROP = 0.12;
/** What a match loses for lying at the edge of the search, so that the nearest of several alike wins. */
const DISTANCE_COST = 0.1;
const PEAKS_TRIED = 3;
/** A subject may be hidden for this many frames in a row. */
const MOST_MISSES = 25;
/** A subject grows or turns by at most this share from one frame to the next. */
const MOST_CHANGE = 0.08;
const MOST_ZOOM = 3;

export class SubjectTracker {
  private readonly coarse: Likeness;
  private readonly fine: Likeness;
  private last = UNMOVED;
  private lastDistance = 0;
  /** In pixels a frame. Unknown until the subject has been found once. */
  private velocity?: readonly [number, number];
  private misses = 0;

  constructor(
    reference: Pixels,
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
    const found = this.search(frame, expected, gap);
    this.misses = found ? 0 : this.misses + 1;
    if (!found) return undefined;
    // A video may repeat frames, so one step alone does not set the pace.
    const share = this.velocity ? 0.5 : 1;
    this.velocity = [
      across + (share * (found.dx - expected.dx)) / gap,
      down + (share * (found.dy - expected.dy)) / gap,
    ];
    [this.last, this.lastDistance] = [found, distance];
    return found;
  }

  private search(frame: Pixels, expected: Sighting, gap: number): Sighting | undefined {
    const near = this.bestWithin(frame, expected, REACH.near, gap);
    const isNear = near.likeness >= FOUND.near;
    if (isNear && near.likeness >= this.last.likeness - DOUBTFUL_DROP) return near;
    // With no pace to go by, the subject may be anywhere.
    const reach = this.velocity ? Math.min(REACH.furthest, REACH.leap + gap) : REACH.furthest;
    const far = this.bestWithin(frame, expected, reach, gap);
    const isAsBefore = far.likeness >= Math.min(FOUND.far, this.last.likeness);
    if (isAsBefore && (!isNear || far.likeness > near.likeness + DISTANCE_COST)) return far;
    return isNear ? near : undefined;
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
  reference: Frame,
  region: Rectangle,
  placed: readonly (readonly [Frame, Homography])[],
): number[] {
  const likeness = new Likeness(reference, region, CELLS.fine);
  return placed.map(([frame, toFrame]) => likeness.at(frame, toFrame));
}
