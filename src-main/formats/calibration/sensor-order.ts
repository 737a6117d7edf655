import { type Entry, isReadable } from '../stack/catalogue.ts';
import { withOrientation } from '../stack/orientation.ts';

/** Dust and hot pixels belong to the sensor, so lights and calibration frames must all be turned alike, whatever their tags. */
export function turnedAlike(entries: readonly Entry[], orientation?: number): Entry[] {
  const readable = entries.filter(isReadable);
  const wanted = orientation ?? readable[0]?.source.orientation;
  const turned = new Map<Entry['source'], Entry['source']>(
    wanted ? readable.map(({ source }) => [source, withOrientation(source, wanted)]) : [],
  );
  return entries.map((entry) => ({ ...entry, source: turned.get(entry.source) ?? entry.source }));
}
