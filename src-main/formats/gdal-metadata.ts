// The XML in which GDAL says what each band's values stand for. Its other items, such as statistics, are not the result's.

import type { StackMetadata } from '../../src-core/image/stack.ts';

type BandUnits = NonNullable<StackMetadata['bandUnits']>;

export function parseBandUnits(xml: string, bands: number): BandUnits | undefined {
  const items = new Map<string, string>();
  for (const [, attributes, text] of xml.matchAll(/<Item\s([^<>]*)>([^<>]*)/g)) {
    const [role, band] = [/\brole="(scale|offset|unittype)"/i, /\bsample="(\d+)"/].map(
      (key) => key.exec(attributes)?.[1],
    );
    if (role && band) items.set(`${role.toLowerCase()} ${band}`, text.trim());
  }
  if (items.size === 0) return undefined;
  const numberOf = (key: string): number => (Number.isFinite(Number(items.get(key))) ? Number(items.get(key)) : 0);
  return Array.from({ length: bands }, (_, band) => ({
    scale: numberOf(`scale ${band}`) || 1,
    offset: numberOf(`offset ${band}`),
    unit: items.get(`unittype ${band}`),
  }));
}

/** A unit is kept as the XML had it, and so is escaped already. */
export function formatBandUnits(bands: BandUnits): string {
  const items = bands.flatMap(({ scale, offset, unit }, band) =>
    Object.entries({ offset, scale, ...(unit && { unittype: unit }) }).map(
      ([role, value]) => `<Item name="${role.toUpperCase()}" sample="${band}" role="${role}">${value}</Item>`,
    ),
  );
  return `<GDALMetadata>${items.join('').replace(/[^ -~]/gu, (letter) => `&#${letter.codePointAt(0)};`)}</GDALMetadata>`;
}
