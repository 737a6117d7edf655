// Whether the samples of a page's pixel are its colours, bands to choose from, or frames that were saved as colours.

import { Photometric, Tag } from '../../tiff-tags.ts';
import type { Axis } from '../axes.ts';
import type { AxisChoice } from '../frame-source.ts';
import type { Description } from './description-parts.ts';
import type { Directory } from './directory.ts';
import { countBands } from './page.ts';
import type { SampleLayout } from './samples.ts';

const PLANAR = 2;

/** Its size is 1 where the samples make one picture. `doubt` is a clause about the file. */
export function sampleAxisOf(
  directory: Directory,
  layout: SampleLayout,
  { isArray, sampleKind, axes = [] }: Description,
  pageCount: number,
  { channel = 1, frames, isAlone }: AxisChoice,
): Axis & { readonly doubt?: string } {
  const { stride } = layout;
  const bands = countBands(directory, layout);
  if (stride === 1 || axes.some(({ kind, size }) => kind === 'channel' && size > 1))
    return { kind: 'channel', size: bands };
  if (sampleKind && (sampleKind === 'channel' ? stride !== 3 : pageCount === 1))
    return { kind: sampleKind, size: stride };
  const isRgb = directory.number(Tag.photometric) === Photometric.rgb;
  // tifffile takes an axis of three or four for colours, whatever it holds.
  const mayBeFrames = isRgb && isArray && isAlone && pageCount === 1;
  if (mayBeFrames && frames !== undefined) return { kind: 'time', size: stride };
  const isFurtherBand = channel > (isRgb ? 3 : bands) && channel <= stride;
  if (isFurtherBand) return { kind: 'channel', size: stride };
  const isDoubtful = mayBeFrames && directory.number(Tag.planarConfiguration) === PLANAR;
  const doubt = `was read as one colour picture. If its ${stride} planes are frames, give --frames 1-`;
  return { kind: 'channel', size: bands, ...(isDoubtful && { doubt }) };
}
