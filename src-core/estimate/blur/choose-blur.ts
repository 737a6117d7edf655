import type { ImagingModel } from '../../model/imaging-model.ts';
import { withBlur, withOptics, withSoftness } from '../../model/imaging-model.ts';
import type { Optics } from '../../model/optics/optics.ts';
import { varianceOf } from '../../model/optics/optics.ts';
import { traitsOf } from '../../model/prior/priors.ts';
import { describeBasis } from './blur-basis.ts';
import { hintsIn, inferRoundBlur, inferSoftness } from './round-blur.ts';
import type { BlurFindings } from './shared-blur.ts';
import { withRound } from './shared-blur.ts';

/** Optics blur all places alike. Few photographs under a true oval are more uneven than this, and a false one costs far more. */
const MOST_UNEVENNESS = 0.31;

/** Without a shape that the scene may have imitated. */
export function withoutImitation(findings: BlurFindings): BlurFindings {
  const { shape, witnesses } = findings;
  // The streaks of a soft background can look like an oval, which the subject does not have.
  if (shape?.disc === 0 && witnesses.unevenness > MOST_UNEVENNESS) return { ...findings, shape: null };
  if (!shape || inferRoundBlur(witnesses).chanceOfSoftScene < 0.5) return findings;
  // A scene that is still soft once the shape is undone has the shape's variance as more softness.
  return { ...findings, shape: null, witnesses: { ...witnesses, evidence: witnesses.evidence + varianceOf(shape) } };
}

/** The model with the optics that the frames show, and the scene's softness. */
export function withFoundBlur(model: ImagingModel, { shape, pixel, witnesses }: BlurFindings): ImagingModel {
  const found = inferRoundBlur(witnesses);
  const described = withBlur(withOptics(model, withRound(shape, found.variance), pixel), {
    apparent: witnesses.evidence,
    deviation: found.deviation * model.scale ** 2,
    basis: describeBasis(shape, witnesses, found),
    hints: hintsIn(witnesses),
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
