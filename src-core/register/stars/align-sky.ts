// A star field is registered by its stars, which tells any turn, and is not misled by hot pixels that stay put.

import { IDENTITY } from '../../image/homography.ts';
import type { Stack } from '../../image/stack.ts';
import { meanVariance } from '../../model/optics/spread.ts';
import { InputError } from '../../numeric/input-error.ts';
import type { Pool } from '../../numeric/pool.ts';
import { mapOnPool } from '../../numeric/pool.ts';
import { median } from '../../numeric/statistics.ts';
import type { Settings } from '../../settings/settings.ts';
import type { Alignment, FrameAlignment } from '../alignment.ts';
import { motionInView } from '../given-shifts.ts';
import { MOTION_MODELS } from '../motion-models.ts';
import type { Plan } from '../plan.ts';
import { hardlyOverlaps, REASONS } from '../screening.ts';
import type { RegistrationTasks } from '../tasks.ts';
import { LEAST_STARS } from './is-starry.ts';
import type { Spots } from './spots.ts';
import type { StarFit } from './star-motion.ts';
import { chooseStarModel } from './star-motion.ts';

/** A would-be reference that most frames do not match gives way to another, up to this many times. */
const MOST_REFERENCES = 3;
/** In pixels: partners further apart than this show that the chosen kind of motion cannot follow the frame. */
const WIDEST_MISS = 1.5;

function mayBeSky({ stars, outliers, boundary, motion, view }: Settings, { isTiny, allBlank }: Plan): boolean {
  if (stars === 'on' && boundary === 'periodic')
    throw new InputError('Stars cannot be fitted under the periodic boundary.');
  const asksForOther = outliers === 'off' || boundary === 'periodic' || motion === 'local' || view === 'average';
  return !isTiny && !allBlank && (stars === 'on' || (stars === 'auto' && !asksForOther));
}

/** Null unless the frames are to be taken as a star field. `onFrame` is called after each, and may throw. */
export async function alignSky(
  stack: Stack,
  settings: Settings,
  plan: Plan,
  pool: Pool<RegistrationTasks>,
  onFrame: () => void,
): Promise<Alignment | null> {
  if (!mayBeSky(settings, plan)) return null;
  const { frames } = stack;
  const { usable, named, known, wanted } = plan;
  // A cloud may hide the stars of any one frame.
  const witnesses = [...new Set([named ?? usable[0], usable[usable.length >> 1]])];
  const found = new Map<number, Spots>();
  const spotsOf = (index: number): Spots => found.get(index) as Spots;
  const survey = (indices: readonly number[], after?: () => void): Promise<unknown> =>
    mapOnPool(pool, indices, async (worker, index) => {
      found.set(index, found.get(index) ?? (await worker.findSpots(frames[index], witnesses.includes(index))));
      after?.();
    });
  const glances = await mapOnPool(pool, witnesses, (worker, index) => worker.isPlainlyNoSky(frames[index]));
  if (settings.stars === 'auto' && glances.every(Boolean)) return null;
  await survey(witnesses);
  const verdicts = witnesses.map((index) => spotsOf(index).starriness);
  if (settings.stars === 'auto' && verdicts.every((verdict) => verdict === 'no')) return null;
  await survey(usable, onFrame);

  const usual = median(usable.map((index) => spotsOf(index).spots.length));
  const sizeOf = (index: number): number => meanVariance(spotsOf(index).seeing);
  const clear = usable.filter((index) => spotsOf(index).spots.length >= Math.max(LEAST_STARS, 0.6 * usual));
  const bySeeing = (indices: readonly number[]): number[] =>
    indices.toSorted((first, second) => sizeOf(first) - sizeOf(second));
  const best = new Set(bySeeing(clear).slice(0, wanted));
  const candidates =
    named !== undefined ? [named] : plan.sharpestLeads ? [...best] : clear.filter((index) => best.has(index));
  for (const reference of candidates.slice(0, MOST_REFERENCES)) {
    const others = usable.filter((index) => index !== reference);
    const { width, height } = frames[reference];
    const results = await mapOnPool(pool, others, (worker, index) =>
      worker.registerStars(spotsOf(reference).spots, spotsOf(index).spots, { width, height }),
    );
    const fits = new Map(
      others.flatMap((index, place): [number, StarFit][] => (results[place] ? [[index, results[place]]] : [])),
    );
    if (!known && fits.size < Math.ceil(others.length / 3)) continue;
    const [partner] = fits;
    if (settings.stars === 'auto' && partner && !verdicts.includes('plainly')) {
      const [index, { models }] = partner;
      if (await pool[0].sharesTexture(frames[index], frames[reference], models[1].toReference)) return null;
    }

    const { motion } = settings;
    const model = known
      ? 'translation'
      : motion === 'auto' || motion === 'local'
        ? chooseStarModel([...fits.values()])
        : motion;
    const rank = MOTION_MODELS.indexOf(model);
    const given = motionInView(stack, settings, { known, reference });
    const motionOf = (index: number): FrameAlignment['toReference'] =>
      given?.[index] ?? fits.get(index)?.models[rank].toReference ?? IDENTITY;
    const faultOf = (index: number): string | null => {
      const miss = fits.get(index)?.misses[rank];
      if (!known && miss === undefined)
        return spotsOf(index).spots.length < LEAST_STARS ? REASONS.starless : REASONS.unmatched;
      if (!known && (miss ?? 0) > WIDEST_MISS) return REASONS.turned;
      return hardlyOverlaps(stack, settings, motionOf(index)) ? REASONS.aside : null;
    };
    const used = new Set([reference, ...bySeeing(others.filter((index) => !faultOf(index))).slice(0, wanted - 1)]);
    const least = Math.min(...[...used].filter((index) => spotsOf(index).spots.length > 0).map(sizeOf));
    const describe = (index: number): FrameAlignment => {
      const hasStars = Boolean(found.get(index)?.spots.length);
      return {
        used: used.has(index),
        reason: used.has(index) ? null : (plan.reasons.get(index) ?? faultOf(index) ?? REASONS.soft),
        toReference: motionOf(index),
        given: known !== undefined,
        gain: fits.get(index)?.transparency ?? 1,
        offset: 0,
        sharpness: hasStars ? Math.min(1, Math.sqrt(least / sizeOf(index))) : 0,
        residual: 0,
        seeing: spotsOf(hasStars ? index : reference).seeing,
      };
    };
    return { reference, model, isSky: true, frames: frames.map((_, index) => describe(index)), warnings: [] };
  }
  if (settings.stars === 'auto') return null;
  throw new InputError(
    `The frames of ${stack.name} do not show ${LEAST_STARS} stars in common, so they cannot be taken as a star field.`,
  );
}
