import { colourMapTable } from '../../src-core/image/colour-map.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import { loadSharp } from '../formats/sharp.ts';
import { colourMapImage } from '../formats/writers/colour-map-image.ts';

export type Range = readonly [low: number, high: number];

const LARGEST_SIDE = 640;
const STRAY_SHARE = 0.002;
const VALUES_SURVEYED = 100_000;

/** The values between which all the pictures lie, but for a few stray pixels. */
export function commonRange(pictures: readonly Picture[]): Range {
  const ends = pictures.flatMap(({ data }) => {
    // An odd step visits every column and channel.
    const step = 6 * Math.floor(data.length / VALUES_SURVEYED / 6) + 1;
    const values = data.filter((value, index) => index % step === 0 && Number.isFinite(value)).sort();
    const skipped = Math.floor(STRAY_SHARE * values.length);
    return values.length > 0 ? [values[skipped], values[values.length - 1 - skipped]] : [];
  });
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 1];
}

async function dataUrl(bytes: Uint8Array | Uint8ClampedArray, raw: Omit<Picture, 'data'>): Promise<string> {
  const sharp = await loadSharp();
  const png = await sharp(bytes, { raw, limitInputPixels: false })
    .resize(LARGEST_SIDE, LARGEST_SIDE, { fit: 'inside', withoutEnlargement: true })
    .png()
    .toBuffer();
  return `data:image/png;base64,${png.toString('base64')}`;
}

export function meanThumbnail({ width, height, channels, data }: Picture, [low, high]: Range): Promise<string> {
  const levels = new Uint8ClampedArray(data.map((value) => (255 * (value - low)) / (high - low || 1)));
  return dataUrl(levels, { width, height, channels });
}

export function stdThumbnail(std: Picture, top: number): Promise<string> {
  const { width, height, rows } = colourMapImage(std, top, false);
  return dataUrl(rows(0, height) as Uint8Array, { width, height, channels: 3 });
}

/** The colour map itself, from left to right. */
export function colourBar(): Promise<string> {
  return dataUrl(colourMapTable(), { width: 256, height: 1, channels: 3 });
}
