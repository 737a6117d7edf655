import type { Grid } from '../kernels/grid.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { BlurSpectrum } from '../model/optics/blur.ts';
import type { Prior, PriorSpectrum } from '../model/prior/prior.ts';
import { quantile } from '../numeric/statistics.ts';
import { LOWEST_OCTAVE, type LocalTables, tabulateLocalSpectrum } from './local-spectrum.ts';

/** γn and γx. */
export interface Precisions {
  readonly noise: number;
  readonly image: number;
}

/** How far apart each band's binomial taps are. A tile takes bands until one spans its blur and its prior's reach. */
const GAPS: readonly number[] = [1, 1, 2, 4, 8, 16, 32];
/** A few pixels of scarce data, such as a border's, are not worth more bands. */
const SCARCE_SHARE = 0.02;
const SURVEY_STEP = 6;

/** Every tile has the same few blurs and priors, so their tables are worked out once. */
const known = new Map<string, LocalTables>();
const MOST_KEPT_TABLES = 32;

function tablesFor(blur: BlurSpectrum, prior: PriorSpectrum, gaps: readonly number[]): LocalTables {
  const key = `${gaps.length} ${prior.key} ${blur.key}`;
  const tables = known.get(key) ?? tabulateLocalSpectrum(blur, prior, gaps);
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
 * which no filter that is diagonal in a transform can do.
 */
export class Preconditioner {
  private gaps: readonly number[] = [];
  private tables!: LocalTables;
  private readonly gains: readonly Pointer[];

  constructor(
    private readonly planes: Planes,
    private readonly prior: Prior,
  ) {
    this.gains = Array.from({ length: GAPS.length + 1 }, () => planes.create());
  }

  /** `density` is how much data each pixel has, smoothed. */
  update(blur: BlurSpectrum, density: Pointer, precisions: Precisions): void {
    const reach = Math.max(1.5 * blur.width, this.smoothingLength(density, precisions));
    const needed = GAPS.findIndex((gap, band) => band > 0 && gap >= reach);
    this.gaps = GAPS.slice(0, needed < 0 ? GAPS.length : needed + 1);
    this.tables = tablesFor(blur, this.prior.spectrum, this.gaps);
    this.lookUp(this.gains, this.tables.gains, density, precisions);
  }

  apply(out: Pointer, residual: Pointer): void {
    const { planes, gaps, gains } = this;
    const { kernels, space } = planes;
    const shape = [...planes.shape, planes.periodic] as const;
    const at = (plane: Pointer): Pointer => planes.at(plane);
    planes.borrow(2, ([sum, spare]) => {
      planes.multiply(sum, gains[0], residual);
      let from = residual;
      gaps.forEach((gap, band) => {
        const into = from === spare ? out : spare;
        kernels.analyseBand(at(sum), at(into), at(from), at(gains[band + 1]), ...shape, gap, space.row);
        from = into;
      });
      from = gaps.length % 2 === 0 ? out : spare;
      planes.multiply(from, gains[gaps.length], sum);
      for (let band = gaps.length - 1; band >= 0; band--) {
        const into = from === spare ? out : spare;
        kernels.synthesiseBand(at(into), at(from), at(gains[band]), at(sum), ...shape, gaps[band], space.row);
        from = into;
      }
    });
  }

  /** Each pixel's posterior deviation under a Gaussian of this variance, were its surroundings all like it. Call `update` first. */
  localDeviation(out: Pointer, density: Pointer, precisions: Precisions, softness: number): void {
    this.lookUp([out], [this.tables.deviationsUnder(softness)], density, precisions);
  }

  /** How far, in pixels, the prior spreads the data in the tile's smoothest parts. */
  smoothingLength(density: Pointer, { noise, image }: Precisions): number {
    const { planes, prior } = this;
    const ratios = surveyRatios(planes.view(prior.strength), planes.view(density), planes.grid);
    const ratio = quantile(ratios, ((ratios.length - 1) * (1 - SCARCE_SHARE)) / ratios.length);
    return ((ratio * image) / noise) ** (0.5 / this.prior.spectrum.order);
  }

  private lookUp(
    outs: readonly Pointer[],
    tables: LocalTables['gains'],
    density: Pointer,
    { noise, image }: Precisions,
  ): void {
    const { planes } = this;
    const { kernels, heap } = planes;
    planes.borrow(2, ([places, scales]) => {
      const terms = [planes.at(density), noise, planes.at(this.prior.strength), image] as const;
      const octaves = [LOWEST_OCTAVE, this.tables.highestOctave] as const;
      kernels.locateRatios(planes.at(places), planes.at(scales), ...terms, ...octaves, ...planes.shape);
      for (const [index, table] of tables.entries()) {
        kernels.lookUp(outs[index], heap.store(table), places, scales, planes.grid.length);
      }
    });
  }
}
