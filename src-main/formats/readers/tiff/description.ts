// The axes and pixel size that ImageJ, OME and tifffile put in a TIFF's description.

import { basename } from 'node:path';
import { Unreadable } from '../../file-errors.ts';
import { Tag } from '../../tiff-tags.ts';
import type { Axis } from '../axes.ts';
import { secondsIn } from '../clock.ts';
import { axisOf, type Description, inMicrometres } from './description-parts.ts';
import type { Directory } from './directory.ts';
import { describeMetaMorph, describeScanImage, isScanImage } from './microscopes.ts';
import { describeOme } from './ome.ts';

function describeImageJ(text: string, directory: Directory, name: string, pageCount: number): Description {
  const fields = new Map(text.split('\n').map((line) => line.trim().split('=', 2) as [string, string]));
  const [width, height] = [Tag.xResolution, Tag.yResolution].map((tag) => 1 / directory.number(tag));
  const isSigned = Number(fields.get('c0')) === -32768 && Number(fields.get('c1')) === 1;
  const common = {
    isImageJ: true,
    pixelSize: inMicrometres(width, height, fields.get('unit')),
    interval: Number(fields.get('finterval')) * secondsIn(fields.get('tunit') ?? 's'),
    offset: isSigned ? -32768 : 0,
  };
  const axes = [
    axisOf('C', fields.get('channels')),
    axisOf('Z', fields.get('slices')),
    axisOf('T', fields.get('frames')),
  ];
  const images = axisOf('T', fields.get('images'));
  const [channels, slices, frames] = axes.map(({ size }) => size);
  // Programs that append pages leave the description as it was.
  const atLeast = (stated: number, pagesInEach: number = 1): Axis =>
    axisOf('T', Math.max(stated, Math.floor(pageCount / pagesInEach)));
  if (channels * slices * frames === 1) return { ...common, axes: [atLeast(images.size)] };
  // ImageJ calls the images of every plain stack slices, even a film's. A real z-stack has a spacing.
  const isPlainStack = channels * frames === 1 && !fields.has('spacing') && !fields.has('hyperstack');
  if (!isPlainStack) return { ...common, axes: [axes[0], axes[1], atLeast(frames, channels * slices)] };
  const warning = `${name} is a plain ImageJ stack, so its ${atLeast(slices).size} slices were read as frames in time. If they are z-planes, this result mixes depths.`;
  return { ...common, axes: [atLeast(slices)], warnings: [warning] };
}

/** tifffile records the shape of the array that it saved, and sometimes a letter for each axis. */
function describeArray(text: string, directory: Directory): Description {
  const shape = /"shape": *\[([\d, ]+)\]/.exec(text)?.[1].split(',') ?? [];
  const letters = /"axes": *"(\w+)"/.exec(text)?.[1].toUpperCase() ?? '';
  const pageAxes = shape.slice(0, directory.number(Tag.samplesPerPixel, 1) > 1 ? -3 : -2);
  const axes = pageAxes.map((size, index) => axisOf(letters[index], size)).filter(({ size }) => size > 1);
  const isUnlisted = /"truncated": *true/.test(text);
  const ofSamples = /[TCZ](?=YX$)/.exec(letters.slice(pageAxes.length))?.[0];
  const common = {
    isUnlisted,
    isArray: shape.length > 0 && !letters.includes('S'),
    sampleKind: ofSamples ? axisOf(ofSamples).kind : undefined,
  };
  // Unnamed axes are taken in the usual order: time, then z, then channels.
  if (axes.filter(({ kind }) => kind === 'time').length > 1) {
    if (axes.length > 3) throw new Unreadable('it has more axes than time, z and channels; save one series from it');
    const usual = axes.length === 2 ? 'TC' : 'TZC';
    return { ...common, axes: axes.map(({ size }, index) => axisOf(usual[index], size)).reverse() };
  }
  return isUnlisted || axes.some(({ kind }) => kind !== 'time') ? { ...common, axes: axes.reverse() } : common;
}

export function readDescription(path: string, directory: Directory, pageCount: number): Description {
  const text = directory.text(Tag.description);
  const settings = `${directory.text(Tag.software)}\n${text}`.replaceAll('\r', '\n');
  let described: Description = {};
  if (/<(\w+:)?OME[\s>]/.test(text)) described = describeOme(text, basename(path), pageCount);
  else if (/^(ImageJ|SCIFIO)=/.test(text)) described = describeImageJ(text, directory, basename(path), pageCount);
  else if (directory.has(Tag.metaMorphPlanes) && pageCount === 1) described = describeMetaMorph(directory);
  else if (isScanImage(settings)) described = describeScanImage(settings, pageCount);
  else if (text.startsWith('{')) described = describeArray(text, directory);
  else if (directory.has(Tag.zeissInfo)) described = { hasUnknownAxes: pageCount > 1 };
  return { ...described, isFromMicroscope: Object.keys(described).length > 0 && !text.startsWith('{') };
}
