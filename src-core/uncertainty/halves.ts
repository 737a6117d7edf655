// The odd and the even frames, fused apart. What both show is the scene, and their difference is noise.

import type { Observation } from '../accumulate/observation.ts';
import { SPLINE_REACH } from '../accumulate/stencil.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import { averageFrames } from '../infer/first-estimate.ts';
import { ChannelPosterior } from '../infer/posterior.ts';
import type { Tile } from '../infer/tile.ts';
import type { Pointer } from '../kernels/heap.ts';
import { createPrior } from '../model/prior/priors.ts';
import { clamp } from '../numeric/statistics.ts';
import { createRandom } from '../sampling/random.ts';
import type { RingSums } from './ring-correlation.ts';
import { sumRings } from './ring-correlation.ts';

/** A correlation does not depend on each ring's gain, so the solves need not converge. */
const SOLVE = { maxSteps: 6, tolerance: 0 };
/** γx / γn stays within these for frames with no noise or no detail. */
const PRIOR_TO_DATA = { least: 1e-5, most: 100 };
const TEST_SCENE_STREAM = 500;

/** What the halves show on one tile's core. */
export interface HalvesSums {
  /** The odd frames' picture against the even ones'. */
  readonly halves: RingSums;
  /** A test scene against what all the frames would make of it without noise. */
  readonly sampling: RingSums;
  /** The mean against its noise, as the halves' difference shows that. */
  readonly noise: RingSums;
  /** Σ of that noise's square, and Σ of the posterior's variance. */
  readonly squares: { readonly noise: number; readonly posterior: number };
}

const halfOf = ({ exposure }: Observation): number => exposure % 2;

function read({ planes }: ChannelPosterior, plane: Pointer, core: Rectangle): Picture {
  return { width: core.width, height: core.height, channels: 1, data: planes.read(plane, core) };
}

/** out = Q⁻¹ γn Aᵀ Wn ±(y − A m): half the difference of the halves' means, which is as large as the noise in m. */
function solveDifference(out: Pointer, guide: ChannelPosterior): void {
  const { planes, data, mean, precisions } = guide;
  planes.borrow(3, ([target, sum, term]) => {
    data.withSplines(mean, (splines) =>
      data.blurs.forEach((blur, group) => {
        planes.zero(sum);
        for (const each of data.observations.filter((observation) => observation.group === group)) {
          each.planes.borrow(1, ([residual]) => {
            each.predict(residual, splines);
            each.residual(residual, 0, residual);
            each.planes.multiply(residual, residual, each.weights);
            each.planes.scale(residual, 1 - 2 * halfOf(each), residual);
            each.patch.spread(sum, residual);
          });
        }
        planes.fold(sum, SPLINE_REACH);
        for (const [half, sums] of data.streamed?.halves.entries() ?? []) {
          sums[group].backProjection(term, 0);
          planes.combine(sum, 1, sum, 1 - 2 * half, term);
          planes.borrow(1, ([blurred]) => {
            blur.apply(blurred, mean);
            sums[group].apply(term, blurred);
          });
          planes.combine(sum, 1, sum, 2 * half - 1, term);
        }
        blur.applyAdjoint(term, sum);
        planes.combine(target, 1, target, precisions.noise, term);
      }),
    );
    guide.solve(out, target, SOLVE);
  });
}

function measureNoise(guide: ChannelPosterior, core: Rectangle, scale: number): Pick<HalvesSums, 'noise' | 'squares'> {
  const { planes, mean } = guide;
  return planes.borrow(2, ([noise, deviation]) => {
    solveDifference(noise, guide);
    guide.localDeviation(deviation, 0);
    return {
      noise: sumRings(read(guide, mean, core), read(guide, noise, core), scale),
      squares: {
        noise: planes.dotWithin(noise, noise, core),
        posterior: planes.dotWithin(deviation, deviation, core),
      },
    };
  });
}

/**
 * The same data under a prior that is alike everywhere, with γx from one step of evidence maximisation. An adaptive
 * prior would draw the same sharp edges in both halves, and they would agree on detail that no frame holds.
 */
function underEvenPrior(
  { planes, data, mean, centredDraw, precisions }: ChannelPosterior,
  core: Rectangle,
): ChannelPosterior {
  const even = new ChannelPosterior(planes, data, 0, createPrior(planes, 'gradient'));
  const ratio = data.energy(centredDraw, core) / even.prior.penalty(mean, core) || 1;
  const image = precisions.noise * clamp(ratio, PRIOR_TO_DATA.least, PRIOR_TO_DATA.most);
  even.prepare({ noise: precisions.noise, image }, true);
  return even;
}

/** A random scene, whose power falls with the square of the frequency as a photograph's does, and its reconstruction. */
function passTestScene(even: ChannelPosterior, core: Rectangle, seed: number): [Picture, Picture] {
  const { planes, data, precisions } = even;
  const random = createRandom(seed, TEST_SCENE_STREAM);
  return planes.borrow(3, ([scene, white, spare]) => {
    for (const octave of [8, 4, 2, 1]) {
      planes.drawWhite(white, random);
      planes.combine(spare, 1, white, 2, scene);
      planes.smoothGaussian(scene, spare, 0.35 * octave);
    }
    data.apply(white, scene);
    planes.scale(white, precisions.noise, white);
    even.solve(spare, white, SOLVE);
    return [read(even, scene, core), read(even, spare, core)];
  });
}

/** The pixels keep the weights that all the frames gave them. */
function fuseHalves(even: ChannelPosterior, core: Rectangle): [Picture, Picture] {
  const { data, precisions } = even;
  const saved = data.observations.map((each) => each.planes.view(each.weights).slice());
  let counted = [true, true];
  const count = (halves: boolean[]): void => {
    data.observations.forEach((each, index) => {
      if (halves[halfOf(each)] === counted[halfOf(each)]) return;
      each.planes.borrow(2, ([weights, shift]) => {
        if (halves[halfOf(each)]) each.planes.view(weights).set(saved[index]);
        data.setWeights(each, weights, shift);
      });
    });
    for (const half of [0, 1]) data.streamed?.countHalf(half, Number(halves[half]) - Number(counted[half]));
    counted = halves;
  };
  const fuse = (half: number): Picture => {
    count([half === 0, half === 1]);
    averageFrames(even, even.mean);
    even.prepare(precisions, true);
    even.improveMean(SOLVE);
    return read(even, even.mean, core);
  };
  try {
    return [fuse(0), fuse(1)];
  } catch (error) {
    // A comparison that was interrupted is made again.
    count([true, true]);
    throw error;
  }
}

/** Of a tile whose first channel has had a warm-up. It leaves the tile with only half of its frames. */
export function compareHalves({ posteriors: [guide], planes, core, model }: Tile): HalvesSums {
  return planes.heap.scoped(() => {
    const noise = measureNoise(guide, core, model.scale);
    const even = underEvenPrior(guide, core);
    const sampling = sumRings(...passTestScene(even, core, model.solver.seed), model.scale);
    return { ...noise, sampling, halves: sumRings(...fuseHalves(even, core), model.scale) };
  });
}
