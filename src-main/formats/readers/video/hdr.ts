// Whether a video is HDR, from its tags, and how its signal then becomes light.

import type { Development } from '../../../../src-core/image/development.ts';
import type { HdrCurve } from '../../../../src-core/image/hdr-curves.ts';

/** Under FFmpeg's names. Dolby Vision's is the kind of video that its base layer is on its own. */
export interface ColourTags {
  readonly transfer: string;
  readonly primaries: string;
  readonly matrix: string;
  readonly dolbyBase: string;
}

const CURVES: Record<string, HdrCurve | undefined> = { 'arib-std-b67': 'HLG', smpte2084: 'PQ' };
const DOLBY_BASES: Record<string, HdrCurve | undefined> = { 1: 'PQ', 4: 'HLG', 6: 'PQ' };
const NO_BASE = '0';

/** FFmpeg widens a signal of 1 to 255 · 256, as it would one of 8 bits. */
const FULL_SIGNAL = { 8: 255, 16: 65_280 };

const BT2020_TO_SRGB = [
  [1.660491, -0.587641, -0.07285],
  [-0.12455, 1.1329, -0.00835],
  [-0.018151, -0.100579, 1.11873],
];
const TO_SRGB: Record<string, Development['toSrgb'] | undefined> = {
  bt709: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
  smpte432: [
    [1.22494, -0.22494, 0],
    [-0.042057, 1.042057, 0],
    [-0.019638, -0.078636, 1.098274],
  ],
};

/** Such a file's colours are Dolby's own, and mean nothing without the reshaping that each frame carries. */
export function isDolbyAlone({ dolbyBase }: ColourTags): boolean {
  return dolbyBase === NO_BASE;
}

export function hdrCurveOf(tags: ColourTags): HdrCurve | undefined {
  return isDolbyAlone(tags) ? undefined : (CURVES[tags.transfer] ?? DOLBY_BASES[tags.dolbyBase]);
}

/** Undefined for ordinary video. */
export function hdrDevelopment(tags: ColourTags, bits: 8 | 16): Development | undefined {
  const curve = hdrCurveOf(tags);
  return (
    curve && { white: FULL_SIGNAL[bits], balance: [1, 1, 1], toSrgb: TO_SRGB[tags.primaries] ?? BT2020_TO_SRGB, curve }
  );
}
