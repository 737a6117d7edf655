import * as z from 'zod';
import { InputError } from '../numeric/input-error.ts';
import { parseTimeRange } from './times.ts';
import { parseBlur, parseFrameRange, WIDEST_OPTICS } from './values.ts';

function whole(
  least: number,
  most: number,
  error: string = `must be a whole number from ${least} to ${most}`,
): z.ZodNumber {
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
}

function between(least: number, most: number): z.ZodNumber {
  const error = `must be a number from ${least} to ${most}`;
  return z.number({ error }).min(least, { error }).max(most, { error });
}

function oneOf<const Values extends readonly [string, ...string[]]>(
  values: Values,
): z.ZodEnum<{ [Value in Values[number]]: Value }> {
  return z.enum(values, { error: `must be one of ${values.join(', ')}` });
}

function text(error: string, accepts: (value: string) => boolean = Boolean): z.ZodString {
  return z.string({ error }).refine(accepts, { error });
}

function isBlur(psf: string): boolean {
  const blur = parseBlur(psf);
  const isSigma = (sigma: number): boolean => sigma >= 0 && sigma <= 4;
  const isSize = (size: number): boolean => size > 0 && size <= WIDEST_OPTICS;
  switch (blur.kind) {
    case 'gaussian':
      return isSigma(blur.sigma);
    case 'oval':
      return isSigma(blur.along) && isSigma(blur.across);
    case 'disc':
      return isSize(blur.radius) && isSigma(blur.sigma);
    case 'airy':
      return isSize(blur.width);
    case 'box':
      return blur.width >= 1 && blur.width <= 64;
    default:
      return psf !== '';
  }
}

const isRange = (value: string): boolean => {
  const times = parseTimeRange(value);
  if (times) return times.to >= times.from;
  const { first, last } = parseFrameRange(value);
  return /^\d+(-\d*)?$/.test(value) && first >= 1 && last >= first;
};
const isPercentage = (value: string): boolean =>
  /^\d+(\.\d+)?%$/.test(value) && Number.parseFloat(value) > 0 && Number.parseFloat(value) <= 100;
const isRegion = (value: string): boolean => /^\d+, *\d+, *[1-9]\d*, *[1-9]\d*$/.test(value);
const path = text('must be a path');
const BLUR_ERROR = `must be auto, gaussian:S or oval:S1,S2,DEGREES with S from 0 to 4, disc:R or airy:FWHM up to ${WIDEST_OPTICS}, box:W with W from 1 to 64, or an image file`;
const REFERENCE_ERROR = 'must be a file name, a number from 1, a time such as 1.3s, or sharpest';
const RANGE_ERROR = 'must be a range such as 1-200, 1.0s-1.6s or 0:05-0:06';
const DIRECTIONS_ERROR = 'must be auto or a whole number from 1 to 100000';
const SCHEDULE_ERROR = 'must be a whole number from 1, once or never';
const KEEP_ERROR = 'must be a number of frames, or a share such as 25%';

/** Every setting's name, default, range and help, for the command line, the window, projects and the library. */
export const settingsSchema = z.strictObject({
  scale: whole(1, 8).default(2).describe('How many times wider and taller the result is than a frame.'),
  preset: oneOf(['fast', 'balanced', 'thorough'])
    .default('balanced')
    .describe('How much effort to spend. More gives a smoother uncertainty map; the model stays the same.'),
  psf: text(BLUR_ERROR, isBlur)
    .default('auto')
    .describe(
      'The blur: auto; the optics in frame pixels, as gaussian:S, oval:S1,S2,DEGREES, disc:R or airy:FWHM; or box:W or an image file, in output pixels.',
    ),
  numericalAperture: between(0.01, 2)
    .optional()
    .describe("A microscope objective's NA. With the wavelength, it gives the blur."),
  wavelength: between(100, 20000).optional().describe('Of the light that the microscope gathers, in nanometres.'),
  pixelSize: between(0.001, 1000)
    .optional()
    .describe("The width of a frame's pixel in the specimen, in micrometres, if the file does not say."),
  deblur: between(0, 2)
    .default(1)
    .describe('How much of the blur that is found or given to undo, from 0 to 2. More than 1 may leave halos.'),
  prior: oneOf(['adaptive', 'gradient', 'laplacian'])
    .default('adaptive')
    .describe('What is assumed of the scene. Adaptive keeps edges sharp; the others smooth evenly.'),
  boundary: oneOf(['mirror', 'periodic']).default('mirror').describe('How the scene continues past the borders.'),
  outliers: oneOf(['on', 'off'])
    .default('on')
    .describe('Ignore moving objects and bad pixels, and fit each frame its own brightness and noise.'),
  motion: oneOf(['auto', 'translation', 'rigid', 'affine', 'homography', 'local'])
    .default('auto')
    .describe('How the frames may move. Local lets each part move on its own. Auto takes the simplest kind that fits.'),
  view: oneOf(['auto', 'reference', 'average'])
    .default('auto')
    .describe('Whose shape the result takes where the frames bend. Auto takes the average one under turbulence.'),
  stars: oneOf(['auto', 'on', 'off'])
    .default('auto')
    .describe('Register by the stars, and fit them as points. Auto does so for frames that look like a star field.'),
  shifts: path.optional().describe('A CSV file of known shifts, dx,dy, with one row for each frame.'),
  reference: z
    .union([whole(1, 1e9, REFERENCE_ERROR), text(REFERENCE_ERROR)], { error: REFERENCE_ERROR })
    .optional()
    .describe('The frame whose view the result shows: a file name, a number from 1, a time such as 1.3s, or sharpest.'),
  roi: text('must be X,Y,W,H in whole pixels, such as 10,20,128,96', isRegion)
    .optional()
    .describe("Reconstruct only the region X,Y,W,H, in the reference frame's pixels."),
  frames: z
    .union([whole(1, 1e9, RANGE_ERROR).transform(String), text(RANGE_ERROR, isRange)], {
      error: RANGE_ERROR,
    })
    .optional()
    .describe('Read only this range of frames, by number or by time, such as 1-200, 1.0s-1.6s or 0:05-0:06.'),
  keep: z
    .union([whole(1, 1e9, KEEP_ERROR), text(KEEP_ERROR, isPercentage)], { error: KEEP_ERROR })
    .optional()
    .describe('Use only the sharpest frames: a number, or a share such as 25%.'),
  channel: whole(1, 9999).optional().describe('Which channel to read from a file that has several, from 1.'),
  plane: whole(1, 999999).optional().describe('Which z-plane to read from a file that has several, from 1.'),
  masks: path.optional().describe('A folder with one image for each frame, in name order. Zero means ignore.'),
  dark: path.optional().describe('A dark frame, or a folder of them, to subtract from every frame.'),
  flat: path.optional().describe('A flat field, or a folder of them, to divide every frame by.'),
  bias: path
    .optional()
    .describe('A bias frame, or a folder of them: the level that the sensor gives with no exposure.'),
  bayer: oneOf(['RGGB', 'BGGR', 'GRBG', 'GBRG'])
    .optional()
    .describe('The colour mosaic of grey frames whose file cannot name it, by the top-left 2×2 pixels.'),
  sampler: oneOf(['gsgs', 'gsgs-truncated', 'gsgs-printed', 'rjpo', 'po', 'cds', 'fourier'])
    .default('gsgs')
    .describe('How images are drawn from the posterior. The default is exact; the others are for study.'),
  directions: z
    .union([z.literal('auto'), whole(1, 100000, DIRECTIONS_ERROR)], { error: DIRECTIONS_ERROR })
    .default('auto')
    .describe('Conjugate directions in each draw (N_D), or auto.'),
  perturbation: oneOf(['precision', 'white'])
    .default('precision')
    .describe('The law of the noise that drives each draw. Only precision is exact.'),
  perturbEvery: z
    .union([whole(1, 1e9, SCHEDULE_ERROR), oneOf(['once', 'never'])], { error: SCHEDULE_ERROR })
    .default(1)
    .describe('Add that noise only every so many sweeps, once, or never. Only 1 is exact.'),
  samples: whole(1, 1e7).optional().describe('Sweeps to keep, over all chains. The preset chooses by default.'),
  burnIn: whole(0, 1e7).optional().describe('Sweeps to drop at the start of each chain.'),
  chains: whole(1, 64).optional().describe('Independent chains. Several let the diagnostics compare them.'),
  maxSeconds: between(0.1, 1e7).optional().describe('Stop sampling after this many seconds.'),
  targetError: between(0.001, 1)
    .optional()
    .describe("Sample until the uncertainty map's own relative error is below this, such as 0.05."),
  gammaNShape: between(0, 1e12).default(0).describe('Shape of the Gamma prior on the noise precision γn.'),
  gammaNRate: between(0, 1e30).default(0).describe('Rate of the Gamma prior on the noise precision γn.'),
  gammaXShape: between(0, 1e12).default(0).describe('Shape of the Gamma prior on the image precision γx.'),
  gammaXRate: between(0, 1e30).default(0).describe('Rate of the Gamma prior on the image precision γx.'),
  seed: whole(0, 2 ** 32 - 1)
    .default(1)
    .describe('The same seed gives the same images, whatever the number of threads.'),
  threads: whole(1, 256).optional().describe('Worker threads. One for each processor core by default.'),
});

export type Settings = z.output<typeof settingsSchema>;
export type SettingsInput = z.input<typeof settingsSchema>;

/** Fills in the defaults. `label` spells a setting's name as the user knows it, such as `--burn-in`. */
export function resolveSettings(
  input: unknown = {},
  label: (name: string) => string = (name) => `The setting ${name}`,
): Settings {
  const parsed = settingsSchema.safeParse(input);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue.code === 'unrecognized_keys') throw new InputError(`${label(issue.keys[0])} does not exist.`);
  if (issue.path.length === 0) throw new InputError('The settings must be an object of names and values.');
  const name = String(issue.path[0]);
  const given = JSON.stringify((input as Record<string, unknown>)[name]);
  throw new InputError(`${label(name)} ${issue.message}, not ${given}.`);
}
