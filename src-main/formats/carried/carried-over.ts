import { originOf } from '../../../src-core/image/provenance.ts';
import type { Stack, StackMetadata } from '../../../src-core/image/stack.ts';
import type { Report } from '../../../src-core/report/result.ts';
import type { CarriedOver, Scaling } from '../writers/output-image.ts';
import { movedGeoTags } from './georeference.ts';
import { resultToFrame, usedFramesOf } from './placement.ts';
import { skyHeader } from './sky-header.ts';

/** A profile for inks, or for colours that turned out to be grey, does not describe the result. */
export function fittingProfile({ colourProfile }: StackMetadata, channels: number): Uint8Array | undefined {
  const space = String.fromCharCode(...(colourProfile?.subarray(16, 20) ?? []));
  return space === (channels === 3 ? 'RGB ' : 'GRAY') ? colourProfile : undefined;
}

/** All that a result takes from its input. Nothing else is copied, and so no GPS position is. */
export function carriedOver(stack: Stack, report: Report, channels: number): CarriedOver {
  const { pixelSize, pixelAspect, fitsCards, geoTags, camera } = stack.metadata;
  const frames = geoTags || camera ? usedFramesOf(stack, report) : [];
  const mapped = frames.find(({ metadata }) => metadata.geoTags);
  return {
    colourProfile: fittingProfile(stack.metadata, channels),
    pixelSize: pixelSize && [pixelSize[0] / report.settings.scale, pixelSize[1] / report.settings.scale],
    pixelAspect,
    camera: frames[0]?.metadata.camera ?? camera,
    geoTags: mapped?.metadata.geoTags && movedGeoTags(mapped.metadata.geoTags, resultToFrame(report, mapped)),
    keywords: fitsCards && skyHeader(stack, report),
  };
}

/** What a result's stored levels stand for, from the band with the index `first` on. A deviation has no offset. */
export function resultBandUnits(
  stack: Stack,
  report: Report,
  { first, count, isDeviation }: { first: number; count: number; isDeviation: boolean },
  { unitsPerLevel, offset: lowest, curve, toneMapped }: Scaling,
): CarriedOver['bandUnits'] {
  // The values are in the reference's units, and passes may differ in theirs.
  const reference = stack.frames.find(({ name }) => name === report.reference);
  const bands = originOf(stack, reference?.number ?? 0).metadata.bandUnits;
  if (curve || toneMapped) return undefined;
  return bands?.slice(first, first + count).map(({ scale, offset, unit }) => {
    const factor = isDeviation ? Math.abs(scale) : scale;
    return { scale: factor * unitsPerLevel, offset: factor * lowest + (isDeviation ? 0 : offset), unit };
  });
}
