import { planColours } from '../data/colours.ts';
import { measureUnits } from '../data/units.ts';
import { guessLoneNoise } from '../image/lone-noise.ts';
import type { BlurShape } from '../optics/blur-taps.ts';
import { opticalBlur } from '../optics/blur-taps.ts';
import type { Job } from '../registration/job.ts';
import { regionOf, usedFrames } from '../registration/job.ts';
import { parseBlur } from '../settings/values.ts';
import type { Scene } from '../tiles/scene.ts';

/** What stands for `auto` until it is learnt, in frame pixels: the blur of sharp optics. */
const USUAL_BLUR = 0.35;
/** Float32 cannot follow a fit much closer than this share of the scene's contrast. */
const LEAST_NOISE = 3e-4;

function blurOf({ stack, settings: { psf, scale } }: Job): BlurShape {
  const choice = parseBlur(psf);
  if (choice.kind === 'box') return { kind: 'separable', sigma: 0, pixel: choice.width };
  if (choice.kind === 'file' && stack.measuredBlur) return { kind: 'measured', picture: stack.measuredBlur };
  return opticalBlur((choice.kind === 'gaussian' ? choice.sigma : USUAL_BLUR) ** 2, scale);
}

export function describeScene(job: Job, fourier: boolean): Scene {
  const { stack, alignment, settings } = job;
  const used = usedFrames(job);
  const exposures = used.map((index) => {
    const { toReference, gain, offset } = alignment.frames[index];
    return { frame: stack.frames[index], warp: { homography: toReference }, gain, offset, precision: 1, group: 0 };
  });
  const region = regionOf(job);
  const frames = exposures.map(({ frame }) => frame);
  const units = measureUnits(frames, region);
  // Without outlier weights the model is the plain Gaussian one, which takes every value as measured.
  const unclipped = { ...units.clip, low: Number.NEGATIVE_INFINITY, high: Number.POSITIVE_INFINITY };
  return {
    exposures,
    reference: used.indexOf(alignment.reference),
    units: settings.outliers === 'on' ? units : { ...units, clip: unclipped },
    // Rounding to the file's levels is noise too, even where it happens to leave none.
    leastNoise: Math.max(LEAST_NOISE, units.step / Math.sqrt(12), guessLoneNoise(frames, region) / units.unit),
    region,
    scale: settings.scale,
    colours: planColours(frames[0]),
    blurs: [blurOf(job)],
    blurDoubt: 0,
    apparentBlur: null,
    robust: settings.outliers === 'on',
    prior: settings.prior,
    periodic: settings.boundary === 'periodic',
    fourier,
    seed: settings.seed,
  };
}
