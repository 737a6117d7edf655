import type { Optics } from '../../model/optics/optics.ts';
import type { BlurWitnesses, RoundBlur } from './round-blur.ts';

const width = (variance: number): string => Math.sqrt(Math.max(0, variance)).toFixed(2);

/** What the choice of a blur rested on, in a sentence. */
export function describeBasis(shape: Optics | null, { evidence, halos }: BlurWitnesses, found: RoundBlur): string {
  if (shape) {
    return shape.disc > 0
      ? "The blur rests on the blind rings that a disc of defocus leaves in the frames' spectrum."
      : "The blur rests on the frames' spectrum, which falls faster in one direction than across it.";
  }
  if (found.chanceOfSoftScene > 0.5)
    return 'The blur is that of sharp optics, since nothing in the frames is sharp enough to tell it from a soft scene.';
  const edges = halos
    ? `the width of the strongest edges (${width(halos[1])})`
    : 'no edges, since none can be measured';
  return `The blur rests on the fineness of the detail (${width(evidence)} pixels) and on ${edges}, less what a sharp scene adds.`;
}
