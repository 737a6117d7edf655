import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { atPixel, Mixes } from '../../kernels/mixing.ts';
import type { Planes } from '../../kernels/planes.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Random } from '../../sampling/random.ts';
import { FilterBank, FilterSet } from './filter-bank.ts';
import { GradientPrior } from './gradient.ts';
import { FILTERS, weighFilters } from './network.ts';
import type { PriorAxes, PriorEvidence, PriorSpectrum } from './prior.ts';

/** Where the picture's slopes pass this many times the noise, the network works in units of the slopes instead. */
const GREATEST_SLOPE = 100;
/** In the tile's mean squared slopes. A hole may hide an edge, which adds up over distance as noise does not. */
const UNSEEN_DETAIL = 300;
/** The share of a gradient penalty's strength that a filter's weight stands for. */
const STRENGTH_PER_WEIGHT = 0.6;
/** The share of it that acts like a penalty on curvature, for the sake of Q's local model. */
const CURVED = 0.4;

const SPECTRUM: PriorSpectrum = {
  key: 'learnt',
  order: 1,
  power: (across, down) => {
    const gradient = 4 - 2 * Math.cos(across) - 2 * Math.cos(down);
    return gradient * (1 - CURVED + (CURVED * gradient) / 5);
  },
};

/** The filters see a wave across more if it also runs down: by this share, where that is as fast as it can be. */
const CROSSED = 0.5;

const ACROSS: PriorSpectrum = {
  key: 'learnt across',
  order: 1,
  power: (across, down) => {
    const [along, other] = [across, down].map((frequency) => Math.sin(frequency / 2) ** 2);
    return 4 * along * (1 - CURVED + CURVED * along) * (1 + CROSSED * other);
  },
};

/** In radians a pixel: fine stripes, which lean a little as real edges do. The solver is slowest to find these. */
const STRIPES = { frequency: 0.6 * Math.PI, lean: 0.2 * Math.PI };
/** In pixels. Smoothing lowers the weights' peaks, which the gain makes up for. */
const AXIS_SMOOTHING = { sigma: 0.8, gain: 1.4 };

function powerOf(filter: readonly number[], across: number, down: number): number {
  const phaseOf = (index: number): number => across * (index % 3) + down * Math.floor(index / 3);
  return sumOf([Math.cos, Math.sin], (wave) => sumOf(filter, (tap, index) => tap * wave(phaseOf(index))) ** 2);
}

/** What each filter's weight stands for across, and down. */
const AXIS_SHARES = [0, 1].map((axis) =>
  FILTERS.map((filter) => {
    const { frequency, lean } = STRIPES;
    const seen = (side: number): number =>
      axis === 0 ? powerOf(filter, frequency, side) : powerOf(filter, side, frequency);
    return (AXIS_SMOOTHING.gain * (seen(lean) + seen(-lean))) / (2 * ACROSS.power(frequency, 0));
  }),
);

/** From the filters' weights to the prior's strength as a whole, across and down. */
const STRENGTHS = new Mixes([FILTERS.map(() => STRENGTH_PER_WEIGHT), ...AXIS_SHARES]);
const FILTER_SET = new FilterSet(FILTERS);

/**
 * Eight learnt filters, each with a weight at every pixel that a small network sets from the estimate. It only says
 * how much each direction is smoothed at each place. Until it first adapts, it is an even penalty on gradients.
 */
export class LearntPrior extends GradientPrior {
  axes?: PriorAxes;
  private readonly axisWeights: readonly Pointer[];
  private readonly bank: FilterBank;
  private hasAdapted = false;

  constructor(planes: Planes) {
    super(planes);
    this.bank = new FilterBank(planes, FILTER_SET);
    this.axisWeights = [planes.create(), planes.create()];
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
    planes.borrow(3, (sums) => {
      STRENGTHS.addTo(planes, sums.map(atPixel), bank.weights.map(atPixel));
      this.axisWeights.forEach((plane, axis) => {
        planes.smoothGaussian(plane, sums[1 + axis], AXIS_SMOOTHING.sigma);
      });
      planes.smoothBinomial(sums[1], sums[0]);
      planes.smoothBinomial(strength, sums[1]);
    });
    planes.extend(strength, 1);
    this.hasAdapted = true;
    this.spectrum = SPECTRUM;
    const [across, down] = this.axisWeights;
    this.axes = { across, down, spectrum: ACROSS };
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
