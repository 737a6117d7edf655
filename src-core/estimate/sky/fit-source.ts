// Gauss–Newton steps for a source's place and flux, over all frames at once, with its neighbours taken out.

import { advance } from '../../kernels/heap.ts';
import type { Findings, Source, Zone } from './zone.ts';

/** The doubles of two stars, and of the findings, as `stepStar` takes them. */
const STARS = 10;
const FINDINGS = 11;

function findingsIn(numbers: Float64Array, colours: number): Findings {
  return {
    xStd: numbers[0],
    yStd: numbers[1],
    significance: numbers[2],
    excess: [numbers[3], numbers[4], numbers[5]],
    excessStd: numbers[6],
    saturated: numbers[7] > 0,
    fluxStd: colours === 1 ? [numbers[8]] : [numbers[8], numbers[9], numbers[10]],
  };
}

/**
 * It takes one step for a source, and returns how far that moved, in deviations. It lives in the caller's scope of the
 * heap, and is valid until the next allocation.
 */
export function sourceFitter({
  tile: { heap, kernels },
  shots,
  views,
  ground,
  noise,
  width,
}: Zone): (source: Source) => number {
  const colours = ground.length;
  const stars = heap.allocate(2 * (STARS + FINDINGS));
  const work = heap.allocate(632 + 32 * (views.count + shots.length));
  const out = advance(stars, 2 * STARS);
  const [star, findings] = [heap.doubles(stars, STARS), heap.doubles(out, FINDINGS)];
  return (source) => {
    star[0] = source.x;
    star[1] = source.y;
    for (let colour = 0; colour < colours; colour++) star[2 + colour] = source.flux[colour];
    const moved = kernels.stepStar(
      out,
      work,
      views.first,
      views.count,
      shots.length,
      stars,
      colours,
      noise.slack,
      width,
    );
    source.findings = findingsIn(findings, colours);
    source.x = star[0];
    source.y = star[1];
    for (let colour = 0; colour < colours; colour++) source.flux[colour] = star[2 + colour];
    return moved;
  };
}
