import { InputError } from '../input-error.ts';
import type { Gaussian, VectorSpace } from './gaussian.ts';
import type { Random } from './random.ts';

/** ε ~ N(0, Q), or ε ~ N(0, I). */
export type PerturbationLaw = 'precision' | 'white';
/** ε is drawn anew every so many sweeps, and kept in between. With `never` it is zero. */
export type PerturbationSchedule = number | 'once' | 'never';

/** Sets out = b + ε, for one sweep. */
export type Perturb<Vector> = (out: Vector, gaussian: Gaussian<Vector>, random: Random) => void;

export function createPerturbation<Vector>(
  law: PerturbationLaw,
  schedule: PerturbationSchedule,
  space: VectorSpace<Vector>,
): Perturb<Vector> {
  if (schedule === 'never') return (out, gaussian) => space.copy(out, gaussian.linearTerm);
  const kept = schedule === 1 ? undefined : space.create();
  const period = schedule === 'once' ? Number.POSITIVE_INFINITY : schedule;
  let sweeps = 0;
  return (out, gaussian, random) => {
    const perturbation = kept ?? out;
    if (sweeps++ % period === 0) {
      if (law === 'white') space.drawWhite(perturbation, random);
      else if (gaussian.drawPerturbation) gaussian.drawPerturbation(perturbation, random);
      else throw new InputError('A perturbation that follows the precision needs the factors of Q.');
    }
    space.combine(out, 1, gaussian.linearTerm, 1, perturbation);
  };
}
