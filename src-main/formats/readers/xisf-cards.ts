// An XISF image's FITS keywords, with its place on the sky among them.

import { countsRowsFromTop } from '../fits-keywords.ts';
import { cardValue } from './fits-header.ts';
import { type Element, findElements } from './xisf-elements.ts';

type Cards = ReadonlyMap<string, string>;

const SOLUTION = 'PCL:AstrometricSolution:';
const OF_A_SOLUTION = /^(C(TYPE|UNIT|RVAL|RPIX|DELT|ROTA)\d|(CD|PC|PV)\d_\d+|[AB]P?_(ORDER|\d_\d)|L(ON|AT)POLE)$/;

export function readCards({ rest }: Element): Cards {
  const cards = findElements(rest, 'FITSKeyword').map(
    ({ attributes: { name = '', value = '' } }) => [name.trim(), value] as const,
  );
  return new Map(cards.filter(([, value]) => value !== '').map(([name, value]) => [name, cardValue(value)]));
}

function propertyText(xml: string, id: string): string | undefined {
  const property = findElements(xml, 'Property').find(({ attributes }) => attributes.id === id);
  return property && (property.attributes.value ?? property.rest.split('<')[0].trim());
}

/** The linear part of the solution that PixInsight keeps in properties, whose pixels count from the top left corner. */
function solutionCards({ rest }: Element, height: number): [string, string][] {
  const doubles = (name: string): number[] => {
    const bytes = Buffer.from(propertyText(rest, SOLUTION + name) ?? '', 'base64');
    return Array.from({ length: bytes.length >> 3 }, (_, index) => bytes.readDoubleLE(8 * index));
  };
  const [ra, dec] = doubles('ReferenceCelestialCoordinates');
  const [x, y] = doubles('ReferenceImageCoordinates');
  const [a, b, c, d] = doubles('LinearTransformationMatrix');
  const isTangent = (propertyText(rest, `${SOLUTION}ProjectionSystem`) ?? 'Gnomonic') === 'Gnomonic';
  if (!isTangent || ![dec, y, d].every(Number.isFinite)) return [];
  const place = { CRVAL1: ra, CRVAL2: dec, CRPIX1: x + 0.5, CRPIX2: height + 0.5 - y };
  return Object.entries({
    CTYPE1: 'RA---TAN',
    CTYPE2: 'DEC--TAN',
    ...place,
    CD1_1: a,
    CD1_2: -b,
    CD2_1: c,
    CD2_2: -d,
  }).map(([key, value]) => [key, String(value)]);
}

/**
 * ROWORDER then says where the keywords count rows from. PixInsight's count from the bottom, though its rows are
 * stored from the top and it hands on whatever ROWORDER the camera's program wrote.
 */
export function withSkyPlace(cards: Cards, xml: string, image: Element, height: number): Cards {
  const solution = solutionCards(image, height);
  const others = [...cards].filter(([key]) => solution.length === 0 || !OF_A_SOLUTION.test(key));
  const isPixInsight = /pixinsight/i.test(propertyText(xml, 'XISF:CreatorApplication') ?? 'PixInsight');
  const isFromBottom = solution.length > 0 || (cards.has('CRPIX2') && (isPixInsight || !countsRowsFromTop(cards)));
  return new Map([...others, ...solution, ['ROWORDER', isFromBottom ? 'BOTTOM-UP' : 'TOP-DOWN']]);
}
