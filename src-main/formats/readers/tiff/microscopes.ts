// The axes that MetaMorph and ScanImage record, each in a way of its own.

import { Tag } from '../../tiff-tags.ts';
import { axisOf, type Description } from './description-parts.ts';
import type { Directory } from './directory.ts';

/** One directory serves all planes. A tag has an entry for each, which starts with its distance in z. */
export function describeMetaMorph(directory: Directory): Description {
  const count = directory.count(Tag.metaMorphPlanes);
  const wavelengths = directory.numbers(Tag.metaMorphWavelengths).map((wavelength) => wavelength || 0);
  const channels = new Set(wavelengths).size || 1;
  const isDepth = Boolean(directory.number(Tag.metaMorphPlanes));
  const [channel, other] = [axisOf('C', channels), axisOf(isDepth ? 'Z' : 'T', Math.floor(count / channels))];
  return { isUnlisted: true, axes: wavelengths[0] === wavelengths[1] ? [other, channel] : [channel, other] };
}

export function isScanImage(text: string): boolean {
  return /^(scanimage\.)?SI\d?\.\w|^state\.acq\./m.test(text);
}

/** `text` holds MATLAB assignments, whose names have changed from version to version. */
export function describeScanImage(text: string, pageCount: number): Description {
  const setting = (name: string): string | undefined => new RegExp(`\\.(?:${name}) ?= ?(.*)`).exec(text)?.[1].trim();
  const count = (name: string): number | undefined => {
    const value = Number(setting(name));
    return Number.isSafeInteger(value) && value > 0 ? value : undefined;
  };
  const isOn = (name: string): boolean => /^(true|1)$/.test(setting(name) ?? '');
  const channels = setting('channels?Save')?.match(/\d+/g)?.length ?? count('numberOfChannelsSave') ?? 1;
  const frames = Math.max(1, Math.floor(pageCount / channels));
  const isStack = setting('hStackManager.enable') === undefined || isOn('hStackManager.enable');
  const slices = isStack ? (count('actualNumSlices') ?? count('numSlices|stackNumSlices|numberOfZSlices') ?? 1) : 1;
  const channel = axisOf('C', channels);
  if (slices === 1 || slices > frames) return { axes: [channel, axisOf('T', frames)] };
  // A fast scan takes whole volumes in turn, with frames to spare while it flies back. A slow one dwells on each slice.
  if (isOn('hFastZ.enable|fastZEnable') || count('framesPerSlice') === 1) {
    const volume = Math.min(frames, count('numFramesPerVolumeWithFlyback') ?? count('numFramesPerVolume') ?? slices);
    return { axes: [channel, axisOf('Z', volume), axisOf('T', Math.floor(frames / volume))] };
  }
  const dwell = Math.ceil((count('framesPerSlice') ?? frames) / (count('logAverageFactor') ?? 1));
  return { axes: [channel, axisOf('T', Math.min(dwell, Math.floor(frames / slices))), axisOf('Z', slices)] };
}
