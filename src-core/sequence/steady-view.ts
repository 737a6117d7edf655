// Where each frame lies in one view. Steps from neighbour to neighbour would add up their errors, so each frame is
// registered to a key frame, which changes only when the scene has.

import type { Homography } from '../image/homography.ts';
import { compose, IDENTITY, invert } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Size } from '../image/regions.ts';
import { mapRegion, pixelsIn, shareInside, wholeOf } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import type { MotionModel } from '../register/alignment.ts';
import { cellsFor } from './difference.ts';
import type { Matching, PairMatch } from './match-pair.ts';
import { matchPair } from './match-pair.ts';

/** The key frame serves while it differs from a frame by no more than this above the frame's neighbour. */
const AGEING = 0.15;
/** And while the frame shows this share of it. */
const LEAST_SHARED = 0.6;
/** A frame that shows less of the view than this has left it. */
const LEAST_IN_VIEW = 0.25;

interface Placed {
  readonly frame: Frame;
  readonly toView: Homography;
}

/** The frame's own pixels that fall on a region of the view. Null if it has left the view. */
export function regionSeen(region: Rectangle, toView: Homography, frame: Size): Rectangle | null {
  const toFrame = invert(toView);
  return shareInside(region, toFrame, frame) < LEAST_IN_VIEW ? null : pixelsIn(mapRegion(toFrame, region), frame, 0);
}

/** Takes frames in order, and follows a region of the first. */
export class ViewTracker {
  private key?: Placed;
  private last?: Placed;
  /** Only a turn and a shift, unless more is asked for: things that grow or come nearer must keep doing so. */
  private readonly motion: MotionModel;

  constructor(
    private readonly region: Rectangle,
    private readonly matching: Matching,
  ) {
    const { motion } = matching.settings;
    this.motion = motion === 'auto' || motion === 'local' ? 'rigid' : motion;
  }

  /** From the frame's pixels to the view's. Null if it has left the view, and so is the view from now on. */
  async add(frame: Frame): Promise<Homography | null> {
    const found = this.key && this.last ? await this.place(frame, this.key, this.last) : IDENTITY;
    const toView = regionSeen(this.region, found, frame) ? found : null;
    this.last = { frame, toView: toView ?? IDENTITY };
    if (!toView || !this.key) this.key = this.last;
    return toView;
  }

  private async place(frame: Frame, key: Placed, last: Placed): Promise<Homography> {
    const through = ({ toView }: Placed, { toFirst }: PairMatch): Homography => compose(toView, toFirst ?? IDENTITY);
    const direct = await this.match(key, frame);
    const isNear = direct.toFirst && shareInside(this.seenIn(key), invert(direct.toFirst), frame) >= LEAST_SHARED;
    if (key === last || (isNear && direct.difference < AGEING)) return through(key, direct);
    const step = await this.match(last, frame);
    if (isNear && direct.difference < step.difference + AGEING) return through(key, direct);
    if (step.toFirst) this.key = last;
    return through(last, step);
  }

  private seenIn({ frame, toView }: Placed): Rectangle {
    return regionSeen(this.region, toView, frame) ?? wholeOf(frame);
  }

  private match(placed: Placed, frame: Frame): Promise<PairMatch> {
    return matchPair([placed.frame, frame], cellsFor(placed.frame, this.seenIn(placed)), this.motion, this.matching);
  }
}
