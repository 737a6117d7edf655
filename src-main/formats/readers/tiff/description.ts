// The axes and pixel size that ImageJ, OME and tifffile put in a TIFF's description.

import { basename } from 'node:path';
import type { StackMetadata } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import { Tag } from '../../tiff-tags.ts';
import type { Axis } from '../axes.ts';
import { pixelSizeFromDensity } from '../frame-source.ts';
import type { Directory } from './directory.ts';

export interface Description {
  /** From the one that varies fastest. Absent when the pages are a plain series. */
  readonly axes?: readonly Axis[];
  readonly pixelSize?: StackMetadata['pixelSize'];
  readonly isImageJ?: boolean;
  /** ImageJ stores signed 16-bit values as unsigned ones, with this to add. */
  readonly offset?: number;
  readonly warnings?: readonly string[];
}

const MICROMETRES_IN = new Map([
  ...['um', 'µm', 'μm', '\\u00b5m', '&#181;m', '&#xb5;m', 'micron', 'microns'].map((unit) => [unit, 1] as const),
  ...Object.entries({ pm: 1e-6, å: 1e-4, nm: 1e-3, mm: 1e3, cm: 1e4, m: 1e6, meter: 1e6, inch: 25400, in: 25400 }),
]);
const AXIS_KINDS: Readonly<Record<string, Axis['kind']>> = { C: 'channel', E: 'channel', Z: 'plane' };

function inMicrometres(width: number, height: number, unit: string = ''): StackMetadata['pixelSize'] {
  const factor = MICROMETRES_IN.get(unit.toLowerCase()) ?? Number.NaN;
  const size = [width * factor, height * factor] as const;
  return size.every((side) => Number.isFinite(side) && side > 0) ? size : undefined;
}

function axisOf(letter: string, stated: unknown = 1): Axis {
  const size = Number(stated);
  if (!Number.isSafeInteger(size) || size < 1) throw new Unreadable('the description of its axes is damaged');
  return { kind: AXIS_KINDS[letter] ?? 'time', size };
}

function describeImageJ(text: string, directory: Directory, name: string): Description {
  const fields = new Map(text.split('\n').map((line) => line.trim().split('=', 2) as [string, string]));
  const [width, height] = [Tag.xResolution, Tag.yResolution].map((tag) => 1 / directory.number(tag));
  const isSigned = Number(fields.get('c0')) === -32768 && Number(fields.get('c1')) === 1;
  const common = {
    isImageJ: true,
    pixelSize: inMicrometres(width, height, fields.get('unit')),
    offset: isSigned ? -32768 : 0,
  };
  const axes = [
    axisOf('C', fields.get('channels')),
    axisOf('Z', fields.get('slices')),
    axisOf('T', fields.get('frames')),
  ];
  const images = axisOf('T', fields.get('images'));
  const [channels, slices, frames] = axes.map(({ size }) => size);
  if (channels * slices * frames === 1) return { ...common, axes: images.size > 1 ? [images] : undefined };
  // ImageJ calls the images of every plain stack slices, even a film's. A real z-stack has a spacing.
  const isPlainStack = channels * frames === 1 && !fields.has('spacing') && !fields.has('hyperstack');
  if (!isPlainStack) return { ...common, axes };
  const warning = `${name} is a plain ImageJ stack, so its ${slices} slices were read as frames in time. If they are z-planes, this result mixes depths.`;
  return { ...common, axes: [axisOf('T', slices)], warnings: [warning] };
}

function describeOme(xml: string, name: string): Description {
  const images = [...xml.matchAll(/<(?:\w+:)?Pixels\s[^<>]*>/g)];
  if (images.length === 0) {
    throw new Unreadable('its OME axes are described in another file; save the series as one OME-TIFF or ImageJ TIFF');
  }
  const attribute = (element: string, key: string): string | undefined =>
    new RegExp(`\\s${key}\\s*=\\s*["']([^"']*)`).exec(element)?.[1];
  const [pixels] = images[0];
  const body = xml.slice(images[0].index, images[1]?.index);
  const order = attribute(pixels, 'DimensionOrder') ?? '';
  if (!/^XY(ZCT|ZTC|CZT|CTZ|TZC|TCZ)$/.test(order)) throw new Unreadable('the description of its axes is damaged');
  // SizeC counts samples, and the three of an RGB image share one page.
  const samplesInPage = Number(attribute(body, 'SamplesPerPixel') ?? 1);
  const axes = [...order.slice(2)].map((letter) => {
    const size = Number(attribute(pixels, `Size${letter}`));
    return axisOf(letter, letter === 'C' ? Math.ceil(size / samplesInPage) : size);
  });
  const [width, height] = ['X', 'Y'].map((side) => Number(attribute(pixels, `PhysicalSize${side}`)));
  const warning = `${name} holds ${images.length} separate images (positions or series), and only the first was read.`;
  return {
    axes,
    pixelSize: inMicrometres(width, height || width, attribute(pixels, 'PhysicalSizeXUnit') ?? 'µm'),
    warnings: images.length > 1 ? [warning] : [],
  };
}

/** tifffile records the shape of the array that it saved, and sometimes a letter for each axis. */
function describeArray(text: string, directory: Directory): Description {
  const shape = /"shape": *\[([\d, ]+)\]/.exec(text)?.[1].split(',') ?? [];
  const letters = /"axes": *"(\w+)"/.exec(text)?.[1].toUpperCase() ?? '';
  const pageAxes = shape.slice(0, directory.number(Tag.samplesPerPixel, 1) > 1 ? -3 : -2);
  const axes = pageAxes.map((size, index) => axisOf(letters[index], size)).filter(({ size }) => size > 1);
  // Unnamed axes are taken in the usual order: time, then z, then channels.
  if (axes.filter(({ kind }) => kind === 'time').length > 1) {
    if (axes.length > 3) throw new Unreadable('it has more axes than time, z and channels; save one series from it');
    const usual = axes.length === 2 ? 'TC' : 'TZC';
    return { axes: axes.map(({ size }, index) => axisOf(usual[index], size)).reverse() };
  }
  return axes.some(({ kind }) => kind !== 'time') ? { axes: axes.reverse() } : {};
}

export function readDescription(path: string, directory: Directory): Description {
  const bytes = directory.bytes(Tag.description) ?? Buffer.alloc(0);
  const utf8 = bytes.toString('utf8');
  const text = (utf8.includes('\ufffd') ? bytes.toString('latin1') : utf8).split('\0')[0];
  let described: Description = {};
  if (/<(\w+:)?OME[\s>]/.test(text)) described = describeOme(text, basename(path));
  else if (/^(ImageJ|SCIFIO)=/.test(text)) described = describeImageJ(text, directory, basename(path));
  else if (text.startsWith('{')) described = describeArray(text, directory);
  const unitsInInch = [0, 0, 1, 2.54][directory.number(Tag.resolutionUnit, 2)];
  const [across, down] = [Tag.xResolution, Tag.yResolution].map((tag) => directory.number(tag) * unitsInInch);
  return { ...described, pixelSize: described.pixelSize ?? pixelSizeFromDensity(across, down) };
}
