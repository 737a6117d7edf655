import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Tap } from '../../kernels/mixing.ts';
import { mix } from '../../kernels/mixing.ts';
import type { Planes } from '../../kernels/planes.ts';
import type { Random } from '../../sampling/random.ts';
import { FilterBank } from './filter-bank.ts';
import { GradientPrior } from './gradient.ts';
import { FILTERS, weighFilters } from './network.ts';
import type { PriorEvidence, PriorSpectrum } from './prior.ts';

/** Where the picture's slopes pass this many times the noise, the network works in units of the slopes instead. */
const GREATEST_SLOPE = 100;
/** In the tile's mean squared slopes. A hole may hide an edge, which adds up over distance as noise does not. */
const UNSEEN_DETAIL = 300;
/** The share of a gradient penalty's strength that a filter's weight stands for. */
const STRENGTH_PER_WEIGHT = 0.6;
/** The share of it that acts like a penalty on curvature, for the preconditioner's sake. */
const CURVED = 0.4;

const SPECTRUM: PriorSpectrum = {
  key: 'learnt',
  order: 1,
  power: (across, down) => {
    const gradient = 4 - 2 * Math.cos(across) - 2 * Math.cos(down);
    return gradient * (1 - CURVED + (CURVED * gradient) / 5);
  },
};

/**
 * Eight learnt filters, each with a weight at every pixel that a small network sets from the estimate. It only says
 * how much each direction is smoothed at each place. Until it first adapts, it is an even penalty on gradients.
 */
export class LearntPrior extends GradientPrior {
  private readonly bank: FilterBank;
  private hasAdapted = false;

  constructor(planes: Planes) {
    super(planes);
    this.bank = new FilterBank(planes, FILTERS);
  }

  override addTo(out: Pointer, keep: number, gain: number, image: Pointer): void {
    if (this.hasAdapted) this.bank.addTo(out, keep, gain, image);
    else super.addTo(out, keep, gain, image);
  }

  override addNoise(out: Pointer, gain: number, random: Random): void {
    if (this.hasAdapted) this.bank.addNoise(out, gain, random);
    else super.addNoise(out, gain, random);
  }

  override penalty(image: Pointer, area: Rectangle): number {
    return this.hasAdapted ? this.bank.penalty(image, area) : super.penalty(image, area);
  }

  /** The new weights are meant for γx = 1. */
  adapt(evidence: PriorEvidence): void {
    const { planes, bank, strength } = this;
    planes.borrow(5, ([precision, ...conditions]) => {
      this.findUnits(precision, evidence);
      planes.fill(conditions[0], Math.log(0.1 + evidence.blurVariance));
      evidence.phaseCoherence.forEach((square, index) => {
        const condition = conditions[index + 1];
        planes.fill(condition, 1);
        planes.kernels.compress(condition, 1.02, -1, square, planes.grid.length);
      });
      weighFilters(planes, bank.weights, evidence.mean, precision, conditions);
    });
    bank.assemble();
    const taps = bank.weights.map((plane): Tap => [plane, 0, 0]);
    planes.borrow(1, ([smoother]) => {
      mix(planes, [strength], taps, [taps.map(() => STRENGTH_PER_WEIGHT)]);
      planes.smoothBinomial(smoother, strength);
      planes.smoothBinomial(strength, smoother);
    });
    planes.extend(strength, 1);
    this.hasAdapted = true;
    this.spectrum = SPECTRUM;
  }

  /** out = 1 / the square of the unit in which the network sees each place. */
  private findUnits(out: Pointer, { mean, noiseVariance, unseen }: PriorEvidence): void {
    const { planes } = this;
    planes.borrow(3, ([slopes, spare, ones]) => {
      planes.fill(ones, 1);
      this.squareGradient(slopes, mean);
      const usual = planes.dot(slopes, ones) / planes.dimension;
      planes.smoothBinomial(spare, slopes, 1);
      planes.smoothBinomial(slopes, spare, 2);
      planes.combine(out, 1, noiseVariance, GREATEST_SLOPE ** -2, slopes);
      planes.combine(out, 1, out, UNSEEN_DETAIL * usual, unseen);
      planes.divide(out, ones, out);
    });
  }
}
