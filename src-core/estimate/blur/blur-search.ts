import { type BlurEvidence, excessOf } from '../../infer/blur-evidence.ts';
import { PIXEL_VARIANCE } from '../../model/optics/blur-shape.ts';

const FIRST_VARIANCE = 0.16;
/**
 * Below zero, the sensor's pixels gather light from less than their whole area, as in decimated video. Past the top,
 * frames are simply very soft, and each trial would cost ever more to say how soft.
 */
const VARIANCE_RANGE = [-0.05, 2.5];
/** On scenes of many kinds, the excess below falls by about this for each unit of the logarithm of the whole blur. */
const USUAL_SLOPE = 0.6;
const LONGEST_STEP = Math.LN2;
const SETTLED_STEP = 0.06;

/**
 * Newton's method on the evidence's slope, one trial at a time. It finds the apparent blur: the variance, in frame
 * pixels², of the optics and the scene's own softness together.
 */
export class BlurSearch {
  variance: number = FIRST_VARIANCE;
  settled = false;
  private slope = USUAL_SLOPE;
  private last: { excess: number; step: number } | null = null;

  /** Takes the evidence at the present variance, and moves to the next. */
  learn(evidence: BlurEvidence): void {
    const excess = excessOf(evidence);
    if (!Number.isFinite(excess)) {
      this.settled = true;
      return;
    }
    // An overshoot brackets the root, and shows the true slope. It is steeper for clean, soft frames.
    if (this.last && this.last.excess * excess < 0) {
      this.slope = Math.max(this.slope, (this.last.excess - excess) / this.last.step);
    }
    const whole = this.variance + PIXEL_VARIANCE;
    const wanted =
      whole * Math.exp(Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, excess / this.slope))) - PIXEL_VARIANCE;
    const next = Math.min(VARIANCE_RANGE[1], Math.max(VARIANCE_RANGE[0], wanted));
    const step = Math.log((next + PIXEL_VARIANCE) / whole);
    this.last = step === 0 ? null : { excess, step };
    this.settled = Math.abs(step) < SETTLED_STEP;
    this.variance = next;
  }
}
