import type { ImagingModel } from '../../model/imaging-model.ts';
import { withBlur, withOptics, withSoftness } from '../../model/imaging-model.ts';
import type { Optics } from '../../model/optics/optics.ts';
import { varianceOf } from '../../model/optics/optics.ts';
import { addSpreads, NO_SPREAD } from '../../model/optics/spread.ts';
import { traitsOf } from '../../model/prior/priors.ts';
import { describeBasis } from './blur-basis.ts';
import { chanceOfOval, NEGLIGIBLE_STRETCH } from './choose-shape.ts';
import { type BlurWitnesses, hintsIn, inferRoundBlur, inferSoftness, marksIn } from './round-blur.ts';
import type { BlurFindings } from './shared-blur.ts';
import { withRound } from './shared-blur.ts';

/** The share of a shape that is the optics', and not the scene's imitation of one. */
function beliefIn(shape: Optics, witnesses: BlurWitnesses): number {
  const ifSharp = 1 - inferRoundBlur(witnesses).chanceOfSoftScene;
  // A part of a disc has its rings in the wrong places.
  if (shape.disc > 0) return Math.round(ifSharp);
  const { ovalness, unevenness } = witnesses;
  // The strokes of print run one way too.
  return (ifSharp * (1 - marksIn(witnesses)) * chanceOfOval(ovalness, unevenness)) / chanceOfOval(ovalness);
}

/** Without as much of the shape as the scene may have imitated. That part's variance is round blur again. */
export function withoutImitation(findings: BlurFindings): BlurFindings {
  const { shape, witnesses } = findings;
  if (!shape) return findings;
  const belief = beliefIn(shape, witnesses);
  const kept = { ...shape, disc: belief * shape.disc, spread: addSpreads(NO_SPREAD, shape.spread, belief) };
  const believed = 2 * varianceOf(kept) > NEGLIGIBLE_STRETCH ? kept : null;
  const left = varianceOf(shape) - (believed ? varianceOf(believed) : 0);
  const { evidence, halos } = witnesses;
  return {
    ...findings,
    shape: believed,
    witnesses: {
      ...witnesses,
      evidence: evidence + left,
      halos: halos && [halos[0] + left, halos[1] + left, halos[2] + left],
    },
  };
}

/** The model with the optics that the frames show, and the scene's softness. */
export function withFoundBlur(model: ImagingModel, { shape, pixel, witnesses }: BlurFindings): ImagingModel {
  const found = inferRoundBlur(witnesses);
  const described = withBlur(withOptics(model, withRound(shape, found.variance), pixel), {
    apparent: witnesses.evidence,
    deviation: found.deviation * model.scale ** 2,
    basis: describeBasis(shape, witnesses, found),
    hints: hintsIn(witnesses, found.variance),
  });
  // The other priors adapt their own strength to a soft scene.
  return traitsOf(model).isLearnt ? withSoftness(described, inferSoftness(witnesses, found.variance)) : described;
}

/** The model with optics that were given. What the frames show beyond them is the scene's softness. */
export function withGivenBlur(model: ImagingModel, optics: Optics, findings: BlurFindings | null): ImagingModel {
  const told = withOptics(model, optics);
  if (!findings) return told;
  const { witnesses } = findings;
  return withSoftness(withBlur(told, { apparent: witnesses.evidence }), inferSoftness(witnesses, varianceOf(optics)));
}
