// What a result's FITS header takes from its frames'.

import { compose, type Homography, invert, mapPoint, translation } from '../../../src-core/image/homography.ts';
import { wholeSizeOf } from '../../../src-core/image/provenance.ts';
import type { Stack } from '../../../src-core/image/stack.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import type { Report } from '../../../src-core/report/result.ts';
import { countsRowsFromTop, exposureOf } from '../fits-keywords.ts';
import { cardNumber } from '../readers/fits-header.ts';
import type { FitsCard } from '../writers/output-image.ts';
import { resultToFrame, type UsedFrame, usedFramesOf } from './placement.ts';
import { movedWcs, readWcs, skyPositions, type Wcs, wcsCards } from './wcs.ts';

// Those that stay true of a stack. The site's are left out, like a photograph's GPS position.
const TEXT_KEYS = 'OBJECT FILTER TELESCOP INSTRUME OBSERVER ORIGIN BUNIT TIMESYS OBJCTRA OBJCTDEC'.split(' ');
const NUMBER_KEYS =
  'FOCALLEN FOCRATIO APTDIA APERTURE RA DEC EQUINOX EPOCH AIRMASS GAIN EGAIN ISOSPEED CCD-TEMP SET-TEMP'.split(' ');

/** From pixels that count from the top left and from 0, to those of a FITS image stored bottom row first. */
const bottomUp = (height: number): Homography => [1, 0, 1, 0, -1, height, 0, 0, 1];

/** From the reference's solution, or else from that of the first frame that has one. */
function resultWcs(stack: Stack, report: Report, frames: readonly UsedFrame[]): Wcs | undefined {
  for (const frame of frames) {
    const { fitsCards } = frame.metadata;
    const wcs = fitsCards && readWcs(fitsCards);
    if (!wcs) continue;
    const toStored = countsRowsFromTop(fitsCards) ? translation(1, 1) : bottomUp(wholeSizeOf(stack).height);
    return movedWcs(wcs, compose(toStored, resultToFrame(report, frame), invert(bottomUp(report.height))));
  }
  return undefined;
}

function copied(cards: ReadonlyMap<string, string> | undefined, texts: string[], numbers: string[]): FitsCard[] {
  return [...texts, ...numbers].flatMap((key): FitsCard[] => {
    const text = cards?.get(key);
    if (!cards || !text) return [];
    // Some programs write a position, for one, in sexagesimal text.
    return [[key, numbers.includes(key) && Number.isFinite(cardNumber(cards, key)) ? cardNumber(cards, key) : text]];
  });
}

function timeCards(frames: readonly UsedFrame[]): FitsCard[] {
  const dated = frames.flatMap(({ metadata: { fitsCards } }) => (fitsCards?.get('DATE-OBS') ? [fitsCards] : []));
  const startOf = (cards: ReadonlyMap<string, string>): string => `${cards.get('DATE-OBS')} ${cards.get('TIME-OBS')}`;
  dated.sort((first, second) => Number(startOf(first) > startOf(second)) - Number(startOf(first) < startOf(second)));
  const exposures = frames.flatMap(({ metadata }) => exposureOf(metadata) ?? []);
  const total = Number(sumOf(exposures, Number).toPrecision(12));
  const exposureCards: FitsCard[] = [
    ['EXPTIME', total, '[s] total of the frames used'],
    ['LIVETIME', total, '[s] the same'],
    ['SUBEXP', exposures[0], '[s] of the frame whose units the values have'],
  ];
  return [
    ...copied(dated[0] ?? frames[0].metadata.fitsCards, ['DATE-OBS', 'TIME-OBS'], ['MJD-OBS']),
    ...copied(dated.at(-1), ['DATE-END'], []),
    ...(exposures.length === frames.length ? exposureCards : []),
  ];
}

export function skyHeader(stack: Stack, report: Report): FitsCard[] {
  const frames = usedFramesOf(stack, report);
  if (frames.length === 0) return [];
  const wcs = resultWcs(stack, report, frames);
  return [
    ...copied(frames[0].metadata.fitsCards, TEXT_KEYS, NUMBER_KEYS),
    ...timeCards(frames),
    ['NCOMBINE', frames.length],
    ['STACKCNT', frames.length],
    ...(wcs ? wcsCards(wcs) : []),
  ];
}

/** From the result's pixels to right ascension and declination, in degrees, if the frames say where they point. */
export function resultToSky(stack: Stack, report: Report): ((x: number, y: number) => number[]) | undefined {
  const wcs = resultWcs(stack, report, usedFramesOf(stack, report));
  const toSky = wcs && skyPositions(wcs);
  return toSky && ((x, y) => toSky(...mapPoint(bottomUp(report.height), x, y)));
}
