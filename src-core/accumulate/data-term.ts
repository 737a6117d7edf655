import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import { isCautious } from '../model/caution.ts';
import type { Exposure } from '../model/exposure.ts';
import { hasStreamedFrames } from '../model/imaging-model.ts';
import type { Blur, BlurSpectrum } from '../model/optics/blur.ts';
import { mixSpectra } from '../model/optics/blur.ts';
import { spreadOver, sumOf } from '../numeric/statistics.ts';
import type { Random } from '../sampling/random.ts';
import { findBlindPlaces, standIn } from './blind-places.ts';
import { bypassesStencil, isSparse } from './direct-sampling.ts';
import { FrameSums } from './frame-sums.ts';
import { mayOutvoteReference, suspectLonePixels } from './lone-pixels.ts';
import type { Misfit } from './misfit.ts';
import type { Observation, Splines } from './observation.ts';
import type { DataSource } from './observe.ts';
import { dropAbsurdValues, observe } from './observe.ts';
import { SPLINE_REACH, Stencil } from './stencil.ts';
import { StreamedFrames } from './streamed-frames.ts';

/** So many frames give an estimate that the others can be judged by. */
export const FIRST_FRAMES = 64;

/** The width of the Gaussian by which data is spread, under a blur of this width. */
export const sightOf = (blurWidth: number): number => Math.max(1, 1.7 * blurWidth);

/** What the frames say about one tile: Σ wn (y − A x)², as a sum over groups of frames, each with its own A = S H. */
export class DataTerm {
  /** Of the held frames. The reference's come first. */
  readonly observations: readonly Observation[];
  readonly streamed: StreamedFrames | null;
  private readonly groups: readonly FrameSums[];
  /** Every step of a solve overwrites this, where a borrowed plane would first be zeroed. */
  private readonly weighted: Pointer;

  constructor(
    readonly planes: Planes,
    readonly source: DataSource,
    public blurs: readonly Blur[],
    /** One whose pixels and weights this shares, under other blurs. */
    shared?: DataTerm,
  ) {
    this.weighted = shared?.weighted ?? planes.create();
    this.observations = shared?.observations ?? observe(planes, source);
    const { reading, seed, solver } = source;
    const sumsOf = (observations: readonly Observation[]): FrameSums[] =>
      blurs.map((_, index) => {
        const members = observations.filter(({ group }) => group === index);
        const stencil = isSparse(source) ? null : new Stencil(planes, solver.hasCompactStencil);
        const direct = members.filter((each) => !stencil || bypassesStencil(source, each));
        return new FrameSums(planes, members, reading.mixes.length, seed, stencil, direct, index);
      });
    const stream = (): StreamedFrames =>
      new StreamedFrames(planes, source, this.groups, source.keepsHalves ? [sumsOf([]), sumsOf([])] : []);
    this.groups = shared?.groups ?? sumsOf(this.observations);
    this.streamed = shared?.streamed ?? (hasStreamedFrames(source) ? stream() : null);
  }

  /** The blurs as one. */
  get spectrum(): BlurSpectrum {
    return mixSpectra(this.blurs, this.shares);
  }

  /** The sharpest blur's variance in pixels², and the share of the data that sees a frame's finest wave as well as it does. */
  get sharpest(): { variance: number; share: number } {
    const { blurs, shares } = this;
    const frequency = Math.PI / this.source.referenceToTile[0];
    const variance = Math.min(...blurs.map(({ width }) => width ** 2));
    const share = sumOf(blurs, ({ width }, at) => shares[at] * Math.exp((variance - width ** 2) * frequency ** 2));
    return { variance, share };
  }

  /** Each blur's share of the data. */
  private get shares(): number[] {
    const { exposures } = this.source;
    const total = sumOf(exposures, ({ precision }) => precision);
    return this.blurs.map(
      (_, index) => sumOf(exposures, ({ group, precision }) => (group === index ? precision : 0)) / total,
    );
  }

  /** Reads the frames as `exposures` describe them, less any `background`. No pixel has weight afterwards. */
  load(exposures: readonly Exposure[], background: Splines | null = null): void {
    const { referenceToTile, units, noise } = this.source;
    for (const group of this.groups) group.clear();
    for (const each of this.observations) each.load(exposures[each.exposure], referenceToTile, units, background);
    const limit = noise.robust ? dropAbsurdValues(this.observations, this.source) : Number.POSITIVE_INFINITY;
    this.streamed?.clear(exposures, limit);
  }

  /** Gives the frames of the first estimate their full weight. The others have none until they are weighed against it. */
  trustFirst(areEqual: boolean = false): void {
    const { planes, observations, source } = this;
    if (!source.bracket || !isCautious(source)) this.trustFirstBeside(null, areEqual);
    else
      planes.borrow(1, ([blind]) => {
        findBlindPlaces(blind, planes, observations, source);
        this.trustFirstBeside(blind, areEqual);
      });
  }

  private trustFirstBeside(blind: Pointer | null, areEqual: boolean): void {
    const { noise, exposures, reference } = this.source;
    const cautious = isCautious(this.source);
    const held = [...exposures.keys()].filter((index) => !exposures[index].isStreamed);
    const early = spreadOver(held, noise.robust ? FIRST_FRAMES : exposures.length);
    const standsIn = (index: number): boolean => blind !== null && exposures[index].gain < exposures[reference].gain;
    const first = new Set([
      reference,
      ...early.filter((index) => !cautious || exposures[index].proven || standsIn(index)),
    ]);
    for (const observation of this.observations.filter(({ exposure }) => first.has(exposure))) {
      const { planes, patch, trust, usable, clearness, precision, independence } = observation;
      const { proven, usualPrecision = 1 } = exposures[observation.exposure];
      planes.borrow(2, ([weights, shift]) => {
        if (proven) patch.interpolate(weights, proven, proven.values);
        if (blind !== null && standsIn(observation.exposure)) standIn(weights, observation, blind);
        planes.multiply(trust, usable, proven || standsIn(observation.exposure) ? weights : usable);
        if (cautious && mayOutvoteReference(this.source))
          suspectLonePixels(observation, noise.expected ** 2 / usualPrecision);
        planes.multiply(weights, trust, clearness);
        planes.scale(weights, areEqual ? 1 : precision * independence, weights);
        this.setWeights(observation, weights, shift);
      });
    }
  }

  /** See `FrameSums`. */
  setWeights(observation: Observation, weights: Pointer, shift: Pointer): void {
    this.groups[observation.group].setWeights(observation, weights, shift);
  }

  /** out = AᵀWnA x. */
  apply(out: Pointer, image: Pointer): void {
    this.sumOverGroups(out, (term, group, blur) => {
      blur.apply(term, image);
      group.apply(this.weighted, term);
      blur.applyAdjoint(term, this.weighted);
    });
  }

  /** out = AᵀWn (y − A x). */
  gradient(out: Pointer, image: Pointer, channel: number): void {
    this.gradientTowards(out, image, (target, group) => group.backProjection(target, channel));
  }

  /** out = Aᵀ(gain·√Wn z − Wn A x), with the same z at every call. */
  perturbedGradient(out: Pointer, image: Pointer, gain: number): void {
    this.gradientTowards(out, image, (target, group) => {
      group.fixedNoise(target);
      this.planes.scale(target, gain, target);
    });
  }

  /** out = gain·Aᵀ√Wn z, with a new z. */
  drawNoise(out: Pointer, gain: number, random: Random): void {
    this.sumOverGroups(out, (term, group, blur) =>
      this.planes.borrow(1, ([noise]) => {
        group.drawNoise(noise, random);
        this.planes.scale(noise, gain, noise);
        blur.applyAdjoint(term, noise);
      }),
    );
  }

  /** out = SᵀWn y. */
  backProjection(out: Pointer, channel: number): void {
    this.sumOverGroups(out, (term, group) => group.backProjection(term, channel));
  }

  /** out = SᵀWnS c, with no blur. */
  applySampling(out: Pointer, coefficients: Pointer): void {
    this.sumOverGroups(out, (term, group) => group.apply(term, coefficients));
  }

  /** out = SᵀWn 1: how much data each pixel of the tile has. */
  density(out: Pointer): void {
    this.sumOverGroups(out, (term, group) => group.density(term));
  }

  /** The same, with each group's data spread as far as its own blur lets it see. */
  smoothDensity(out: Pointer): void {
    this.sumOverGroups(out, (term, group, { width }) =>
      this.planes.borrow(1, ([raw]) => {
        group.density(raw);
        this.planes.smoothGaussian(term, raw, sightOf(width));
      }),
    );
  }

  /** Σ wn (A x)² over an area. Areas that tile the image add up to the whole sum. */
  energy(image: Pointer, area: Rectangle): number {
    return this.planes.borrow(2, ([coefficients, weighted]) =>
      sumOf(this.groups, (group, index) => {
        this.blurs[index].apply(coefficients, image);
        group.apply(weighted, coefficients);
        return this.planes.dotWithin(coefficients, weighted, area);
      }),
    );
  }

  withSplines<Output>(image: Pointer, work: (splines: Splines) => Output): Output {
    return this.planes.borrow(this.blurs.length, (splines) => {
      splines.forEach((coefficients, index) => {
        this.blurs[index].apply(coefficients, image);
        this.planes.extend(coefficients, SPLINE_REACH);
      });
      return work(splines);
    });
  }

  /** Of each observation, over the measured pixels on `core`. With no channel, y is taken as zero. */
  misfits(image: Pointer, channel: number | null, core: Rectangle): Misfit[] {
    return this.withSplines(image, (splines) =>
      this.observations.map((each) =>
        each.planes.borrow(1, ([residual]) => {
          if (!each.hasWeight) return { count: 0, squares: 0 };
          each.predict(residual, splines);
          if (channel !== null) each.residual(residual, channel, residual);
          return each.misfit(residual, core, channel === 0);
        }),
      ),
    );
  }

  /** out = Hᵀ(target − SᵀWnS H x). */
  private gradientTowards(out: Pointer, image: Pointer, fill: (target: Pointer, group: FrameSums) => void): void {
    this.sumOverGroups(out, (term, group, blur) =>
      this.planes.borrow(2, ([target, weighted]) => {
        fill(target, group);
        blur.apply(term, image);
        group.apply(weighted, term);
        this.planes.combine(target, 1, target, -1, weighted);
        blur.applyAdjoint(term, target);
      }),
    );
  }

  /** The first term goes straight to `out`, so that one group pays nothing for the sum. */
  private sumOverGroups(out: Pointer, write: (term: Pointer, group: FrameSums, blur: Blur) => void): void {
    const { planes, groups, blurs } = this;
    write(out, groups[0], blurs[0]);
    for (let index = 1; index < groups.length; index++) {
      planes.borrow(1, ([term]) => {
        write(term, groups[index], blurs[index]);
        planes.combine(out, 1, out, 1, term);
      });
    }
  }
}
