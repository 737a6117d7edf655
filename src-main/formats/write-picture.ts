import type { Picture } from '../../src-core/image/picture.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { type FileContent, writeAtomically } from './atomic-file.ts';
import { encodeFits } from './writers/fits.ts';
import { imageOfPicture, type OutputImage } from './writers/output-image.ts';
import { encodePng } from './writers/png.ts';
import { encodeTiff } from './writers/tiff.ts';

export interface PictureFormat {
  readonly format: 'tiff' | 'png' | 'fits';
  /** 32 is float. */
  readonly bits: 8 | 16 | 32;
}

export function encodeImage(image: OutputImage, format: PictureFormat['format']): FileContent {
  if (format === 'png' && image.bits === 32) {
    throw new InputError('PNG cannot hold float values: choose 8 or 16 bits, or TIFF or FITS.');
  }
  return { tiff: encodeTiff, png: encodePng, fits: encodeFits }[format](image);
}

/** Writes the values unscaled: at 8 or 16 bits they are rounded and clipped. */
export async function writePicture(path: string, picture: Picture, { format, bits }: PictureFormat): Promise<void> {
  await writeAtomically(path, encodeImage(imageOfPicture(picture, bits), format));
}
