import { BOTTOM_UP, upright } from '../raster.ts';
import { changedFrames, type FrameSource } from '../readers/frame-source.ts';
import { type Entry, isReadable } from '../stack/catalogue.ts';
import { withOrientation } from '../stack/orientation.ts';

function withSources(entries: readonly Entry[], change: (source: FrameSource) => FrameSource): Entry[] {
  const sources = new Set(entries.filter(isReadable).map(({ source }) => source));
  const changed = new Map<Entry['source'], FrameSource>([...sources].map((source) => [source, change(source)]));
  return entries.map((entry) => ({ ...entry, source: changed.get(entry.source) ?? entry.source }));
}

/** Dust and hot pixels belong to the sensor, so the lights must all be turned alike, whatever their tags. */
export function turnedAlike(entries: readonly Entry[]): Entry[] {
  const wanted = entries.find(isReadable)?.source.orientation;
  return withSources(entries, (source) => (wanted ? withOrientation(source, wanted) : source));
}

/** Programs pass rows on in the order in which they got them. So unless both files state theirs, they match as stored. */
function withRowsOf(light: FrameSource, source: FrameSource): FrameSource {
  const [ofLight, own] = [light, source].map(({ rows = { wereFlipped: false, isOrderStated: true } }) => rows);
  if ((ofLight.isOrderStated && own.isOrderStated) || ofLight.wereFlipped === own.wereFlipped) return source;
  return { ...source, read: changedFrames(source, (raster) => upright(raster, BOTTOM_UP)) };
}

/** Calibration frames as the light lies. A program for astronomy leaves a master of camera RAW as the sensor lies. */
export function inOrderOf(light: FrameSource, entries: readonly Entry[]): Entry[] {
  return withSources(entries, (given) => {
    const source = withRowsOf(light, given);
    if (!light.orientation) return source;
    const isOfSensor = light.metadata?.isLinearLight && source.rows;
    const turned = withOrientation(isOfSensor ? { ...source, orientation: 1 } : source, light.orientation);
    return isOfSensor && turned.width !== light.width ? source : turned;
  });
}
