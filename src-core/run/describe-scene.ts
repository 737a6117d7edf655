import { withBracketGain } from '../data/bracket.ts';
import { planColours } from '../data/colours.ts';
import { EVEN_NOISE } from '../data/noise-law.ts';
import { measureUnits } from '../data/units.ts';
import { guessLoneNoise } from '../image/lone-noise.ts';
import { chosenBlur } from '../learning/blur/given-blur.ts';
import { shapeOf } from '../optics/blur-shape.ts';
import { gaussianOptics, opticsOf } from '../optics/optics.ts';
import { NO_SPREAD, roundSpread } from '../optics/spread.ts';
import type { Job } from '../registration/job.ts';
import { regionOf, usedFrames } from '../registration/job.ts';
import { typicalBunching } from '../registration/phases.ts';
import { allowsFolding } from '../settings/presets.ts';
import type { Scene } from '../tiles/scene.ts';

/** What stands for `auto` until it is learnt, in frame pixels: the blur of sharp optics. */
const USUAL_BLUR = 0.35;
/** Float32 cannot follow a fit much closer than this share of the scene's contrast. */
const LEAST_NOISE = 3e-4;
const MOST_BUNCHING_TO_FOLD = 0.7;

function blurOf(job: Job): Pick<Scene, 'optics' | 'blurs'> {
  const choice = chosenBlur(job);
  const picture = job.stack.measuredBlur;
  if (choice.kind === 'box') return { optics: null, blurs: [{ kind: 'separable', sigma: 0, pixel: choice.width }] };
  if (choice.kind === 'file' && picture) return { optics: null, blurs: [{ kind: 'measured', picture, sigma: 0 }] };
  const optics = opticsOf(choice) ?? gaussianOptics(roundSpread(USUAL_BLUR ** 2));
  return { optics, blurs: [shapeOf(optics, job.settings.scale)] };
}

/**
 * Folding acts as a faint prior that grows with the frames' precision. It shows in deep frames, and leaves jagged edges
 * where the frames repeat one another's pixels, since it then decides what they cannot.
 */
function mayFoldStencil({ stack: { frames }, alignment, settings }: Job): boolean {
  if (!allowsFolding(settings) || frames[0].bits > 8) return false;
  return typicalBunching(alignment, frames[0]).every((share) => share < MOST_BUNCHING_TO_FOLD);
}

export function describeScene(job: Job, fourier: boolean): Scene {
  const { stack, alignment, settings } = job;
  const used = usedFrames(job);
  const registered = used.map((index) => {
    const { toReference, gain, offset } = alignment.frames[index];
    return {
      frame: stack.frames[index],
      warp: { homography: toReference, mesh: null },
      gain,
      offset,
      shading: null,
      precision: 1,
      independence: 1,
      group: 0,
    };
  });
  const region = regionOf(job);
  const reference = used.indexOf(alignment.reference);
  const exposures = registered.map((exposure) => withBracketGain(exposure, registered[reference], region));
  const frames = exposures.map(({ frame }) => frame);
  const units = measureUnits(frames, region);
  // Without outlier weights the model is the plain Gaussian one, which takes every value as measured.
  const unclipped = { ...units.clip, low: Number.NEGATIVE_INFINITY, high: Number.POSITIVE_INFINITY };
  return {
    exposures,
    reference,
    view: 'reference',
    motionDoubt: null,
    sky: null,
    units: settings.outliers === 'on' ? units : { ...units, clip: unclipped },
    // Rounding to the file's levels is noise too, even where it happens to leave none.
    leastNoise: Math.max(LEAST_NOISE, units.step / Math.sqrt(12), guessLoneNoise(frames, region) / units.unit),
    noiseLaw: EVEN_NOISE,
    sharing: 0,
    region,
    scale: settings.scale,
    colours: planColours(frames[0], settings.outliers === 'on' ? units.clip.alone : []),
    ...blurOf(job),
    softenings: [NO_SPREAD],
    softness: 0,
    blurDoubt: 0,
    apparentBlur: null,
    robust: settings.outliers === 'on',
    foldsStencil: mayFoldStencil(job),
    prior: settings.prior,
    periodic: settings.boundary === 'periodic',
    fourier,
    seed: settings.seed,
  };
}
