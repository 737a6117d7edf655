import { sightOf } from '../accumulate/data-term.ts';
import { applyBands, GAPS } from '../kernels/bands.ts';
import type { Grid } from '../kernels/grid.ts';
import type { Pointer } from '../kernels/heap.ts';
import { advance } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { BlurSpectrum } from '../model/optics/blur.ts';
import type { Prior, PriorAxes } from '../model/prior/prior.ts';
import { quantile } from '../numeric/statistics.ts';
import {
  GREATEST_TILT,
  highestOctave,
  LOWEST_OCTAVE,
  tabulateAxisGains,
  tabulateDeviations,
  tabulateGains,
} from './local-spectrum.ts';
import type { LoneFrame } from './lone-frame.ts';

/** γn and γx. */
export interface Precisions {
  readonly noise: number;
  readonly image: number;
}

/** In the blur's widths. A tile takes bands until one spans this, and its prior's reach. */
const BLUR_REACH = { plain: 1.5, withAxes: 1 };
/** A few pixels of scarce data, such as a border's, are not worth more bands. */
const SCARCE_SHARE = 0.02;
/**
 * A lone frame's data is smoothed over this share of how far the prior spreads it. Otherwise the strip beyond the frame's
 * edge passes for a wide hole, and its chroma gets gains that are far too large.
 */
const SPREAD_SHARE = 0.4;
const SURVEY_STEP = 6;

/** Every tile has the same few blurs and priors, so their tables are worked out once. */
const known = new Map<string, readonly Float32Array[]>();
const MOST_KEPT_TABLES = 48;

function remembered(key: string, tabulate: () => readonly Float32Array[]): readonly Float32Array[] {
  const tables = known.get(key) ?? tabulate();
  if (known.size >= MOST_KEPT_TABLES) known.clear();
  known.set(key, tables);
  return tables;
}

function surveyRatios(
  weights: Float32Array,
  densities: Float32Array,
  { width, height, origin, stride }: Grid,
): number[] {
  const inset = Math.min(SURVEY_STEP, Math.floor(Math.min(width, height) / 3));
  const ratios: number[] = [];
  for (let y = inset; y < height - inset; y += SURVEY_STEP) {
    for (let i = origin + y * stride + inset, end = i + width - 2 * inset; i < end; i += SURVEY_STEP) {
      ratios.push(weights[i] / Math.max(densities[i], 1e-30));
    }
  }
  return ratios;
}

/**
 * P⁻¹ = FᵀF, where F mixes ever smoother copies of an image with gains that differ from pixel to pixel. At each
 * pixel the mix imitates Q^(−½) for the data and the prior found there, so it follows edges, masks and borders,
 * which no filter that is diagonal in a transform can do. Where the prior smooths along an edge and not across it, the
 * finest bands do the same.
 */
export class Preconditioner {
  private gaps: readonly number[] = [];
  private blur!: BlurSpectrum;
  private readonly gains: Pointer;
  private hasAxes = false;
  private lone: LoneFrame | null = null;

  constructor(
    private readonly planes: Planes,
    private readonly prior: Prior,
  ) {
    this.gains = planes.heap.reserve((GAPS.length + 3) * planes.grid.length);
  }

  /** `density` is how much data each pixel has, smoothed. */
  update(blur: BlurSpectrum, density: Pointer, precisions: Precisions, lone: LoneFrame | null): void {
    this.lone = lone;
    if (!lone) this.fit(blur, density, precisions);
    else
      this.planes.borrow(1, ([capped]) => {
        const spread = SPREAD_SHARE * Math.min(this.smoothingLength(density, precisions), Math.max(...GAPS));
        lone.smoothDensity(capped, Math.max(sightOf(blur.width), spread));
        this.fit(blur, capped, precisions);
      });
  }

  apply(out: Pointer, residual: Pointer): void {
    if (this.lone) this.lone.precondition(out, residual, (...planes) => this.filter(...planes));
    else this.filter(out, residual);
  }

  private fit(blur: BlurSpectrum, density: Pointer, precisions: Precisions): void {
    const { axes } = this.prior;
    const { spectrum } = axes ?? this.prior;
    const reach = Math.max(
      BLUR_REACH[axes ? 'withAxes' : 'plain'] * blur.width,
      this.smoothingLength(density, precisions),
    );
    const needed = GAPS.findIndex((gap, band) => band > 0 && gap >= reach);
    const gaps = GAPS.slice(0, needed < 0 ? GAPS.length : needed + 1);
    [this.gaps, this.blur, this.hasAxes] = [gaps, blur, axes !== undefined];
    const tabulate = axes ? tabulateAxisGains : tabulateGains;
    const tables = remembered(`${gaps.length} ${spectrum.key} ${blur.key}`, () => tabulate(blur, spectrum, gaps));
    this.lookUp(this.gains, tables, density, precisions, axes);
  }

  private filter(out: Pointer, residual: Pointer): void {
    applyBands(this.planes, out, residual, { gains: this.gains, count: this.gaps.length, hasAxes: this.hasAxes });
  }

  /** Each pixel's posterior deviation under a Gaussian of this variance, were its surroundings all like it. Call `update` first. */
  localDeviation(out: Pointer, density: Pointer, precisions: Precisions, softness: number): void {
    const { blur, gaps, prior } = this;
    const tables = remembered(`${softness} ${gaps.length} ${prior.spectrum.key} ${blur.key}`, () => [
      tabulateDeviations(blur, prior.spectrum, gaps, softness),
    ]);
    this.lookUp(out, tables, density, precisions);
  }

  /** How far, in pixels, the prior spreads the data in the tile's smoothest parts. */
  smoothingLength(density: Pointer, { noise, image }: Precisions): number {
    const { planes, prior } = this;
    const ratios = surveyRatios(planes.view(prior.strength), planes.view(density), planes.grid);
    const ratio = quantile(ratios, ((ratios.length - 1) * (1 - SCARCE_SHARE)) / ratios.length);
    return ((ratio * image) / noise) ** (0.5 / this.prior.spectrum.order);
  }

  /** It fills a plane for each table, from `outs` on. */
  private lookUp(
    outs: Pointer,
    tables: readonly Float32Array[],
    density: Pointer,
    { noise, image }: Precisions,
    axes?: PriorAxes,
  ): void {
    const { planes, prior } = this;
    const { kernels, heap, grid } = planes;
    const highest = highestOctave(prior.spectrum, this.gaps);
    planes.borrow(2, ([places, scales]) => {
      if (axes) planes.combine(scales, 0.5, axes.across, 0.5, axes.down);
      const terms = [planes.at(density), noise, planes.at(axes ? scales : prior.strength), image] as const;
      const shared = axes ? 0 : 0.5;
      kernels.locateRatios(
        planes.at(places),
        planes.at(scales),
        ...terms,
        LOWEST_OCTAVE,
        highest,
        shared,
        ...planes.shape,
      );
      if (axes)
        kernels.locateTilts(places, axes.across, axes.down, GREATEST_TILT, highest - LOWEST_OCTAVE + 1, grid.length);
      const [{ length }] = tables;
      const stored = heap.allocate(tables.length * length);
      for (const [index, table] of tables.entries()) heap.floats(advance(stored, index * length), length).set(table);
      kernels.lookUp(outs, stored, 4 * length, tables.length, places, scales, grid.length);
    });
  }
}
