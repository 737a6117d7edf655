import { InputError } from '../numeric/input-error.ts';
import type { Gaussian } from './gaussian.ts';
import type { Random } from './random.ts';

/** ε ~ N(0, Q), or ε ~ N(0, I). */
export type PerturbationLaw = 'precision' | 'white';
/**
 * The first sweep and every so many after it are perturbed, and the others are not. Reusing an old ε instead is
 * unstable: one that is too large for the present Q makes x rougher, which lowers Q further.
 */
export type PerturbationSchedule = number | 'once' | 'never';

/** Sets out = b + ε, for the sweep that comes after so many others. */
export type Perturb<Vector> = (out: Vector, gaussian: Gaussian<Vector>, random: Random, sweeps: number) => void;

export function createPerturbation<Vector>(law: PerturbationLaw, schedule: PerturbationSchedule): Perturb<Vector> {
  const period = typeof schedule === 'number' ? schedule : Number.POSITIVE_INFINITY;
  return (out, gaussian, random, sweeps) => {
    const { space, linearTerm } = gaussian;
    if (schedule === 'never' || sweeps % period !== 0) space.zero(out);
    else if (law === 'white') space.drawWhite(out, random);
    else if (gaussian.drawPerturbation) gaussian.drawPerturbation(out, random);
    else throw new InputError('A perturbation that follows the precision needs the factors of Q.');
    space.combine(out, 1, linearTerm, 1, out);
  };
}
