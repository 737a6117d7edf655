// What a picture's own values say about how to show it.

import { clamp, median, quantile } from '../numeric/statistics.ts';
import { type Look, luminanceAt, showPixels } from './look.ts';
import type { Picture } from './picture.ts';
import { automaticStretch } from './stretch.ts';
import type { Tone } from './tone.ts';

const SURVEYED_PIXELS = 60_000;
const BINS = 64;
/** So much of a picture is more than its glints, or the overshoot at its edges. */
const HIGHLIGHT_SHARE = 0.005;
const BLOWN_SHARE = 0.001;
/** About two thirds of a stop, in linear light and on a screen's curve. */
const WELL_PAST_WHITE = { linear: 1.55, frames: 1.22 };

/** Where a picture's values lie. Those that matter are a `spread` apart near the `typical` one. */
export interface ValueSpread {
  readonly least: number;
  readonly most: number;
  readonly typical: number;
  readonly spread: number;
}

/** Pixels from all over the picture, in one row. They are not averaged, which would hide the noise. */
export function surveyPixels(picture: Picture): Picture {
  const { channels, data } = picture;
  const pixels = data.length / channels;
  if (pixels <= SURVEYED_PIXELS) return picture;
  const taken = new Float32Array(SURVEYED_PIXELS * channels);
  for (let visit = 0; visit < SURVEYED_PIXELS; visit++) {
    const start = Math.floor(((visit * 0.6180339887) % 1) * pixels) * channels;
    for (let channel = 0; channel < channels; channel++) taken[visit * channels + channel] = data[start + channel];
  }
  return { width: SURVEYED_PIXELS, height: 1, channels, data: taken };
}

/** For each channel, how many pixels are shown at each brightness. */
export function histogramOf(picture: Picture, look: Look): number[][] {
  const bytes = showPixels(surveyPixels(picture), look);
  return Array.from({ length: picture.channels }, (_, channel) => {
    const counts = new Array<number>(BINS).fill(0);
    for (let at = 0; at < bytes.length; at += 4) if (bytes[at + 3]) counts[(bytes[at + channel] * BINS) >> 8]++;
    return counts;
  });
}

/** The gains that make the picture's typical colour, such as its sky, grey. */
export function greyBalance(picture: Picture): number[] {
  const { data, channels } = surveyPixels(picture);
  if (channels === 1) return [1, 1, 1];
  const typical = [0, 1, 2].map((colour) =>
    median(data.filter((value, at) => at % 3 === colour && !Number.isNaN(value))),
  );
  return typical.map((value) => (value > 0 && typical[1] > 0 ? clamp(typical[1] / value, 0.1, 10) : 1));
}

/** A colour cast would be stretched with all else, so the sky is made grey first, unless a balance is given. */
export function stretchedLook(picture: Picture, balance: readonly number[] = greyBalance(picture)): Look {
  const survey = surveyPixels(picture);
  const data = survey.data.map((value, at) => value * (survey.channels === 3 ? balance[at % 3] : 1));
  return { ...automaticStretch({ ...survey, data }), gamma: 1, ...(survey.channels === 3 && { balance }) };
}

/**
 * The brightness that only the picture's highlights pass. A pure colour passes white long before its luminance does, so
 * it counts by its lead over the other two. Not so beside a sensor's blown highlights, which tone mapping would show pink.
 */
export function highlightOf(picture: Picture): number {
  const survey = surveyPixels(picture);
  const { width, height, channels, data } = survey;
  const levelOf = (measure: (pixel: number) => number, share: number): number =>
    quantile(new Float32Array(width * height).map((_, pixel) => measure(pixel)).filter(Number.isFinite), 1 - share);
  const luminance = levelOf((pixel) => luminanceAt(survey, pixel), HIGHLIGHT_SHARE);
  if (channels === 1) return luminance;
  const leadOf = (pixel: number): number => {
    const [red, green, blue] = [data[3 * pixel], data[3 * pixel + 1], data[3 * pixel + 2]];
    return Math.max(red - Math.max(green, blue), green - Math.max(red, blue), blue - Math.max(red, green));
  };
  const pinknessOf = (pixel: number): number =>
    Math.min(data[3 * pixel], data[3 * pixel + 2]) - Math.max(1, data[3 * pixel + 1]);
  return levelOf(pinknessOf, BLOWN_SHARE) > 0 ? luminance : Math.max(luminance, levelOf(leadOf, HIGHLIGHT_SHARE));
}

/** The tone-mapped look of a result that goes well past white. A star field always does, and is stretched instead. */
export function mappedLook(
  { tone, stars }: { tone?: Tone; stars?: number | null },
  highlight: number,
): Look | undefined {
  if (!tone || typeof stars === 'number' || !(highlight > tone.white * WELL_PAST_WHITE[tone.curve])) return undefined;
  return { low: 0, high: tone.white, gamma: 1, toneMap: 1, ...(tone.curve === 'linear' && { linear: true }) };
}

/** The same for a mean, which is surveyed only if it can go past white. */
export function mappedLookOf(report: Parameters<typeof mappedLook>[0], mean: Picture): Look | undefined {
  return report.tone && mappedLook(report, highlightOf(mean));
}

/** Where a picture's values lie, but for a few at each end. */
export function occupiedRange(picture: Picture): [low: number, high: number] {
  const values = surveyPixels(picture).data.filter(Number.isFinite);
  return [quantile(values, 0.001), quantile(values, 0.9995)];
}

export function valueSpreadOf(picture: Picture): ValueSpread {
  const values = surveyPixels(picture).data.filter(Number.isFinite);
  const [least, typical, most] = [0, 0.5, 1].map((share) => quantile(values, share));
  const distances = values.map((value) => Math.abs(value - typical));
  // Around a planet the sky has hardly any noise, and the planet's own values set the scale.
  const spread = Math.max(median(distances), quantile(distances, 0.98) / 30) || (most - least) / 30 || 1;
  return { least, most, typical, spread };
}
