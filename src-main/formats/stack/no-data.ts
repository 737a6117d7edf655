// Values that stand for "not measured", in files that do not say so.

import { PixelFlag } from '../../../src-core/image/stack.ts';
import type { Raster } from '../raster.ts';
import type { FrameSource } from '../readers/frame-source.ts';
import { flagZeroFill } from './zero-fill.ts';

const USUAL_MARKS = [-999, -999.9, -9999, -9999.9, -99999, -999999, -32767, -32768, -(2 ** 31), -1e20, -1e30]
  .concat([9999, 99999, 999999, 1e20, 1e30, 1e36, 9.969209968386869e36])
  .map(Math.fround);
/** A mark lies at least this share of the other values' range away from them. A bright value must lie further. */
const [LEAST_GAP_BELOW, LEAST_GAP_ABOVE] = [0.2, 2];
/** Another extreme is worth a warning if it fills this share of a frame. */
const NOTABLE_SHARE = 0.002;

const ZERO_FILL =
  'Areas of exact zeros that end abruptly were taken as missing: they are a fill, as beyond a swath, and not a dark scene.';

interface NoData {
  readonly raster: Raster;
  readonly warning?: string;
}

interface Extreme {
  readonly value: number;
  readonly count: number;
  /** From it to the nearest other value, over the range of those. */
  readonly gap: number;
}

/** `side` is −1 for the least value, and 1 for the greatest. */
function extremeOf({ samples, flags, channels }: Raster, side: number): Extreme {
  let end = Number.NEGATIVE_INFINITY;
  let next = end;
  let far = Number.POSITIVE_INFINITY;
  let count = 0;
  for (let at = 0; at < samples.length; at++) {
    const value = side * samples[at];
    if (value < next && value > far) continue;
    if (!(Math.abs(value) < 1e38) || flags?.[Math.floor(at / channels)] === PixelFlag.missing) continue;
    if (value > end) {
      next = end;
      end = value;
      count = 1;
    } else if (value === end) count++;
    else if (value > next) next = value;
    if (value < far) far = value;
  }
  return { value: side * end, count, gap: next > far ? (end - next) / (next - far) : 0 };
}

function withoutValue(raster: Raster, value: number): Raster {
  const { samples, channels, width, height } = raster;
  const flags = raster.flags ?? new Uint8Array(width * height);
  for (let at = 0; at < samples.length; at++)
    if (samples[at] === value) flags[Math.floor(at / channels)] = PixelFlag.missing;
  return { ...raster, flags };
}

/** A usual mark that lies far from all else is taken as missing. Any other such value is only pointed out. */
function findMark(raster: Raster, isMap: boolean): NoData {
  const { samples, development } = raster;
  const isSigned = samples instanceof Float32Array || samples instanceof Int16Array;
  if (development || !(isSigned || isMap)) return { raster };
  for (const side of [-1, 1]) {
    const { value, count, gap } = extremeOf(raster, side);
    const shown = Number(value.toPrecision(7));
    if (USUAL_MARKS.includes(value) && value * side > 0 && gap > (side < 0 ? LEAST_GAP_BELOW : LEAST_GAP_ABOVE)) {
      const warning = `Pixels of value ${shown} were taken as missing: it is a usual mark for no data, and far from all other values.`;
      return { raster: withoutValue(raster, value), warning };
    }
    if (gap > 1 && count > Math.max(8, NOTABLE_SHARE * samples.length)) {
      const warning = `Many pixels have the value ${shown}, far from all others. If it stands for no data, tag it so or leave them out with --masks.`;
      return { raster, warning };
    }
  }
  return { raster };
}

/** In photographs and recordings, black is a colour. */
export function findNoData(raster: Raster, { metadata, isVideo }: FrameSource): NoData {
  const isMap = Boolean(metadata?.geoTags ?? metadata?.bandUnits);
  const mayBeFilled = isMap || (raster.bits > 8 && !raster.development && !isVideo);
  const flags = mayBeFilled ? flagZeroFill(raster, isMap) : undefined;
  const marked = findMark(flags ? { ...raster, flags } : raster, isMap);
  return flags && !marked.warning ? { ...marked, warning: ZERO_FILL } : marked;
}
