// The mean or the deviation as a file of untouched values.

import type { Picture } from '../../../src-core/image/picture.ts';
import type { FileContent } from '../../formats/atomic-file.ts';
import { type ExportOptions, integerScaling, resultImage } from '../../formats/export-picture.ts';
import { encodeImage } from '../../formats/write-picture.ts';
import type { ExportedFile } from '../../protocol/requests.ts';

export interface DataFile extends Pick<ExportedFile, 'scaling' | 'range' | 'missing'> {
  encode(): FileContent;
}

function survey({ data }: Picture): { low: number; high: number; hasGaps: boolean } {
  let [low, high, hasGaps] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, false];
  for (let at = 0; at < data.length; at++) {
    if (data[at] < low) low = data[at];
    if (data[at] > high) high = data[at];
    hasGaps ||= Number.isNaN(data[at]);
  }
  return high > low ? { low, high, hasGaps } : { low: 0, high: Math.max(high, 0) || 1, hasGaps };
}

export function planDataFile(picture: Picture, options: ExportOptions): DataFile {
  const { low, high, hasGaps } = survey(picture);
  const top = 2 ** options.bits - 1;
  if (!hasGaps || options.kind === 'mean' || options.bits === 32) {
    const scaling = integerScaling(picture, options);
    const encode = (): FileContent => encodeImage(resultImage(picture, options, scaling), options.format);
    if (options.bits === 32) return { encode, range: [low, high], ...(hasGaps && { missing: 'NaN' }) };
    return { encode, scaling, range: [scaling.offset, scaling.offset + top * scaling.unitsPerLevel] };
  }
  // Zero would read as perfectly known. The top level is kept for these places, and reads as the least known.
  const scaling = { unitsPerLevel: high / (top - 1), offset: 0 };
  const encode = (): FileContent => {
    const data = picture.data.map((value) => (Number.isNaN(value) ? Number.POSITIVE_INFINITY : value));
    const image = resultImage({ ...picture, data }, options, scaling);
    const description = image.description?.replace('{', `{"missingLevel":${top},`);
    return encodeImage({ ...image, description }, options.format);
  };
  return { encode, scaling, range: [0, top * scaling.unitsPerLevel], missing: top };
}
