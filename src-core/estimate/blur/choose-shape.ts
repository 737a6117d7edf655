// Which of the spectrum's fits to believe. A disc is there or not, and an oval is undone as far as it is likely.

import type { Optics } from '../../model/optics/optics.ts';
import { gaussianOptics } from '../../model/optics/optics.ts';
import { axesOf, NO_SPREAD, spreadOf } from '../../model/optics/spread.ts';
import { clamp, logistic } from '../../numeric/statistics.ts';
import type { SpectrumFits } from './spectrum-fit.ts';

/** A disc must leave no more than this share of a rival's misfit, and be wider than scenes alone can seem. */
const DISC = { misfit: 0.88, ofRingless: 0.95, leastRadius: 1.15 };
/** The share of a round blur's misfit that an oval leaves in most photographs. */
const USUAL_OVAL_MISFIT = 0.85;
/** The ovalness at which an oval is as likely as not, and how much more it takes in an uneven picture. */
const OVAL = { even: 0.17, steepness: 25, mostUnevenness: 0.27, byUnevenness: 2.5 };
/** In frame pixels²: the stretch that scenes have themselves. */
const SCENE_STRETCH = 0.07;
/** In frame pixels². Undoing less would not show, and would cost a wider stencil and further rounds. */
export const NEGLIGIBLE_STRETCH = 0.03;
/** A lobe shows from this share of the noise on. Where it is clear, so is a true blind ring, and a false one rings by far. */
const LOBE = { visible: 0.1, clear: 3, clearMisfit: 0.6 };
/** In frame pixels². A blur this wide leaves nothing at the lowest frequency, just as a scene that runs one way does. */
const WIDEST_SEEN = 4;
/** In frame pixels². A scene that is softer than this, besides the shape, has ripples and a grain of its own. */
const SOFTEST_REST = 0.4;
/** A disc that needs a rest well below zero only bends the spectrum round a peak of the scene's, as of a shutter's slats. */
const SHARPEST_REST = -0.08;
/** Photographs fit to within half of this. A periodic scene's spectrum is peaks, and the gaps between them are not blur. */
const MOST_MISFIT = 0.45;

function showsDisc({ round, disc, ringless }: SpectrumFits, isCautious: boolean): boolean {
  // The strokes of a caption have blind frequencies too, and a caption makes the model cautious.
  const share = isCautious || disc.lobe > LOBE.clear ? LOBE.clearMisfit : DISC.misfit;
  return (
    disc.optics.disc > DISC.leastRadius &&
    disc.optics.spread[0] < SOFTEST_REST &&
    disc.optics.spread[0] > SHARPEST_REST &&
    disc.lobe > LOBE.visible &&
    disc.misfit < share * round.misfit &&
    disc.misfit < DISC.ofRingless * ringless().misfit
  );
}

/** The share of a round blur's misfit that an oval removes, beyond what it does for most photographs. */
export function ovalnessOf({ round, oval }: SpectrumFits): number {
  const { longer, shorter } = axesOf(oval.optics.spread);
  const isSeen = oval.misfit < MOST_MISFIT && longer < WIDEST_SEEN && shorter < SOFTEST_REST;
  return isSeen ? Math.max(0, USUAL_OVAL_MISFIT - oval.misfit / round.misfit) || 0 : 0;
}

/** Optics blur all places alike, whereas the streaks of a soft background make a picture uneven. */
export function chanceOfOval(ovalness: number, unevenness: number = 0): number {
  const even = OVAL.even + OVAL.byUnevenness * Math.max(0, unevenness - OVAL.mostUnevenness);
  return logistic(OVAL.steepness * (ovalness - even));
}

/** The disc or the stretch that the spectrum shows, if any, without the round blur that comes on top of it. */
export function shapeIn(fits: SpectrumFits, isCautious: boolean): Optics | null {
  const { oval, disc } = fits;
  const ovalness = ovalnessOf(fits);
  const chance = ovalness > 0 ? chanceOfOval(ovalness) : 0;
  const isRivalled = chance > 0.5 && oval.misfit < disc.misfit;
  if (!isRivalled && disc.misfit < MOST_MISFIT && showsDisc(fits, isCautious))
    return { ...disc.optics, spread: NO_SPREAD };
  const { longer, shorter, angle } = axesOf(oval.optics.spread);
  const seen = longer - Math.max(0, shorter);
  const stretch = (chance * seen ** 3) / (seen ** 2 + SCENE_STRETCH ** 2);
  return stretch > NEGLIGIBLE_STRETCH ? gaussianOptics(spreadOf({ longer: stretch, shorter: 0, angle })) : null;
}

/** From 0, where some blur of a photograph has about this spectrum, to 1 where none comes near. */
export function periodicityOf({ disc, oval }: SpectrumFits): number {
  return clamp(Math.min(oval.misfit, disc.misfit) / (2 * MOST_MISFIT) - 1, 0, 1);
}
