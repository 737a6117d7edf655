import type { Pointer } from '../../kernels/heap.ts';
import type { StarNoise } from '../../model/stars/sky.ts';
import { clamp, median } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
import type { Zone } from './zone.ts';
import { drawSource, isPoint } from './zone.ts';

/** In deviations of the sky's noise: the light under which photons show, and that under which the profile's error does. */
const LIT = 4;
const BRIGHT = 50;
/** The most clutter under which a pixel is asked. */
const CLEAR = 9;
const LEAST_PIXELS = 60;
const MOST_PIXELS = 4000;
/** A profile that was fitted to these very stars seems better than it is. */
const SLACK_RANGE = [0.015, 0.25] as const;
/** For the same reason, the photons' share falls by no more than this in a round. */
const LEAST_KEPT = 0.85;
const MEDIAN_OF_CHI_SQUARED = 0.455;

/** Adds what each part would have to be, for the residual of each of a layer's lit pixels to be a typical one. */
function surveyLayer(
  layer: Layer,
  galaxies: Pointer,
  lit: Int32Array,
  { photon, slack }: StarNoise,
  ofPhotons: number[],
  ofSlack: number[],
): void {
  const { planes, noise } = layer;
  const lights = planes.view(layer.light);
  const others = planes.view(galaxies);
  const residuals = planes.view(layer.residual);
  const weights = planes.view(layer.weights);
  const mostOfPhotons = ofPhotons.length + MOST_PIXELS;
  const mostOfSlack = ofSlack.length + MOST_PIXELS;
  for (let index = 0; index < lit.length; index++) {
    const at = lit[index];
    const light = lights[at];
    if (others[at] > 0.01 * light) continue;
    // Under a nebula, the residuals are mostly its own.
    if (weights[at] * (CLEAR * noise ** 2 + photon * light + (1.2 * slack * light) ** 2) < 1) continue;
    const unexplained = residuals[at] ** 2 / MEDIAN_OF_CHI_SQUARED - noise ** 2;
    if (light >= BRIGHT * noise) {
      if (ofSlack.length < mostOfSlack) ofSlack.push((unexplained - photon * light) / light ** 2);
    } else if (ofPhotons.length < mostOfPhotons) ofPhotons.push((unexplained - (slack * light) ** 2) / light);
  }
}

/** Each part is the median over the stars' pixels. A galaxy's misfit must not pass for the profile's error. */
export function fitStarNoise({ shots, sources, noise: before }: Zone): StarNoise {
  const [ofPhotons, ofSlack]: number[][] = [[], []];
  const others = sources.filter((source) => !isPoint(source));
  for (const shot of shots) {
    for (const layer of shot.layers) {
      layer.planes.borrow(1, ([galaxies]) => {
        for (const source of others) drawSource(galaxies, layer, shot, source, 1);
        const lit = layer.planes.placesAbove(layer.light, LIT * layer.noise);
        surveyLayer(layer, galaxies, lit, before, ofPhotons, ofSlack);
      });
    }
  }
  return {
    photon: ofPhotons.length < LEAST_PIXELS ? before.photon : Math.max(before.photon * LEAST_KEPT, median(ofPhotons)),
    slack:
      ofSlack.length < LEAST_PIXELS ? before.slack : clamp(Math.sqrt(Math.max(0, median(ofSlack))), ...SLACK_RANGE),
  };
}
