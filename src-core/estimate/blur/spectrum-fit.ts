// A scene's power falls as a power of the frequency, at a level of its own in each direction. What falls faster, or
// vanishes on a ring, is blur:  power = level(direction) · |f|^−β · |optics|² + noise.

import { pixelResponse } from '../../model/optics/blur-taps.ts';
import type { Optics } from '../../model/optics/optics.ts';
import { discResponse, gaussianOptics, varianceOf } from '../../model/optics/optics.ts';
import { axesOf, NO_SPREAD, roundSpread, spreadOf } from '../../model/optics/spread.ts';
import { fitLeastSquares } from '../../numeric/least-squares.ts';
import { indexOfLeast, median, quantile } from '../../numeric/statistics.ts';
import type { PowerCell } from './power-spectrum.ts';

export interface SpectrumFit {
  readonly optics: Optics;
  /** The mean square misfit of the logarithm of the power. */
  readonly misfit: number;
  /** The power of the scene over that of the noise, at the top of a disc's first lobe past its blind ring. */
  readonly lobe: number;
}

/** The best of each kind of optics. Each includes the scene's own softness. */
export type SpectrumFits = Record<'round' | 'oval' | 'disc', SpectrumFit>;

/** β of photographs, and how firmly it is held there, in cells of the spectrum. */
const USUAL_FALL = 2.2;
const FALL_WEIGHT = 10;
const DIRECTIONS = 12;
const DISC_RADII = [1, 1.25, 1.55, 1.9, 2.3, 2.8, 3.4, 4.1, 5];
/** The window smears each frequency by this much, which partly fills a blind ring. */
const SMEAR = 0.15;
/** Radius times frequency. */
const FIRST_LOBE = 5.14;

export function fitSpectrum(cells: readonly PowerCell[], scale: number): SpectrumFits {
  const radii = cells.map(({ across, down }) => Math.hypot(across, down));
  const rings = [...new Set(radii)];
  const points = cells.map(({ across, down, power }, cell) => ({
    across,
    down,
    ring: rings.indexOf(radii[cell]),
    logRadius: Math.log(radii[cell]),
    logPower: Math.log(power),
    direction: Math.round((Math.atan2(down, across) / Math.PI + 1) * DIRECTIONS) % DIRECTIONS,
    // Undoing the sensor's pixel has raised the noise.
    noise: (pixelResponse(scale, across / scale) * pixelResponse(scale, down / scale)) ** -2,
  }));
  const known = new Map<number, number[]>();
  const discPowers = (disc: number): number[] => {
    const power = (ring: number): number => discResponse(disc * ring) ** 2;
    const powers = known.get(disc) ?? rings.map((ring) => (power(ring - SMEAR) + power(ring + SMEAR)) / 2);
    known.set(disc, powers);
    return powers;
  };
  const firstLevel = median(
    points.filter(({ logRadius }) => logRadius < 0).map(({ logPower, logRadius }) => logPower + USUAL_FALL * logRadius),
  );
  const firstNoise =
    quantile(
      points.map(({ logPower, noise }) => logPower - Math.log(noise)),
      0.1,
    ) - 0.3;

  const fitWith = (opticsFrom: (shape: readonly number[]) => Optics, start: readonly number[]): SpectrumFit => {
    const { parameters, cost } = fitLeastSquares(
      ([fall, logNoise, ...rest]) => {
        const {
          spread: [xx, xy, yy],
          disc,
        } = opticsFrom(rest.slice(DIRECTIONS));
        const [ofDisc, floor] = [discPowers(disc), Math.exp(logNoise)];
        const residuals = new Float64Array(points.length + 1);
        points.forEach(({ across, down, ring, logRadius, logPower, direction, noise }, cell) => {
          const lost = xx * across * across + 2 * xy * across * down + yy * down * down;
          residuals[cell] =
            Math.log(Math.exp(rest[direction] - fall * logRadius - lost) * ofDisc[ring] + floor * noise) - logPower;
        });
        residuals[points.length] = Math.sqrt(FALL_WEIGHT) * (fall - USUAL_FALL);
        return residuals;
      },
      [USUAL_FALL, firstNoise, ...new Array<number>(DIRECTIONS).fill(firstLevel), ...start],
    );
    const [fall, logNoise, ...rest] = parameters;
    const optics = opticsFrom(rest.slice(DIRECTIONS));
    const top = FIRST_LOBE / optics.disc;
    const logSignal = median(rest.slice(0, DIRECTIONS)) - fall * Math.log(top) - optics.spread[0] * top ** 2;
    const lobe = Math.exp(logSignal - logNoise) * discResponse(FIRST_LOBE) ** 2;
    return { optics, misfit: cost / points.length, lobe };
  };

  const round = fitWith(([variance]) => gaussianOptics(roundSpread(variance)), [0.2]);
  const variance = varianceOf(round.optics);
  const oval = fitWith(([xx, xy, yy]) => gaussianOptics([xx, xy, yy]), [variance, 0, variance]);
  const starts = DISC_RADII.filter((radius) => radius ** 2 / 4 < 4 * variance && radius ** 2 / 4 > variance / 4);
  const trials = starts.map((first) =>
    fitWith(([disc, rest]) => ({ spread: roundSpread(rest), disc: Math.abs(disc), airy: 0 }), [first, 0.03]),
  );
  return { round, oval, disc: trials[indexOfLeast(trials.map(({ misfit }) => misfit))] ?? round };
}

/** A shape must leave no more than this share of a round blur's misfit, and be wider than scenes alone can seem. */
const DISC = { misfit: 0.88, leastRadius: 1.15 };
/** Where the lobe stands this far above the noise, a true blind ring is plain. Undoing a false one rings by far. */
const CLEAR_DISC = { lobe: 3, misfit: 0.6 };
const OVAL = { misfit: 0.6, leastStretch: 0.3 };

/** The disc or the stretch that the spectrum plainly shows, if any, without the round blur that comes on top of it. */
export function shapeIn({ round, oval, disc }: SpectrumFits): Optics | null {
  const { longer, shorter, angle } = axesOf(oval.optics.spread);
  const stretch = longer - Math.max(0, shorter);
  const isOval = oval.misfit < OVAL.misfit * round.misfit && stretch > OVAL.leastStretch;
  const { misfit } = disc.lobe > CLEAR_DISC.lobe ? CLEAR_DISC : DISC;
  const isDisc = disc.misfit < misfit * round.misfit && disc.optics.disc > DISC.leastRadius;
  if (isDisc && !(isOval && oval.misfit < disc.misfit)) return { ...disc.optics, spread: NO_SPREAD };
  return isOval ? gaussianOptics(spreadOf({ longer: stretch, shorter: 0, angle })) : null;
}
