import { compose, type Homography, IDENTITY, invert, translation } from '../image/homography.ts';
import type { Stack } from '../image/stack.ts';
import { InputError } from '../input-error.ts';
import { mapOnPool, type Pool } from '../pool.ts';
import { keptCount, type Settings } from '../reconstruction/settings.ts';
import type { Alignment, FrameAlignment, MotionModel } from './alignment.ts';
import { namedReference, regionToMatch, unusableReference } from './choices.ts';
import { chooseModel } from './choose-model.ts';
import { type Attempt, electReference, matching } from './election.ts';
import { luminanceOf } from './luminance.ts';
import { MOTION_MODELS } from './motion-models.ts';
import type { RegistrationTasks } from './tasks.ts';

export interface AlignOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
  /** Indices of the frames that the user left out. */
  readonly excluded?: readonly number[];
}

const REASONS = {
  excluded: 'It was left out by choice.',
  soft: 'It is not among the sharpest frames.',
  blank: 'It is blank.',
  empty: 'All of its pixels are missing.',
  unmatched: 'It does not match the reference: it shows another scene, or too little of this one to align.',
};
/** Frames with a shorter side hold no block to match. */
const SHORTEST_SIDE = 12;

let nextTargetId = 0;

/** Why each frame that is plainly useless is left out. Blank frames are kept if there is nothing else. */
function screenFrames(
  { frames }: Stack,
  excluded: readonly number[],
): { reasons: Map<number, string>; allBlank: boolean } {
  const reasons = new Map(excluded.map((index) => [index, REASONS.excluded]));
  const blank: number[] = [];
  frames.forEach((frame, index) => {
    if (reasons.has(index)) return;
    const { centre, spread } = luminanceOf(frame);
    if (Number.isNaN(centre)) reasons.set(index, REASONS.empty);
    else if (spread === 0) blank.push(index);
  });
  const left = frames.filter((_, index) => !reasons.has(index)).length;
  if (left === 0) throw new InputError('No frame is left to use: each is left out, or has only missing pixels.');
  if (blank.length < left) for (const index of blank) reasons.set(index, REASONS.blank);
  return { reasons, allBlank: blank.length === left };
}

function modelWarnings(asked: MotionModel, needed: MotionModel): string[] {
  if (MOTION_MODELS.indexOf(needed) <= MOTION_MODELS.indexOf(asked)) return [];
  return [
    `The frames move in ways that ${asked} motion cannot follow. Set the motion to ${needed} or auto for a sharper result.`,
  ];
}

/** Chooses the reference, the frames to use and the motion model, and fits each frame's motion and brightness. */
export async function alignStack(
  stack: Stack,
  settings: Settings,
  pool: Pool<RegistrationTasks>,
  options: AlignOptions = {},
): Promise<Alignment> {
  const { frames, shifts } = stack;
  const { signal, onProgress, excluded = [] } = options;
  const { reasons, allBlank } = screenFrames(stack, excluded);
  const region = regionToMatch(settings.roi, stack);
  const named =
    settings.reference === undefined || settings.reference === 'sharpest'
      ? undefined
      : namedReference(stack, settings.reference);
  if (named !== undefined && reasons.has(named))
    throw unusableReference(frames[named].name, reasons.get(named) as string);
  const isTiny = Math.min(frames[0].width, frames[0].height) < SHORTEST_SIDE;
  const known: Homography[] | undefined =
    shifts?.map(([dx, dy]) => translation(dx, dy)) ?? (allBlank || isTiny ? frames.map(() => IDENTITY) : undefined);

  const usable = frames.map((_, index) => index).filter((index) => !reasons.has(index));
  const wanted = Math.min(usable.length, keptCount((!stack.keepApplied && settings.keep) || '100%', frames.length));
  const isRanked = wanted < usable.length || settings.reference === 'sharpest';
  const total = wanted + (isRanked ? usable.length : 0);
  let done = 0;
  const counted = async <Output>(work: () => Promise<Output>): Promise<Output> => {
    signal?.throwIfAborted();
    const output = await work();
    onProgress?.(Math.min(++done, total - 1), total);
    return output;
  };
  const extend = async (attempt: Attempt, indices: readonly number[]): Promise<Attempt> => {
    const { id, reference, fits } = attempt;
    const fresh = indices.filter((index) => !fits.has(index));
    const results = await mapOnPool(pool, fresh, (worker, index) => {
      const toFrame = index === reference ? IDENTITY : known && compose(invert(known[index]), known[reference]);
      return counted(() => worker.registerFrame({ id, reference: frames[reference], region }, frames[index], toFrame));
    });
    for (const [place, index] of fresh.entries()) fits.set(index, results[place]);
    return attempt;
  };
  const tryOut = (reference: number, jury: number[]): Promise<Attempt> =>
    extend({ id: nextTargetId++, reference, fits: new Map() }, [...new Set([reference, ...jury])]);
  const usedIn = (attempt: Attempt): number[] => (known ? [...attempt.fits.keys()] : matching(attempt));

  const sharpness = new Map<number, number>();
  let attempt: Attempt;
  let ranked = usable;
  try {
    if (isRanked) {
      await mapOnPool(pool, usable, async (worker, index) =>
        sharpness.set(index, await counted(() => worker.measureSharpness(frames[index]))),
      );
      ranked = usable.toSorted((first, second) => (sharpness.get(second) ?? 0) - (sharpness.get(first) ?? 0));
    }
    const sharpest = ranked.slice(0, wanted);
    const candidates =
      settings.reference === 'sharpest'
        ? ranked
        : [...sharpest.toSorted((first, second) => first - second), ...ranked.slice(wanted)];
    attempt =
      named !== undefined || known
        ? await tryOut(named ?? candidates[0], [])
        : await electReference(candidates, tryOut);
    // Each of the sharpest that fails to match gives its place to the next.
    for (let reach = wanted; ; ) {
      const tried = ranked.slice(0, reach);
      const used = new Set(usedIn(await extend(attempt, tried)));
      const missing = wanted - tried.filter((index) => used.has(index)).length;
      if (missing <= 0 || reach >= ranked.length) break;
      reach += missing;
    }
  } finally {
    await Promise.allSettled(pool.map((worker) => worker.forgetTarget()));
  }
  signal?.throwIfAborted();
  onProgress?.(total, total);

  const { reference, fits } = attempt;
  const matched = new Set(usedIn(attempt));
  const others = ranked.filter((index) => index !== reference && matched.has(index)).slice(0, wanted - 1);
  const used = new Set([reference, ...others]);
  const needed = known ? 'translation' : chooseModel(others.map((index) => fits.get(index)?.models ?? []));
  const model = known || settings.motion === 'auto' ? needed : settings.motion;
  if (!isRanked) for (const [index, fit] of fits) sharpness.set(index, fit.sharpness);
  const greatest = [...used].reduce((most, index) => Math.max(most, sharpness.get(index) ?? 0), 0);

  const describe = (index: number): FrameAlignment => {
    const fit = matched.has(index) && index !== reference ? fits.get(index) : undefined;
    const motion = fit?.models[MOTION_MODELS.indexOf(model)];
    const brightness = settings.outliers === 'on' ? fit : undefined;
    const otherwise = fits.has(index) && !matched.has(index) ? REASONS.unmatched : REASONS.soft;
    return {
      used: used.has(index),
      reason: used.has(index) ? null : (reasons.get(index) ?? otherwise),
      toReference: known?.[index] ?? (motion ? invert(motion.toFrame) : IDENTITY),
      given: shifts !== undefined,
      gain: brightness?.gain ?? 1,
      offset: brightness?.offset ?? 0,
      sharpness: greatest > 0 ? Math.min(1, (sharpness.get(index) ?? 0) / greatest) : Number(used.has(index)),
      residual: fit?.residual ?? 0,
    };
  };
  const warnings = modelWarnings(model, needed);
  if (!shifts && isTiny && used.size > 1)
    warnings.push('The frames are too small to align, so they are taken not to move.');
  if (used.size === 1 && fits.size > matched.size) {
    warnings.push(
      `No other frame matches ${frames[reference].name}. Check that the frames show one scene, or choose another reference.`,
    );
  }
  return { reference, model, frames: frames.map((_, index) => describe(index)), warnings };
}
