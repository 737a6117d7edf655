// The few attributes of OME-XML that say which page is which, and when it was taken.

import { Unreadable } from '../../file-errors.ts';
import type { Axis } from '../axes.ts';
import { parseInstant, secondsIn } from '../clock.ts';
import { axisOf, type Description, inMicrometres } from './description-parts.ts';

function attribute(xml: string, key: string): string | undefined {
  return new RegExp(`\\s${key}\\s*=\\s*["']([^"']*)`).exec(xml)?.[1];
}

/** An element's place among the images, from its attributes such as FirstZ or TheZ. */
function imageNamed(tag: string, prefix: string, order: string, axes: readonly Axis[]): number {
  return axes.reduceRight(
    (image, { size }, axis) => image * size + Number(attribute(tag, prefix + order[axis]) ?? 0),
    0,
  );
}

function secondsInAttribute(tag: string, key: string): number {
  return Number(attribute(tag, key)) * secondsIn(attribute(tag, `${key}Unit`) ?? 's');
}

function planeTimes(body: string, order: string, axes: readonly Axis[]): Description['timeOf'] {
  const planes = body.match(/<(?:\w+:)?Plane\s[^<>]*/g) ?? [];
  return new Map(planes.map((tag) => [imageNamed(tag, 'The', order, axes), secondsInAttribute(tag, 'DeltaT')]));
}

/** Follows the TiffData elements that point into this file. Undefined if there are none at all. */
function mapOmePages(
  xml: string,
  body: string,
  order: string,
  axes: readonly Axis[],
  name: string,
  pageCount: number,
): Description['pageOf'] {
  const blocks = body
    .split(/<(?:\w+:)?TiffData\b/)
    .slice(1)
    .map((text) => {
      const [, uuidTag = '', uuid] = /<(?:\w+:)?UUID\b([^<>]*)>([^<]*)/.exec(text) ?? [];
      return { tag: text.slice(0, text.indexOf('>')), uuid: uuid?.trim(), file: attribute(uuidTag, 'FileName') };
    });
  if (blocks.length === 0) return undefined;
  const ownUuid = attribute(/<(?:\w+:)?OME\s[^<>]*/.exec(xml)?.[0] ?? '', 'UUID');
  const isOneFile = new Set(blocks.map(({ uuid, file }) => uuid ?? file)).size === 1;
  const pageOf = new Map<number, number>();
  let unclaimed = pageCount;
  for (const { tag, uuid, file } of blocks) {
    if (!isOneFile && uuid !== undefined && (ownUuid ? uuid !== ownUuid : file !== name)) continue;
    const first = imageNamed(tag, 'First', order, axes);
    const page = attribute(tag, 'IFD');
    const planes = Math.min(unclaimed, Number(attribute(tag, 'PlaneCount') ?? (page === undefined ? pageCount : 1)));
    for (let plane = 0; plane < planes; plane++, unclaimed--) pageOf.set(first + plane, Number(page ?? 0) + plane);
  }
  return pageOf;
}

export function describeOme(xml: string, name: string, pageCount: number): Description {
  const images = [...xml.matchAll(/<(?:\w+:)?Pixels\s[^<>]*>/g)];
  const described = images.map(({ 0: pixels, index }, image): Description => {
    const body = xml.slice(index, images[image + 1]?.index);
    const [, order] = /^XY(ZCT|ZTC|CZT|CTZ|TZC|TCZ)$/.exec(attribute(pixels, 'DimensionOrder') ?? '') ?? [];
    if (!order) throw new Unreadable('the description of its axes is damaged');
    // SizeC counts samples, and the three of an RGB image share one page.
    const samplesInPage = Number(attribute(body, 'SamplesPerPixel') ?? 1);
    const axes = [...order].map((letter) => {
      const size = Number(attribute(pixels, `Size${letter}`));
      return axisOf(letter, letter === 'C' ? Math.ceil(size / samplesInPage) : size);
    });
    const [width, height] = ['X', 'Y'].map((side) => Number(attribute(pixels, `PhysicalSize${side}`)));
    const pixelSize = inMicrometres(width, height || width, attribute(pixels, 'PhysicalSizeXUnit') ?? 'µm');
    const before = xml.slice(images[image - 1]?.index, index);
    return {
      axes,
      pixelSize,
      pageOf: mapOmePages(xml, body, order, axes, name, pageCount),
      interval: secondsInAttribute(pixels, 'TimeIncrement'),
      timeOf: planeTimes(body, order, axes),
      start: parseInstant(/AcquisitionDate>([^<]*)/.exec(before)?.[1]),
    };
  });
  const own = described.filter(({ pageOf }) => pageOf?.size !== 0);
  if (own.length === 0) return { hasUnknownAxes: pageCount > 1 };
  const warning = `${name} holds ${own.length} separate images (positions or series), and only the first was read.`;
  return { ...own[0], warnings: own.length > 1 ? [warning] : [] };
}
