import { clamp, median } from '../../numeric/statistics.ts';
import type { StarNoise } from '../../stars/sky.ts';
import type { Zone } from './zone.ts';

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

/** Each part is the median of what it would have to be, for each pixel's residual to be a typical one. */
export function fitStarNoise({ shots, noise: before }: Zone): StarNoise {
  const [ofPhotons, ofSlack]: number[][] = [[], []];
  for (const { planes, noise, ...layer } of shots.flatMap(({ layers }) => layers)) {
    const [lights, others, residuals, weights] = [layer.light, layer.doubtful, layer.residual, layer.weights].map(
      (plane) => planes.view(plane),
    );
    const [firstOfPhotons, firstOfSlack] = [ofPhotons.length, ofSlack.length];
    for (let at = 0; at < lights.length; at++) {
      const light = lights[at];
      if (light < LIT * noise || weights[at] === 0 || others[at] > 0.01 * light) continue;
      // Under a nebula, the residuals are mostly its own.
      if (weights[at] * (CLEAR * noise ** 2 + before.photon * light + (1.2 * before.slack * light) ** 2) < 1) continue;
      const unexplained = residuals[at] ** 2 / MEDIAN_OF_CHI_SQUARED - noise ** 2;
      if (light >= BRIGHT * noise) {
        if (ofSlack.length - firstOfSlack < MOST_PIXELS)
          ofSlack.push((unexplained - before.photon * light) / light ** 2);
      } else if (ofPhotons.length - firstOfPhotons < MOST_PIXELS)
        ofPhotons.push((unexplained - (before.slack * light) ** 2) / light);
    }
  }
  return {
    photon: ofPhotons.length < LEAST_PIXELS ? before.photon : Math.max(before.photon * LEAST_KEPT, median(ofPhotons)),
    slack:
      ofSlack.length < LEAST_PIXELS ? before.slack : clamp(Math.sqrt(Math.max(0, median(ofSlack))), ...SLACK_RANGE),
  };
}
