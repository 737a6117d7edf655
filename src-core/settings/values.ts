// What the settings' text values mean. The worker threads need these, and should not pay for building the schema.

import type { Rectangle } from '../image/picture.ts';
import type { Size } from '../image/regions.ts';
import { InputError } from '../numeric/input-error.ts';

export type BlurChoice =
  | { readonly kind: 'auto' }
  | { readonly kind: 'gaussian'; readonly sigma: number }
  | { readonly kind: 'oval'; readonly along: number; readonly across: number; readonly degrees: number }
  | { readonly kind: 'disc'; readonly radius: number; readonly sigma: number }
  | { readonly kind: 'airy'; readonly width: number }
  | { readonly kind: 'box'; readonly width: number }
  | { readonly kind: 'file'; readonly path: string };

/** In frame pixels: the greatest radius of a disc, and the greatest width of an Airy pattern. */
export const WIDEST_OPTICS = 8;

/** A number that is missing, wrong or one too many makes the first NaN. */
export function parseBlur(psf: string): BlurChoice {
  if (psf === 'auto') return { kind: 'auto' };
  const [, kind, list = ''] = /^(gaussian|box|(?:oval|disc|airy)(?=:))(?::(.*))?$/.exec(psf) ?? [];
  const values = list.split(',').map((word) => (word.trim() ? Number(word) : Number.NaN));
  const first = (least: number, most: number): number =>
    values.length >= least && values.length <= most && values.every(Number.isFinite) ? values[0] : Number.NaN;
  switch (kind) {
    case 'gaussian':
      return { kind, sigma: first(1, 1) };
    case 'oval':
      return { kind, along: first(2, 3), across: values[1], degrees: values[2] ?? 0 };
    case 'disc':
      return { kind, radius: first(1, 2), sigma: values[1] ?? 0 };
    case 'airy':
    case 'box':
      return { kind, width: first(1, 1) };
    default:
      return { kind: 'file', path: psf };
  }
}

export function parseRegion(roi: string): Rectangle {
  const [x, y, width, height] = roi.split(',').map(Number);
  return { x, y, width, height };
}

export function formatRegion({ x, y, width, height }: Rectangle): string {
  return `${x},${y},${width},${height}`;
}

/** Frame numbers from 1, both ends included. `5-` runs to the end. */
export function parseFrameRange(frames: string): { first: number; last: number } {
  const [first, last] = frames.split('-');
  return { first: Number(first), last: last === '' ? Number.POSITIVE_INFINITY : Number(last ?? first) };
}

/** How many of `total` frames the `keep` setting asks for. */
export function keptCount(keep: number | string, total: number): number {
  const wanted = typeof keep === 'number' ? keep : Math.round((Number.parseFloat(keep) / 100) * total);
  return Math.min(total, Math.max(1, wanted));
}

/** Throws unless the `roi` setting's region, counted from `origin`, lies within frames of this size. */
export function regionWithin(roi: string, { width, height }: Size, [left, top]: readonly number[] = [0, 0]): Rectangle {
  const asked = parseRegion(roi);
  const region = { ...asked, x: asked.x - left, y: asked.y - top };
  if (region.x < 0 || region.y < 0 || region.x + region.width > width || region.y + region.height > height) {
    throw new InputError(`The region ${roi} reaches outside the frames, which are ${width}×${height} pixels.`);
  }
  return region;
}
