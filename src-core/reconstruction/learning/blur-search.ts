import type { BlurEvidence } from '../../model/blur-evidence.ts';
import type { SeparableShape } from '../../model/blur-taps.ts';

// The frames show only the optics' blur and the scene's own softness together. The evidence finds that sum, the
// apparent blur; what is known of optics and of scenes then shares it out. Variances here are in frame pixels².

const T = (globalThis as any).process.env;
const FIRST_VARIANCE = 0.16;
const VARIANCE_RANGE = [0.02, 9];
/** On scenes of many kinds, the excess below falls by about this for each unit of the variance's logarithm. */
const USUAL_SLOPE = 0.45;
const LONGEST_STEP = Math.LN2;
const SETTLED_STEP = 0.08;

/** Newton's method on the evidence's slope, one trial at a time. */
export class BlurSearch {
  variance: number = FIRST_VARIANCE;
  /** How far the scene lacks coarse detail beside the prior's idea of a scene, as print and star fields do. */
  flatness = 0;
  settled = false;
  private slope = USUAL_SLOPE;
  private last: { excess: number; step: number } | null = null;

  /** Takes the evidence at the present variance, and moves to the next. */
  learn({ found, foundFineness, foundCoarse, resolved, resolvedFineness, resolvedCoarse }: BlurEvidence): void {
    // Positive when the mean lacks fine detail that the frames could have shown: the blur is wider than assumed.
    const excess = Math.log(resolvedFineness / resolved / (foundFineness / found));
    if (!Number.isFinite(excess)) {
      this.settled = true;
      return;
    }
    this.flatness = Math.min(0.3, Math.max(0, Math.log(resolvedCoarse / resolved / (foundCoarse / found)) || 0));
    // An overshoot brackets the root, and shows the true slope. It is steeper for clean, soft frames.
    if (this.last && this.last.excess * excess < 0) {
      this.slope = Math.max(this.slope, (this.last.excess - excess) / this.last.step);
    }
    const wanted = this.variance * Math.exp(Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, excess / this.slope)));
    const next = Math.min(VARIANCE_RANGE[1], Math.max(VARIANCE_RANGE[0], wanted));
    const step = Math.log(next / this.variance);
    this.last = step === 0 ? null : { excess, step };
    this.settled = Math.abs(step) < SETTLED_STEP;
    this.variance = next;
  }
}

/** Sharp photographs look this soft, in output pixels², and differ from one another by `SCENE_SPREAD`. */
const USUAL_SOFTNESS = +(T.US ?? 0.16);
const SCENE_SPREAD = 0.045;
/** A scene with more fine detail than the prior expects hides part of the blur. */
const BLUR_HIDDEN_BY_FLATNESS = +(T.HF ?? 0.35);
/** Optics have a log-normal width, with this median in frame pixels and this deviation in its logarithm. */
const USUAL_OPTICS = 0.38;
const OPTICS_SPREAD = 0.45;
/** Past this, in output pixels², the prior would deny the fine grain that every real scene has. */
const GREATEST_SOFTNESS = +(T.GS ?? 2);

/** The mean and deviation of the optics' variance, given the apparent one. */
export function inferOptics(
  { variance: apparent, flatness }: BlurSearch,
  scale: number,
): { variance: number; doubt: number } {
  const hidden = BLUR_HIDDEN_BY_FLATNESS * flatness;
  const centre = apparent + hidden - USUAL_SOFTNESS / Math.max(2, scale) ** 2;
  const spread = Math.hypot(SCENE_SPREAD, 0.1 * apparent, hidden / 2);
  const moments = [0, 0, 0];
  for (let sigma = 0.05; sigma < 4; sigma += 0.005) {
    const misfit = ((sigma ** 2 - centre) / spread) ** 2 + (Math.log(sigma / USUAL_OPTICS) / OPTICS_SPREAD) ** 2;
    for (const power of [0, 1, 2]) moments[power] += (Math.exp(-misfit / 2) / sigma) * sigma ** (2 * power);
  }
  const variance = moments[1] / moments[0];
  return { variance, doubt: Math.sqrt(moments[2] / moments[0] - variance ** 2) };
}

/** What the optics leave of the apparent blur goes to the scene's prior. */
export function withSoftness(optics: SeparableShape, apparent: number, scale: number): SeparableShape {
  return {
    ...optics,
    softness: Math.min(GREATEST_SOFTNESS, +(T.SF ?? 0.7) * Math.max(0, apparent * scale ** 2 - optics.sigma ** 2)),
  };
}
