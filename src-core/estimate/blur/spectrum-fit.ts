// A scene's power falls as a power of the frequency, at a level of its own in each direction. What falls faster, or
// vanishes on a ring, is blur:  power = level(direction) · |f|^−β · |optics|² + noise.

import { pixelResponse } from '../../model/optics/blur-taps.ts';
import type { Optics } from '../../model/optics/optics.ts';
import { discResponse, gaussianOptics, varianceOf } from '../../model/optics/optics.ts';
import { roundSpread, type Spread } from '../../model/optics/spread.ts';
import { fitLeastSquares, type Linearised } from '../../numeric/least-squares.ts';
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
export interface SpectrumFits extends Record<'round' | 'oval' | 'disc', SpectrumFit> {
  /** A blur that falls as that disc does, but has no blind rings. */
  ringless(): SpectrumFit;
}

/** β of photographs, and how firmly it is held there, in cells of the spectrum. */
const USUAL_FALL = 2.2;
const FALL_WEIGHT = 10;
const DIRECTIONS = 12;
const DISC_RADII = [1, 1.25, 1.55, 1.9, 2.3, 2.8, 3.4, 4.1, 5];
/** The window cannot tell the rings of a wider one apart, and its response costs ever more to work out. */
const WIDEST_DISC = 6;
/** The window smears each frequency by this much, which partly fills a blind ring. */
const SMEAR = 0.15;
/** Radius times frequency. */
const FIRST_LOBE = 5.14;
/** From this radius times frequency on, a disc's mean power over its rings falls as this power of it. */
const ENVELOPE = { start: 2.6, fall: 4.5 };

const NUDGE = 1e-4;

/** A cell, as the fit reads it. `noise` is relative to that at the lowest frequency. */
type Point = Readonly<Record<'across' | 'down' | 'ring' | 'logRadius' | 'logPower' | 'direction' | 'noise', number>>;

/** The logarithm of the share of each point's power that a Gaussian passes, and a disc with it. */
function logPassedAt(points: readonly Point[], [xx, xy, yy]: Spread, ofRings: readonly number[] | null): Float64Array {
  const logs = new Float64Array(points.length);
  for (let cell = 0; cell < points.length; cell++) {
    const { across, down, ring } = points[cell];
    logs[cell] = (ofRings?.[ring] ?? 0) - xx * across * across - 2 * xy * across * down - yy * down * down;
  }
  return logs;
}

/** The parameters are β, the logarithms of the noise and of each direction's level, and then the optics' own. */
function linearise(
  points: readonly Point[],
  parameters: readonly number[],
  logPassed: (shape: readonly number[]) => Float64Array,
): Linearised {
  const [fall, floor, shape] = [parameters[0], Math.exp(parameters[1]), parameters.slice(2 + DIRECTIONS)];
  const passed = logPassed(shape);
  const [residuals, ofScene] = [new Float64Array(points.length + 1), new Float64Array(points.length)];
  for (let cell = 0; cell < points.length; cell++) {
    const { logRadius, logPower, direction, noise } = points[cell];
    const signal = Math.exp(parameters[2 + direction] - fall * logRadius + passed[cell]);
    residuals[cell] = Math.log(signal + floor * noise) - logPower;
    ofScene[cell] = signal / (signal + floor * noise);
  }
  residuals[points.length] = Math.sqrt(FALL_WEIGHT) * (fall - USUAL_FALL);
  const slopes = (): Float64Array[] => {
    const all = parameters.map(() => new Float64Array(residuals.length));
    const nudged = shape.map((value, index) => logPassed(shape.with(index, value + NUDGE)));
    for (let cell = 0; cell < points.length; cell++) {
      const share = ofScene[cell];
      all[0][cell] = -share * points[cell].logRadius;
      all[1][cell] = 1 - share;
      all[2 + points[cell].direction][cell] = share;
      for (let index = 0; index < nudged.length; index++)
        all[2 + DIRECTIONS + index][cell] = (share * (nudged[index][cell] - passed[cell])) / NUDGE;
    }
    all[0][points.length] = Math.sqrt(FALL_WEIGHT);
    return all;
  };
  return { residuals, slopes };
}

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

  const envelopePowers = (disc: number): number[] =>
    discPowers(disc).map((power, ring) => {
      const beyond = (disc * rings[ring]) / ENVELOPE.start;
      return beyond < 1 ? power : discResponse(ENVELOPE.start) ** 2 / beyond ** ENVELOPE.fall;
    });
  const fitWith = (
    opticsFrom: (shape: readonly number[]) => Optics,
    start: readonly number[],
    powersOf: typeof discPowers = discPowers,
  ): SpectrumFit => {
    const logPassed = (shape: readonly number[]): Float64Array => {
      const { spread, disc } = opticsFrom(shape);
      return logPassedAt(points, spread, disc > 0 ? powersOf(disc).map(Math.log) : null);
    };
    const { parameters, cost } = fitLeastSquares(
      (numbers) => linearise(points, numbers, logPassed),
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
  const discFrom = ([disc, rest]: readonly number[]): Optics => ({
    spread: roundSpread(rest),
    disc: Math.min(Math.abs(disc), WIDEST_DISC),
    airy: 0,
  });
  const trials = starts.map((first) => fitWith(discFrom, [first, 0.03]));
  const disc = trials[indexOfLeast(trials.map(({ misfit }) => misfit))] ?? round;
  return { round, oval, disc, ringless: () => fitWith(discFrom, [disc.optics.disc, 0.03], envelopePowers) };
}
