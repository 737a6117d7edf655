// Decides, from the whole stack, which frames belong to it and which can be its reference.

import { type Homography, IDENTITY, mapPoint } from '../image/homography.ts';
import type { Frame } from '../image/stack.ts';
import { median, quantile, sumOf } from '../numeric/statistics.ts';
import type { Attempt, Fitter } from './fitter.ts';
import { type FrameFit, matches } from './register-frame.ts';

/** A would-be reference is tried against this many frames. */
const JURY = 12;
/** A significance that unrelated pictures do not reach. */
const CERTAIN = 7;
/** One pair of unrelated photographs in ten matches, but nearly always by less than this. */
const BEYOND_CHANCE = 4;
/** Among the many ways in which two pictures can overlap by less than this, chance finds a better match. */
const AMPLE_OVERLAP = 0.5;
/** A frame that misfits by this many times what most do is in the wrong place. */
const FAR_ABOVE_USUAL = 4;

const fineMisfit = (fit: FrameFit): number => 1.003 - fit.correlations[0];

/** Given motions are trusted. But programs write 0,0 for a frame that they did not align, so that must fit as others do. */
function withoutStandIns(known: readonly Homography[], reference: number, fits: Attempt['fits']): number[] {
  const isZero = (index: number): boolean => known[index].every((entry, at) => entry === IDENTITY[at]);
  const moved = [...fits].flatMap(([index, fit]) => (index === reference || isZero(index) ? [] : fineMisfit(fit)));
  const most = moved.length > 0 ? FAR_ABOVE_USUAL * median(moved) : Number.POSITIVE_INFINITY;
  return [...fits].flatMap(([index, fit]) =>
    index !== reference && isZero(index) && fineMisfit(fit) > most ? [] : index,
  );
}

/** The frames that match. One that agrees with the reference far less than the others do has matched by chance. */
export function matching({ reference, known, fits }: Attempt): number[] {
  if (known) return withoutStandIns(known, reference, fits);
  const others = [...fits].filter(([index, fit]) => index !== reference && matches(fit));
  const usual = (measure: (fit: FrameFit) => number): number => median(others.map(([, fit]) => measure(fit)));
  const correlations = (others[0]?.[1].correlations ?? []).map((_, level) => usual((fit) => fit.correlations[level]));
  const clearLevel = correlations.findIndex((correlation) => correlation >= 0.6);
  const significance = usual((fit) => fit.significance);
  // A faint match is believed only in good company: when most frames match, and not much better.
  const isFaintStack = others.length >= 2 && 2 * others.length > fits.size - 1;
  const leastFaint = isFaintStack ? Math.min(BEYOND_CHANCE, 0.65 * significance) : BEYOND_CHANCE;
  const leastSignificance = Math.max(leastFaint, Math.min(CERTAIN, 0.4 * significance));
  const agrees = (fit: FrameFit): boolean =>
    fit.significance >= (fit.overlap < AMPLE_OVERLAP && !isFaintStack ? CERTAIN : leastSignificance) &&
    (clearLevel < 0 || fit.correlations[clearLevel] >= 0.35 * correlations[clearLevel]);
  return [reference, ...others.filter(([, fit]) => agrees(fit)).map(([index]) => index)];
}

/** Frames that fit well, but far less well than most: in a pattern that repeats, they may be a period off. */
export function doubtful({ reference, known, fits }: Attempt): number[] {
  const others = known ? [] : [...fits].filter(([index, fit]) => index !== reference && matches(fit));
  const farAboveUsual = (misfit: (fit: FrameFit) => number, factor: number): number[] => {
    const usual = quantile(
      others.map(([, fit]) => misfit(fit)),
      0.3,
    );
    return others.filter(([, fit]) => misfit(fit) > factor * usual).map(([index]) => index);
  };
  return [...farAboveUsual((fit) => fit.usualResidual, 2.5), ...farAboveUsual(fineMisfit, FAR_ABOVE_USUAL)];
}

/** Small frames have too few blocks to be certain. A strong likeness counts too, unless it fades in the finest detail. */
function isClear(fit: FrameFit | undefined): boolean {
  if (!fit) return false;
  const isSharpLikeness = fit.correlations[0] >= Math.max(0.7, 0.97 * Math.max(...fit.correlations));
  return fit.significance >= (isSharpLikeness ? 0.7 : 1) * CERTAIN;
}

/**
 * Whether the reference is far blurrier than the frames that match it. Sharpness also varies with the view and with
 * noise, so only frames of nearly the same view are asked, and they must agree among themselves.
 */
export function isSmeared(attempt: Attempt, { width, height }: Frame): boolean {
  const [own, ...others] = matching(attempt).flatMap((index) => attempt.fits.get(index) ?? []);
  const peers = others
    .filter(({ models: [shift] }) => Math.hypot(...mapPoint(shift.toFrame, 0, 0)) <= Math.min(width, height) / 16)
    .map(({ sharpness }) => sharpness);
  const low = quantile(peers, 0.25);
  return peers.length >= 3 && low >= 0.85 * quantile(peers, 0.75) && own.sharpness < 0.7 * low;
}

function significancesIn(attempt: Attempt): number[] {
  return matching(attempt)
    .slice(1)
    .map((index) => attempt.fits.get(index)?.significance ?? 0);
}

/**
 * The first candidate that half of its jury matches, unless a later one has far more support. An earlier one that shows
 * the winner's scene still leads: where much moves, a frame matches only its neighbours.
 */
export async function electReference(fitter: Fitter, candidates: readonly number[]): Promise<Attempt> {
  const count = candidates.length;
  const places = new Set([0, 1, 2, 3, count >> 2, count >> 1, (3 * count) >> 2].filter((place) => place < count));
  const support = (attempt: Attempt): number => sumOf(significancesIn(attempt), (significance) => significance);
  let best: Attempt | undefined;
  const tried: Attempt[] = [];
  for (const place of places) {
    const first = Math.max(0, Math.min(place, count - JURY));
    const jury = candidates.slice(first, first + JURY);
    const attempt = await fitter.start(candidates[place], jury);
    tried.push(attempt);
    if (!best || support(attempt) > 2 * support(best)) best = attempt;
    // A faint match may be chance, until two rivals have done no better.
    const { fits } = best;
    const supporters = matching(best)
      .slice(1)
      .filter((index) => place >= 2 || isClear(fits.get(index)));
    if (2 * (supporters.length + 1) >= Math.max(jury.length, 3) || count <= 2) break;
  }
  const scene = matching(best as Attempt);
  const belongs = (attempt: Attempt): boolean =>
    attempt === best ||
    (scene.includes(attempt.reference) &&
      matching(attempt).some((index) => index !== attempt.reference && isClear(attempt.fits.get(index))));
  return tried.find(belongs) as Attempt;
}
