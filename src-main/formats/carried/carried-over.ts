import type { Stack, StackMetadata } from '../../../src-core/image/stack.ts';
import type { Report } from '../../../src-core/report/result.ts';
import type { CarriedOver } from '../writers/output-image.ts';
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
