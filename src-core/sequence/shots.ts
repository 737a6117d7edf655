// Where a clip is cut, and which frames each frame is made from.

import { wholeOf } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import { clamp, median } from '../numeric/statistics.ts';
import { type Cells, cellsFor, differenceOf } from './difference.ts';
import type { Matching } from './match-pair.ts';
import { matchPair } from './match-pair.ts';

/** How a frame differs from those before it. All are as in `differenceOf`. */
interface Change {
  readonly fromLast: number;
  /** From the last but one. It is measured only where that could matter. */
  readonly overOne: number;
  /** Between the halves of its own pixels. */
  readonly own: number;
}

/** A lesser difference is no cut, so such frames need not be registered. */
const LEAST_CUT = 0.35;
/** A cut stands this far above the changes of so many frames on each side. */
const LEAP = 0.22;
export const CUT_CONTEXT = 3;
/** Frames that differ by this much are unrelated, if the picture in either stands out of its noise. */
const UNRELATED = 0.62;
const CLEAR = 0.3;

interface Seen {
  readonly frame: Frame;
  readonly cells: Cells;
}

async function changeBetween(first: Seen, second: Seen, matching: Matching): Promise<number> {
  const { cells } = first.cells.coarseness < second.cells.coarseness ? first : second;
  const still = differenceOf(first.frame, second.frame, cells);
  if (still < LEAST_CUT / 2) return still;
  return Math.min(still, (await matchPair([first.frame, second.frame], cells, 'homography', matching)).difference);
}

/** Takes a clip's frames in order, and keeps the last two. */
export class CutFinder {
  private readonly changes: Change[] = [];
  private recent: Seen[] = [];

  constructor(private readonly matching: Matching) {}

  async add(frame: Frame): Promise<void> {
    const [last, before] = this.recent;
    const seen = { frame, cells: cellsFor(frame, wholeOf(frame)) };
    const fromLast = last ? await changeBetween(last, seen, this.matching) : 0;
    const mayBridge = before && Math.max(fromLast, this.changes[this.changes.length - 1].fromLast) > LEAST_CUT;
    const overOne = mayBridge ? await changeBetween(before, seen, this.matching) : 1;
    this.changes.push({ fromLast, overOne, own: seen.cells.noise });
    this.recent = last ? [seen, last] : [seen];
  }

  get shots(): Shot[] {
    return findShots(this.changes);
  }
}

/** Frames by their place among those that were looked at. */
export interface Shot {
  readonly members: readonly number[];
  /** Lone frames within it that show something else: a flash, or a dropout. They serve no other frame. */
  readonly strays: readonly number[];
}

function findShots(changes: readonly Change[]): Shot[] {
  const isCut = (from: number, to: number, difference: number): boolean => {
    const around = [
      ...changes.slice(Math.max(1, from + 1 - CUT_CONTEXT), from + 1),
      ...changes.slice(to + 1, to + 1 + CUT_CONTEXT),
    ];
    const noise = Math.min(changes[from].own, changes[to].own);
    const usual = Math.max(median(around.map(({ fromLast }) => fromLast)), noise / Math.SQRT2);
    return difference > Math.max(LEAST_CUT, usual + LEAP) || (difference > UNRELATED && noise < CLEAR);
  };
  const shots: { members: number[]; strays: number[] }[] = [];
  for (let at = 0; at < changes.length; at++) {
    if (at > 0 && !isCut(at - 1, at, changes[at].fromLast)) shots[shots.length - 1].members.push(at);
    else if (at > 0 && at + 1 < changes.length && !isCut(at - 1, at + 1, changes[at + 1].overOne)) {
      shots[shots.length - 1].strays.push(at);
      shots[shots.length - 1].members.push(++at);
    } else shots.push({ members: [at], strays: [] });
  }
  return shots;
}

/** The `size` frames around one. At a shot's ends they lie to one side, so that every frame rests on as many. */
export function windowAround({ members, strays }: Shot, frame: number, size: number): number[] {
  if (strays.includes(frame)) return [frame];
  const first = clamp(members.indexOf(frame) - (size >> 1), 0, Math.max(0, members.length - size));
  return members.slice(first, first + size);
}
