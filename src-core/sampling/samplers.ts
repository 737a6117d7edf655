import { conjugateDirectionDraw, directDraw, perturbAndOptimise } from './baselines.ts';
import type { Gaussian, VectorSpace } from './gaussian.ts';
import { gradientScan } from './gsgs.ts';
import { printedScan, truncatedScan } from './gsgs-approximate.ts';
import type { Directions, Move, StepContext, StepInfo } from './move.ts';
import { createPerturbation, type PerturbationLaw, type PerturbationSchedule } from './perturbation.ts';
import type { Random } from './random.ts';
import { adaptiveTolerance, fixedDirections, fixedTolerance } from './stopping-rules.ts';

export type SamplerName = 'gsgs' | 'gsgs-truncated' | 'gsgs-printed' | 'rjpo' | 'po' | 'cds' | 'fourier';

export interface SamplerOptions {
  readonly sampler: SamplerName;
  readonly directions: Directions;
  readonly perturbation: PerturbationLaw;
  readonly perturbEvery: PerturbationSchedule;
  /** Lets `gsgs` find its own tolerance, where the preconditioner is missing or not known to be of the size of Q. */
  readonly adaptTolerance?: boolean;
}

/** The state of one chain's sampler. */
export interface Sampler<Vector> {
  /** Moves x in place. The perturbation is the first thing drawn from `random`. */
  step(random: Random, gaussian: Gaussian<Vector>, x: Vector, context: StepContext<Vector>): StepInfo;
}

function createMove<Vector>({ sampler, directions, adaptTolerance }: SamplerOptions): Move<Vector> {
  switch (sampler) {
    case 'gsgs':
      if (directions !== 'auto') return gradientScan(fixedDirections(directions), true);
      return gradientScan(adaptTolerance ? adaptiveTolerance() : fixedTolerance(), true);
    // RJ-PO is the same step with no preconditioner, about the centre zero.
    case 'rjpo':
      return gradientScan(directions === 'auto' ? adaptiveTolerance() : fixedDirections(directions), false);
    case 'gsgs-truncated':
      return truncatedScan(directions);
    case 'gsgs-printed':
      return printedScan(directions);
    case 'po':
      return perturbAndOptimise(directions);
    case 'cds':
      return conjugateDirectionDraw(directions);
    case 'fourier':
      return directDraw();
  }
}

/** A sampler for one chain. The caller supplies each step's centre, which for `rjpo` is the zero of its problem. */
export function createSampler<Vector>(options: SamplerOptions, space: VectorSpace<Vector>): Sampler<Vector> {
  const move = createMove<Vector>(options);
  const schedule = options.sampler === 'cds' ? 'never' : options.perturbEvery;
  const perturb = createPerturbation<Vector>(options.perturbation, schedule);
  let sweeps = 0;
  return {
    step: (random, gaussian, x, context) =>
      space.borrow(1, ([target]) => {
        perturb(target, gaussian, random, sweeps);
        const info = move(random, gaussian, x, target, context);
        // Only now, since a move that was given up is made again.
        sweeps++;
        return info;
      }),
  };
}

function causeOfInexactness({ sampler, directions, perturbation, perturbEvery }: SamplerOptions): string | null {
  if (sampler === 'gsgs-printed') {
    return 'gsgs-printed follows the published listing, which collapses towards the most probable solution';
  }
  if (sampler === 'cds') return 'cds varies the solution only along the directions that it builds';
  if (sampler === 'gsgs-truncated') return 'gsgs-truncated accepts every move, however few directions it has';
  if (sampler === 'po' && directions !== 'auto') return `po is cut short after ${directions} directions`;
  if (perturbEvery === 'never') return 'the draws are never perturbed';
  if (perturbEvery === 'once') return 'the perturbation is drawn only once';
  if (perturbEvery !== 1) return `the perturbation is drawn only every ${perturbEvery} sweeps`;
  return perturbation === 'white' ? 'the perturbation is white noise, which does not follow the precision' : null;
}

/** Whether these options leave the posterior invariant. */
export function isExact(options: SamplerOptions): boolean {
  return causeOfInexactness(options) === null;
}

export function inexactnessWarning(options: SamplerOptions): string | null {
  const cause = causeOfInexactness(options);
  return cause && `The sampling is not exact: ${cause}. The uncertainty may be far too small; use it for study only.`;
}
