import { sumOf } from '../../src-core/numeric/statistics.ts';
import type { StarRow } from '../../src-core/report/result.ts';
import type { Cell } from './csv.ts';
import { csvText } from './csv.ts';

const COLOURS = ['red', 'green', 'blue'];

const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

/** A colour star's `flux` is the mean of its three. `toSky` gives right ascension and declination, if they are known. */
export function formatStars(
  stars: readonly StarRow[],
  channels: number,
  toSky?: (x: number, y: number) => readonly number[],
): string {
  const colours = channels === 3 ? COLOURS : [];
  const headings = [
    'x',
    'y',
    'x_std',
    'y_std',
    'flux',
    'flux_std',
    ...colours.flatMap((name) => [`flux_${name}`, `flux_${name}_std`]),
    'saturated',
    ...(toSky ? ['ra', 'dec'] : []),
  ];
  const cellsOf = ({ x, y, xStd, yStd, flux, fluxStd, saturated }: StarRow): Cell[] => [
    ...[x, y].map((place) => Number(place.toFixed(4))),
    ...[xStd, yStd].map((std) => rounded(std, 3)),
    rounded(sumOf(flux, Number) / channels, 7),
    rounded(Math.hypot(...fluxStd) / channels, 3),
    ...colours.flatMap((_, colour) => [rounded(flux[colour], 7), rounded(fluxStd[colour], 3)]),
    Number(saturated),
    ...(toSky?.(x, y) ?? []).map((degrees) => Number(degrees.toFixed(7))),
  ];
  return csvText([headings, ...stars.map(cellsOf)]);
}
