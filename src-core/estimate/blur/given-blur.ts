import type { ImagingModel } from '../../model/imaging-model.ts';
import { withBlur } from '../../model/imaging-model.ts';
import { blurWidth, widenedShape } from '../../model/optics/blur-shape.ts';
import { airyWidth, varianceOf } from '../../model/optics/optics.ts';
import { InputError } from '../../numeric/input-error.ts';
import type { Job } from '../../register/job.ts';
import type { BlurChoice } from '../../settings/values.ts';
import { parseBlur, WIDEST_OPTICS } from '../../settings/values.ts';

/** The blur that the settings ask for, with a microscope's figures as its Airy pattern. It throws if they conflict. */
export function chosenBlur({ settings, stack }: Job): BlurChoice {
  const { psf, numericalAperture, wavelength } = settings;
  if (numericalAperture === undefined && wavelength === undefined) return parseBlur(psf);
  if (psf !== 'auto') throw new InputError(`Give either the blur (${psf}) or the microscope's figures, and not both.`);
  if (numericalAperture === undefined || wavelength === undefined) {
    throw new InputError("A microscope's blur needs both the numerical aperture and the wavelength.");
  }
  const pixelSize = settings.pixelSize ?? stack.metadata.pixelSize?.[0];
  if (pixelSize === undefined) {
    throw new InputError(
      `${stack.name} does not say how large its pixels are: give the pixel size in the specimen, in micrometres.`,
    );
  }
  const width = airyWidth(numericalAperture, wavelength, pixelSize);
  if (width > WIDEST_OPTICS) {
    throw new InputError(
      `The microscope's figures give a blur ${width.toFixed(1)} pixels wide, and at most ${WIDEST_OPTICS} can be undone. Check that the pixel size (${pixelSize}) is in micrometres, or bin the frames.`,
    );
  }
  return { kind: 'airy', width };
}

/**
 * The scene with a share of its blur undone. Past the whole of it, the scene's own softness is undone too. What is left
 * in, or overdone, widens the intervals.
 */
export function withDeblur(model: ImagingModel, share: number): ImagingModel {
  const { scale } = model;
  const { optics, shapes, deviation, softness } = model.blur;
  const ofOptics = optics ? scale ** 2 * varianceOf(optics) : blurWidth(shapes[0]) ** 2 - (scale ** 2 - 1) / 12;
  const variance = Math.max(0, ofOptics);
  // Less is had by softening the result: a smaller disc would have its blind frequencies in the wrong places, and ring.
  if (share <= 1) return withBlur(model, { retained: (1 - share) * variance });
  return withBlur(model, {
    shapes: shapes.map((shape) => widenedShape(shape, (share - 1) * variance)),
    softness: (2 - share) * softness,
    deviation: Math.hypot(deviation, (share - 1) * (variance + softness)),
  });
}
