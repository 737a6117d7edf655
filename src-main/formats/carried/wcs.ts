// FITS's world coordinates (Calabretta and Greisen 2002), with SIP's distortion polynomials (Shupe et al. 2005).

import { compose, type Homography, invert, mapPoint } from '../../../src-core/image/homography.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import { cardNumber } from '../readers/fits-header.ts';
import type { FitsCard } from '../writers/output-image.ts';

type Cards = ReadonlyMap<string, string>;
/** The coefficient of u^p · v^q is at [p][q]. */
type Polynomial = readonly (readonly number[])[];
type Distortion = readonly [Polynomial, Polynomial];

export interface Wcs {
  /** CRPIX, in FITS's pixels: from 1, and from the first stored row. */
  readonly origin: readonly [number, number];
  /** The CD matrix, as a map with no shift. */
  readonly matrix: Homography;
  readonly forward?: Distortion;
  readonly backward?: Distortion;
  /** Those that do not depend on the pixels. */
  readonly cards: ReadonlyMap<string, string | number>;
}

const RADIANS = Math.PI / 180;
const HIGHEST_ORDER = 9;
const TEXT_KEYS = /^(CTYPE[12]|CUNIT[12]|RADESYS|RADECSYS)$/;
const NUMBER_KEYS = /^(CRVAL[12]|LONPOLE|LATPOLE|PV[12]_\d+)$/;
const AXES = ['1_1', '1_2', '2_1', '2_2'];

const linear = ([a, b, c, d]: readonly number[]): Homography => [a, b, 0, c, d, 0, 0, 0, 1];

function tabulate(order: number, coefficient: (p: number, q: number) => number): Polynomial {
  return Array.from({ length: order + 1 }, (_, p) =>
    Array.from({ length: order + 1 - p }, (_, q) => coefficient(p, q)),
  );
}

function readMatrix(cards: Cards): number[] {
  const has = (prefix: string): boolean => AXES.some((axes) => cards.has(prefix + axes));
  const steps = [1, 2].map((axis) => cardNumber(cards, `CDELT${axis}`, has('PC') ? 1 : Number.NaN));
  if (has('PC')) return AXES.map((axes, at) => steps[at >> 1] * cardNumber(cards, `PC${axes}`, at % 3 === 0 ? 1 : 0));
  if (has('CD')) return AXES.map((axes) => cardNumber(cards, `CD${axes}`, 0));
  const turn = RADIANS * cardNumber(cards, 'CROTA2', 0);
  return [steps[0] * Math.cos(turn), -steps[1] * Math.sin(turn), steps[0] * Math.sin(turn), steps[1] * Math.cos(turn)];
}

function readDistortion(cards: Cards, names: readonly string[]): Distortion | undefined {
  const order = Math.max(...names.map((name) => cardNumber(cards, `${name}_ORDER`)));
  if (!Number.isInteger(order) || order < 1 || order > HIGHEST_ORDER) return undefined;
  const [first, second] = names.map((name) =>
    tabulate(order, (p, q) => cardNumber(cards, `${name}_${p}_${q}`, 0) || 0),
  );
  return [first, second];
}

/** Undefined unless the header has a whole solution. */
export function readWcs(cards: Cards): Wcs | undefined {
  const matrix = readMatrix(cards);
  const [x, y, ...centre] = ['CRPIX1', 'CRPIX2', 'CRVAL1', 'CRVAL2'].map((key) => cardNumber(cards, key));
  const isWhole = cards.has('CTYPE1') && cards.has('CTYPE2') && [x, y, ...centre, ...matrix].every(Number.isFinite);
  if (!isWhole || matrix[0] * matrix[3] === matrix[1] * matrix[2]) return undefined;
  const kept = [...cards].flatMap(([key, value]): [string, string | number][] =>
    TEXT_KEYS.test(key) ? [[key, value]] : NUMBER_KEYS.test(key) ? [[key, cardNumber(cards, key, 0) || 0]] : [],
  );
  const [forward, backward] = [readDistortion(cards, ['A', 'B']), readDistortion(cards, ['AP', 'BP'])];
  return { origin: [x, y], matrix: linear(matrix), forward, backward, cards: new Map(kept) };
}

/** f(A·u) as a polynomial in u. */
function substitute(polynomial: Polynomial, [a, b, , c, d]: Homography): Polynomial {
  const order = polynomial.length - 1;
  const result = tabulate(order, () => 0) as number[][];
  const times = (terms: readonly number[], ofU: number, ofV: number): number[] =>
    [...terms, 0].map((term, powerOfV) => ofU * term + ofV * (terms[powerOfV - 1] ?? 0));
  polynomial.forEach((row, p) => {
    row.forEach((coefficient, q) => {
      let terms = [coefficient];
      for (let factor = 0; factor < p + q; factor++) terms = factor < p ? times(terms, a, b) : times(terms, c, d);
      for (const [powerOfV, term] of terms.entries()) result[p + q - powerOfV][powerOfV] += term;
    });
  });
  return result;
}

/** A·u + f(A·u) = A·(u + A⁻¹·f(A·u)). */
function movedDistortion(distortion: Distortion | undefined, map: Homography): Distortion | undefined {
  if (!distortion) return undefined;
  const [f, g] = distortion.map((polynomial) => substitute(polynomial, map));
  const [a, b, , c, d] = invert(map);
  const mix = (ofF: number, ofG: number): Polynomial => tabulate(f.length - 1, (p, q) => ofF * f[p][q] + ofG * g[p][q]);
  return [mix(a, b), mix(c, d)];
}

/** The same sky on other pixels. `toOld` is affine, and maps them to the solution's own. */
export function movedWcs({ origin, matrix, forward, backward, cards }: Wcs, toOld: Homography): Wcs {
  const map = linear([toOld[0], toOld[1], toOld[3], toOld[4]]);
  return {
    origin: mapPoint(invert(toOld), ...origin),
    matrix: compose(matrix, map),
    forward: movedDistortion(forward, map),
    backward: movedDistortion(backward, map),
    cards,
  };
}

function distortionCards(distortion: Distortion | undefined, names: readonly string[]): FitsCard[] {
  return (distortion ?? []).flatMap((polynomial, axis): FitsCard[] => [
    [`${names[axis]}_ORDER`, polynomial.length - 1],
    ...polynomial.flatMap((row, p) =>
      row.flatMap((value, q): FitsCard[] => (value ? [[`${names[axis]}_${p}_${q}`, value]] : [])),
    ),
  ]);
}

export function wcsCards({ origin, matrix, forward, backward, cards }: Wcs): FitsCard[] {
  return [
    ...cards,
    ['CRPIX1', origin[0]],
    ['CRPIX2', origin[1]],
    ...[0, 1, 3, 4].map((at, index): FitsCard => [`CD${AXES[index]}`, matrix[at]]),
    ...distortionCards(forward, ['A', 'B']),
    ...distortionCards(backward, ['AP', 'BP']),
  ];
}

/** From FITS's pixels to right ascension and declination, in degrees. Undefined for all but the plain tangent projection. */
export function skyPositions({
  origin,
  matrix,
  forward,
  cards,
}: Wcs): ((x: number, y: number) => number[]) | undefined {
  const isInDegrees = /^deg/i.test(String(cards.get('CUNIT1') || 'deg'));
  const isTangent = /^RA---TAN(-SIP)?$/.test(String(cards.get('CTYPE1')));
  if (!isTangent || !isInDegrees || [...cards.keys()].some((key) => key.startsWith('PV'))) return undefined;
  const [ra, dec] = ['CRVAL1', 'CRVAL2'].map((key) => RADIANS * Number(cards.get(key)));
  const turn = RADIANS * (Number(cards.get('LONPOLE') ?? 180) - 180);
  return (x, y) => {
    const [u, v] = [x - origin[0], y - origin[1]];
    const [du = 0, dv = 0] = (forward ?? []).map((polynomial) =>
      sumOf(polynomial, (row, p) => sumOf(row, (coefficient, q) => coefficient * u ** p * v ** q)),
    );
    const [across, up] = mapPoint(matrix, u + du, v + dv).map((degrees) => RADIANS * degrees);
    const east = across * Math.cos(turn) + up * Math.sin(turn);
    const north = up * Math.cos(turn) - across * Math.sin(turn);
    const outward = Math.cos(dec) - north * Math.sin(dec);
    return [
      ((ra + Math.atan2(east, outward)) / RADIANS + 360) % 360,
      Math.atan2(Math.sin(dec) + north * Math.cos(dec), Math.hypot(east, outward)) / RADIANS,
    ];
  };
}
