import type { Mesh } from '../../image/mesh.ts';
import { wholeOf } from '../../image/regions.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { advance } from '../../kernels/heap.ts';
import { Planes } from '../../kernels/planes.ts';
import { solveByConjugateGradients } from '../../sampling/conjugate-gradients.ts';
import type { Random } from '../../sampling/random.ts';
import type { KnotEvidence } from './knot-evidence.ts';
import type { LocalFit } from './local-fit.ts';

/** A bend gives way as it passes this many variances of the stiffness, so that a mesh can part at an object's edge. */
const GIVE = 4;
/** And it tears as it passes this share of the knots' spacing, so that a far step is not smoothed into a slope. */
const TEAR = 0.25;
/** A faint pull towards the homography, for what nothing else decides, in knots⁻². */
const ANCHOR = 1e-3;
/** What a knot's own displacement costs in B. */
const BENDING_DIAGONAL = 20;
const SOLVE = { tolerance: 0, relativeTolerance: 1e-3 };

/** The most conjugate-gradient steps, and levels of their preconditioner. */
export interface MeshEffort {
  readonly steps: number;
  readonly levels: number;
}

/** Usually, for a dense flow, and for one of many meshes, whose long waves a coarser mesh has already found. */
export const MESH_EFFORTS = {
  full: { steps: 20, levels: 6 },
  flow: { steps: 7, levels: 6 },
  quick: { steps: 6, levels: 3 },
} as const satisfies Record<string, MeshEffort>;

/**
 * (J + λ B) δ = pull − λ B u, for a step δ of a mesh u. J is the knots' information, and uᵀBu is the bending,
 * Σ w (uxx² + 2 uxy² + uyy²), whose weights w fall where u bends sharply. It lives in the caller's scope of the heap.
 */
export class MeshEquations {
  /** Planes of the knots, two or three at a time. */
  private readonly pairs: Planes;
  private readonly triples: Planes;
  private readonly displacement: Pointer;
  private readonly weights: Pointer;
  private readonly anchor: number;
  /** For each level of smoothing, the inverse of a knot's own block. */
  private readonly inverses: Pointer[] = [];

  constructor(
    private readonly evidence: KnotEvidence,
    private readonly mesh: Mesh,
    private readonly stiffness: number,
    private readonly effort: MeshEffort,
  ) {
    const { planes } = evidence;
    [this.pairs, this.triples] = [2, 3].map(
      (count) => new Planes(planes.space, { ...planes.grid, length: count * planes.grid.length }, false),
    );
    this.anchor = ANCHOR / mesh.spacing ** 2;
    this.displacement = this.pairs.create();
    planes.write(this.displacement, mesh.across);
    planes.write(this.part(this.displacement, 1), mesh.down);
    this.weights = this.triples.create();
    this.weighBends();
    this.invertLevels();
  }

  /** Moves the mesh, by at most `longest` pixels along each axis, once the step is multiplied by `reach`. */
  step(longest: number, reach: number = 1): void {
    const { pairs, displacement, evidence, mesh } = this;
    pairs.borrow(2, ([step, residual]) => {
      this.addPrior(residual, displacement);
      pairs.combine(residual, 1, evidence.gradient, -1, residual);
      this.solve(step, residual);
      pairs.scale(step, reach, step);
      pairs.clamp(step, step, -longest, longest);
      pairs.combine(displacement, 1, displacement, 1, step);
    });
    const whole = wholeOf(evidence.planes.grid);
    mesh.across.set(evidence.planes.read(displacement, whole));
    mesh.down.set(evidence.planes.read(this.part(displacement, 1), whole));
  }

  /** uᵀBu. */
  bending(): number {
    return this.triples.borrow(1, ([squares]) => {
      this.squareBends(squares);
      return this.triples.dot(squares, this.weights) / this.stiffness;
    });
  }

  /** The fit, with what these equations say of its mesh. */
  assess(fit: LocalFit, random: Random): LocalFit {
    const { pairs, displacement, evidence } = this;
    const { planes, information } = evidence;
    return pairs.borrow(1, ([scratch]) => {
      planes.combine(scratch, 1, information, 1, this.part(information, 2));
      fit.information.set(planes.read(scratch, wholeOf(planes.grid)));
      this.applyBlocks(scratch, 0, information, displacement);
      return { ...fit, energy: pairs.dot(scratch, displacement), freedom: this.freedom(random) };
    });
  }

  /** The trace of (J + λ B)⁻¹ J, from one random vector. */
  private freedom(random: Random): number {
    const { pairs, triples, evidence } = this;
    const { planes } = evidence;
    return pairs.borrow(3, ([probe, residual, solution]) => {
      for (const axis of [0, 1]) planes.drawWhite(this.part(residual, axis), random);
      triples.borrow(1, ([roots]) => {
        planes.kernels.rootOfBlocks(roots, evidence.information, planes.grid.length);
        this.applyBlocks(probe, 0, roots, residual);
      });
      pairs.copy(residual, probe);
      this.solve(solution, residual);
      return pairs.dot(probe, solution);
    });
  }

  private part(planes: Pointer, index: number): Pointer {
    return advance(planes, index * this.evidence.planes.grid.length);
  }

  private applyBlocks(out: Pointer, keep: number, blocks: Pointer, displacement: Pointer): void {
    const { kernels, grid } = this.evidence.planes;
    kernels.applyBlocks(out, keep, blocks, displacement, grid.length);
  }

  private squareBends(out: Pointer): void {
    const { kernels, grid, shape } = this.evidence.planes;
    this.triples.borrow(1, ([bends]) => {
      for (const axis of [0, 1]) {
        kernels.bendsOf(bends, this.part(this.displacement, axis), shape[2], grid.length);
        this.triples.multiplyAdd(out, bends, bends);
      }
    });
  }

  /** λ w, and zero for each bend that would reach past the border. */
  private weighBends(): void {
    const { triples, weights, stiffness } = this;
    const { grid } = this.evidence.planes;
    const tear = (TEAR * this.mesh.spacing) ** 2;
    triples.borrow(1, ([squares]) => {
      this.squareBends(squares);
      const [bends, out] = [triples.view(squares), triples.view(weights)];
      const insets = [
        { left: 1, right: 1, top: 0, bottom: 0, times: 1 },
        { left: 0, right: 1, top: 0, bottom: 1, times: 2 },
        { left: 0, right: 0, top: 1, bottom: 1, times: 1 },
      ];
      insets.forEach(({ left, right, top, bottom, times }, kind) => {
        for (let row = top; row < grid.height - bottom; row++) {
          const start = kind * grid.length + grid.origin + row * grid.stride;
          for (let i = start + left; i < start + grid.width - right; i++) {
            const torn = 1 + (bends[i] / tear) ** 2;
            out[i] = (times * stiffness) / (Math.sqrt(1 + (stiffness * bends[i]) / GIVE) * torn);
          }
        }
      });
    });
  }

  /** out += (λ B + anchor) u. */
  private addPrior(out: Pointer, displacement: Pointer): void {
    const { kernels, grid, shape } = this.evidence.planes;
    this.triples.borrow(1, ([bends]) => {
      for (const axis of [0, 1]) {
        kernels.bendsOf(bends, this.part(displacement, axis), shape[2], grid.length);
        this.triples.multiply(bends, bends, this.weights);
        kernels.addUnbent(this.part(out, axis), bends, shape[2], grid.length);
      }
    });
    this.pairs.combine(out, 1, out, this.anchor, displacement);
  }

  private smooth(out: Pointer, from: Pointer, count: number, level: number): void {
    for (let index = 0; index < count; index++) {
      this.evidence.planes.smoothBinomial(this.part(out, index), this.part(from, index), 2 ** level);
    }
  }

  /** At each level a wave is twice as long, and so bends a sixteenth as much. */
  private invertLevels(): void {
    const { triples, weights, evidence } = this;
    const { planes, information } = evidence;
    const levels = Math.max(
      1,
      Math.min(this.effort.levels, Math.floor(Math.log2(Math.max(planes.grid.width, planes.grid.height)))),
    );
    for (let level = 0; level < levels; level++) this.inverses.push(triples.create());
    triples.borrow(2, ([blocks, spare]) =>
      planes.borrow(3, ([stiffness, diagonal, anchor]) => {
        triples.copy(blocks, information);
        planes.combine(stiffness, 1 / 3, weights, 1 / 3, this.part(weights, 2));
        planes.combine(stiffness, 1, stiffness, 1 / 6, this.part(weights, 1));
        planes.fill(anchor, this.anchor);
        this.inverses.forEach((inverse, level) => {
          planes.combine(diagonal, BENDING_DIAGONAL / 16 ** level, stiffness, 1, anchor);
          planes.kernels.invertBlocks(inverse, blocks, 1, diagonal, planes.grid.length);
          this.smooth(spare, blocks, 3, level);
          triples.copy(blocks, spare);
          this.smooth(diagonal, stiffness, 1, level);
          planes.copy(stiffness, diagonal);
        });
      }),
    );
  }

  /** out = Σ Kᵀ inverse K r, over the smoothings K of this level and the coarser ones. */
  private precondition(out: Pointer, residual: Pointer, level: number): void {
    const isLast = level === this.inverses.length - 1;
    if (!isLast) {
      this.pairs.borrow(1, ([coarse]) => {
        this.smooth(out, residual, 2, level);
        this.precondition(coarse, out, level + 1);
        this.smooth(out, coarse, 2, level);
      });
    }
    this.applyBlocks(out, Number(!isLast), this.inverses[level], residual);
  }

  private solve(out: Pointer, residual: Pointer): void {
    const system = {
      space: this.pairs,
      applyPrecision: (product: Pointer, displacement: Pointer): void => {
        this.applyBlocks(product, 0, this.evidence.information, displacement);
        this.addPrior(product, displacement);
      },
      precondition: (descent: Pointer, from: Pointer): void => this.precondition(descent, from, 0),
    };
    solveByConjugateGradients(system, out, residual, { ...SOLVE, maxSteps: this.effort.steps });
  }
}
