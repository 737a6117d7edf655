import { IDENTITY, invert } from '../image/homography.ts';
import type { Stack } from '../image/stack.ts';
import type { Pool } from '../numeric/pool.ts';
import type { Settings } from '../settings/settings.ts';
import type { Alignment, FrameAlignment, MotionModel } from './alignment.ts';
import { looksBracketed } from './bracket/histograms.ts';
import { measureBracket } from './bracket/measure-bracket.ts';
import { regionToMatch } from './choices.ts';
import { chooseModel } from './choose-model.ts';
import { clearerReference } from './dim-reference.ts';
import { doubtful, electReference, isSmeared, matching } from './election.ts';
import { Fitter, type Outcome } from './fitter.ts';
import { doubtsOfShifts, hasWholeMotions, motionInView } from './given-shifts.ts';
import { MOTION_MODELS } from './motion-models.ts';
import { type Plan, planFor } from './plan.ts';
import { hardlyOverlaps, REASONS, wholeFramesFirst, whyUnmatched } from './screening.ts';
import { alignSky } from './stars/align-sky.ts';
import { fitSubject } from './subject/fit-subject.ts';
import type { RegistrationTasks } from './tasks.ts';

export interface AlignOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
  /** Indices of the frames that the user left out. */
  readonly excluded?: readonly number[];
}

async function fitFrames(
  fitter: Fitter,
  { usable, wanted, named, known, sharpestLeads, isRanked }: Plan,
): Promise<Outcome> {
  const measured = isRanked ? await fitter.measureSharpness(usable) : [];
  const sharpness = new Map(measured.map((value, place) => [usable[place], value]));
  const ranked = usable.toSorted((first, second) => (sharpness.get(second) ?? 0) - (sharpness.get(first) ?? 0));
  const candidates = sharpestLeads
    ? wholeFramesFirst(fitter.frames, ranked)
    : [...ranked.slice(0, wanted).sort((first, second) => first - second), ...ranked.slice(wanted)];
  const attempt = await (named !== undefined || known
    ? fitter.start(named ?? candidates[0], [], known)
    : electReference(fitter, candidates));

  // Each of the sharpest that fails to match gives its place to the next.
  const queue = ranked.filter((index) => index !== attempt.reference);
  let others: number[] = [];
  for (let reach = 0; others.length < wanted - 1 && reach < queue.length; ) {
    const fresh = queue.slice(reach, reach + wanted - 1 - others.length);
    reach += fresh.length;
    const unsure = new Set(doubtful(await fitter.extend(attempt, fresh)));
    await fitter.retry(
      attempt,
      fresh.filter((index) => unsure.has(index)),
    );
    const matched = new Set(matching(attempt));
    others = queue.slice(0, reach).filter((index) => matched.has(index));
  }
  if (!isRanked) for (const [index, fit] of attempt.fits) sharpness.set(index, fit.sharpness);
  return { attempt, others: others.slice(0, wanted - 1), sharpness };
}

/** Pressing the shutter often shakes the first frame. The result follows its reference, so another takes its place. */
async function fitToSoundReference(fitter: Fitter, plan: Plan): Promise<[Plan, Outcome]> {
  const outcome = await fitFrames(fitter, plan);
  const { attempt } = outcome;
  // Clipping and noise make a bracket's frames differ in sharpness.
  if (fitter.isBracket) return [plan, outcome];
  if (plan.named !== undefined || plan.known || !isSmeared(attempt, fitter.frames[0])) return [plan, outcome];
  const usable = plan.usable.filter((index) => index !== attempt.reference);
  const reasons = new Map([...plan.reasons, [attempt.reference, REASONS.smeared]]);
  return fitToSoundReference(fitter, { ...plan, usable, reasons, wanted: Math.min(plan.wanted, usable.length) });
}

function describeFrames(
  stack: Stack,
  settings: Settings,
  plan: Plan,
  outcome: Outcome,
  model: MotionModel,
): FrameAlignment[] {
  const { attempt, sharpness } = outcome;
  const { reference, fits } = attempt;
  const known = motionInView(stack, settings, attempt);
  const matched = new Set(matching(attempt));
  const used = new Set([reference, ...outcome.others]);
  const greatest = [...used].reduce((most, index) => Math.max(most, sharpness.get(index) ?? 0), 0);
  return stack.frames.map((frame, index) => {
    const fit = matched.has(index) && index !== reference ? fits.get(index) : undefined;
    const motion = fit?.models[MOTION_MODELS.indexOf(model)];
    const brightness = settings.outliers === 'on' ? fit : undefined;
    const whyNot = (): string => (known ? REASONS.misplaced : whyUnmatched(frame, stack.frames[reference]));
    const otherwise = fits.has(index) && !matched.has(index) ? whyNot() : REASONS.soft;
    const toReference = known?.[index] ?? (motion ? invert(motion.toFrame) : IDENTITY);
    const isAside = used.has(index) && index !== reference && hardlyOverlaps(stack, settings, toReference);
    return {
      used: used.has(index) && !isAside,
      reason: isAside ? REASONS.aside : used.has(index) ? null : (plan.reasons.get(index) ?? otherwise),
      toReference,
      given: stack.shifts !== undefined,
      gain: brightness?.gain ?? 1,
      offset: brightness?.offset ?? 0,
      sharpness: greatest > 0 ? Math.min(1, (sharpness.get(index) ?? 0) / greatest) : Number(used.has(index)),
      residual: fit?.residual ?? 0,
    };
  });
}

/** The alignment with a bracket's gains and offsets. Null if the frames that match are no bracket. */
function asBracket({ frames }: Stack, alignment: Alignment): Alignment | null {
  const used = alignment.frames.flatMap((frame, index) => (frame.used ? [index] : []));
  const matched = used.map((index) => frames[index]);
  const motions = used.map((index) => alignment.frames[index].toReference);
  const bracket = looksBracketed(matched) && measureBracket(matched, motions, used.indexOf(alignment.reference));
  if (!bracket) return null;
  const described = alignment.frames.map((frame, index): FrameAlignment => {
    if (!frame.used) return frame;
    const response = bracket.responses[used.indexOf(index)];
    if (!response) return { ...frame, used: false, reason: REASONS.overexposed };
    return { ...frame, gain: response.gain, offset: response.offset };
  });
  return { ...alignment, isBracket: true, frames: described };
}

/** Chooses the reference, the frames to use and the motion model, and fits each frame's motion and brightness. */
export async function alignStack(
  stack: Stack,
  settings: Settings,
  pool: Pool<RegistrationTasks>,
  options: AlignOptions = {},
): Promise<Alignment> {
  const mayBeBracket = settings.outliers === 'on';
  const first = await align(stack, settings, pool, options, mayBeBracket);
  // Shifts and a followed subject are tied to their reference.
  const isFree = settings.reference === undefined && !stack.shifts && !stack.track && !first.subject;
  const clearer = isFree ? clearerReference(first) : undefined;
  if (clearer === undefined) return first;
  const [dim, { name, number }] = [stack.frames[first.reference], stack.frames[clearer]];
  // The progress has already reached its end.
  const second = await align(
    stack,
    { ...settings, reference: number },
    pool,
    { ...options, onProgress: undefined },
    mayBeBracket,
  );
  const warning = `${dim.name} is much dimmer or hazier than most frames, so ${name} is the reference. To keep it, give --reference ${dim.number}.`;
  return { ...second, warnings: [...second.warnings, warning] };
}

async function align(
  stack: Stack,
  settings: Settings,
  pool: Pool<RegistrationTasks>,
  options: AlignOptions,
  mayBeBracket: boolean,
): Promise<Alignment> {
  const { signal, onProgress, excluded = [] } = options;
  signal?.throwIfAborted();
  let plan = planFor(stack, settings, excluded);
  const total = plan.wanted + (plan.isRanked ? plan.usable.length : 0);
  let done = 0;
  const onFrame = (): void => {
    signal?.throwIfAborted();
    // A change of reference makes more work than was planned.
    onProgress?.(Math.min(++done, total - 1), total);
  };
  const sky = await alignSky(stack, settings, plan, pool, onFrame);
  if (sky) {
    onProgress?.(total, total);
    return sky;
  }
  const isBracket = mayBeBracket && looksBracketed(plan.usable.map((index) => stack.frames[index]));
  const fitter = new Fitter(stack.frames, regionToMatch(settings.roi, stack), pool, onFrame, undefined, isBracket);
  const warnings: string[] = [];
  let outcome: Outcome;
  try {
    [plan, outcome] = await fitToSoundReference(fitter, plan);
    if (stack.shifts && !hasWholeMotions(stack) && !plan.isTiny)
      warnings.push(...(await doubtsOfShifts(fitter, outcome.attempt, outcome.others)));
  } finally {
    await fitter.release();
  }
  const followed = await fitSubject(stack, settings, plan, outcome.attempt, pool, onFrame);
  if (followed) [plan, outcome] = followed;
  onProgress?.(total, total);

  const { attempt, others } = outcome;
  const given = hasWholeMotions(stack) ? 'homography' : 'translation';
  const best = plan.known ? given : chooseModel(others.map((index) => attempt.fits.get(index)?.models ?? []));
  // A tilt that is fitted to a small subject would be wild in the rest of the frame.
  const needed = followed && best === 'homography' ? 'affine' : best;
  const { motion } = settings;
  const model = plan.known || motion === 'auto' || motion === 'local' ? needed : motion;
  if (MOTION_MODELS.indexOf(needed) > MOTION_MODELS.indexOf(model)) {
    warnings.push(
      `The frames move in ways that ${model} motion cannot follow. Set the motion to ${needed} or auto for a sharper result.`,
    );
  }
  if (plan.allBlank && !plan.isTiny) warnings.push('Every frame is blank, so the result is too.');
  if (plan.isTiny && !stack.shifts && others.length > 0)
    warnings.push('The frames are too small to align, so they are taken not to move.');
  if (others.length === 0 && plan.wanted > 1) {
    warnings.push(
      `No other frame matches ${stack.frames[attempt.reference].name}. Check that the frames show one scene, or choose another reference.`,
    );
  }
  const alignment = {
    reference: attempt.reference,
    model,
    ...(followed && { subject: followed[2] }),
    frames: describeFrames(stack, settings, plan, outcome, model),
    warnings,
  };
  if (!isBracket) return alignment;
  // The progress has already reached its end.
  return asBracket(stack, alignment) ?? align(stack, settings, pool, { signal, excluded }, false);
}
