// Registers the frames on the region alone, each from where its subject was seen.

import { compose, type Homography, IDENTITY, invert } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { distanceBetween } from '../../image/regions.ts';
import { motionOfSighting, type Sighting } from '../../image/sighting.ts';
import type { Stack } from '../../image/stack.ts';
import type { Pool } from '../../numeric/pool.ts';
import type { Settings } from '../../settings/settings.ts';
import { type Attempt, Fitter, type Outcome } from '../fitter.ts';
import { regionOf } from '../job.ts';
import { type Plan, wantedCount } from '../plan.ts';
import { REASONS } from '../screening.ts';
import type { RegistrationTasks } from '../tasks.ts';
import { findSubject, LEAST_DEPARTURE, motionsIn } from './find-subject.ts';
import { findOutline, type Outline, subjectAlone, type Witness } from './outline.ts';
import { unchangedFrames } from './unchanged.ts';

/** In pixels, along each side. A smaller region holds too little to follow. */
const SHORTEST_SIDE = 8;
/** In pixels. A frame whose subject has moved by this much is no copy, however alike the rest of it is. */
const LEAST_STEP = 1;
/** The outline is found from so many frames, in which the subject lies so many pixels apart. */
const WITNESSES = { count: 15, spacing: 8 };

/** The first few that each have something else behind the subject. */
function spacedApart(witnesses: readonly Witness[], region: Rectangle): Witness[] {
  const onSurround = ({ ofSubject, ofSurround }: Witness): Homography => compose(invert(ofSurround), ofSubject);
  const chosen: Witness[] = [];
  for (const witness of witnesses) {
    const isNew = (other: Witness): boolean =>
      distanceBetween(onSurround(witness), onSurround(other), region) >= WITNESSES.spacing;
    if (chosen.length < WITNESSES.count && chosen.every(isNew)) chosen.push(witness);
  }
  return chosen;
}

/** Of a set of copies, the nearest to the reference stands for it. */
function isCopy(
  index: number,
  reference: number,
  sightings: ReadonlyMap<number, Sighting>,
  usable: ReadonlySet<number>,
): boolean {
  const [own, inward] = [sightings.get(index), Math.sign(reference - index)];
  const isLevel = (other?: Sighting): boolean =>
    Boolean(own && other && Math.hypot(own.dx - other.dx, own.dy - other.dy) < LEAST_STEP);
  return (
    !usable.has(index) &&
    (isLevel(sightings.get(index + inward)) || (usable.has(index - inward) && isLevel(sightings.get(index - inward))))
  );
}

/** Undefined unless there is a region, and its content moves apart from the `surround`. */
export async function fitSubject(
  stack: Stack,
  settings: Settings,
  plan: Plan,
  surround: Attempt,
  pool: Pool<RegistrationTasks>,
  onFrame: () => void,
): Promise<[Plan, Outcome, Outline] | undefined> {
  const region = regionOf({ stack, settings });
  if (!settings.roi || plan.known || Math.min(region.width, region.height) < SHORTEST_SIDE) return undefined;
  const { reference } = surround;
  const distinct = new Set(plan.usable);
  const indices = [...stack.frames.keys()].filter(
    (index) => distinct.has(index) || plan.reasons.get(index) === REASONS.repeated,
  );
  const sightings = await findSubject(stack, region, surround, indices, pool);
  if (!sightings) return undefined;

  const usable = indices.filter((index) => sightings.has(index) && !isCopy(index, reference, sightings, distinct));
  const reasons = new Map(plan.reasons);
  for (const index of usable) reasons.delete(index);
  for (const index of indices) if (!sightings.has(index)) reasons.set(index, REASONS.gone);
  const guesses = new Map([...sightings].map(([index, seen]) => [index, motionOfSighting(seen, region)]));
  const { frames } = stack;
  const ofSurround = motionsIn(surround);
  const witnesses = usable
    .filter((index) => index !== reference && surround.fits.has(index))
    .sort((first, second) => Math.abs(first - reference) - Math.abs(second - reference))
    .map((index) => ({
      frame: frames[index],
      ofSubject: guesses.get(index) ?? IDENTITY,
      ofSurround: ofSurround(index),
    }))
    .filter((witness) => distanceBetween(witness.ofSubject, witness.ofSurround, region) > LEAST_DEPARTURE);
  const outline = findOutline(frames[reference], region, spacedApart(witnesses, region));
  const fitter = new Fitter(
    frames.with(reference, subjectAlone(frames[reference], IDENTITY, outline)),
    region,
    pool,
    onFrame,
    guesses,
  );
  const attempt = await fitter.start(reference, usable).finally(() => fitter.release());
  const sharpness = new Map([...attempt.fits].map(([index, fit]) => [index, fit.sharpness]));
  const wanted = Math.min(usable.length, wantedCount(stack, settings));
  const unchanged = unchangedFrames(
    attempt,
    indices.filter((index) => reasons.get(index) !== REASONS.repeated),
  );
  for (const index of usable)
    if (index !== reference && !unchanged.includes(index)) reasons.set(index, REASONS.changed);
  const others = unchanged
    .sort((first, second) => (sharpness.get(second) ?? 0) - (sharpness.get(first) ?? 0))
    .slice(0, wanted - 1);
  return [{ ...plan, usable, reasons, wanted }, { attempt, others, sharpness }, outline];
}
