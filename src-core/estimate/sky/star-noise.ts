import { advance } from '../../kernels/heap.ts';
import type { StarNoise } from '../../model/stars/sky.ts';
import { storeStars } from '../../model/stars/views.ts';
import { clamp, median } from '../../numeric/statistics.ts';
import type { Zone } from './zone.ts';
import { isPoint } from './zone.ts';

const LEAST_PIXELS = 60;
/** In each layer. */
const MOST_PIXELS = 4000;
/** A profile that was fitted to these very stars seems better than it is. */
const SLACK_RANGE = [0.015, 0.25] as const;
/** For the same reason, the photons' share falls by no more than this in a round. */
const LEAST_KEPT = 0.85;

/** Each part is the median over the stars' pixels. A galaxy's misfit must not pass for the profile's error. */
export function fitStarNoise({ tile: { heap, kernels }, shots, views, sources, noise: before }: Zone): StarNoise {
  const others = sources.filter((source) => !isPoint(source));
  const [ofPhotons, ofSlack] = heap.scoped(() => {
    const lists = [0, 1].map(() => heap.allocate(1 + MOST_PIXELS * views.count));
    const stars = storeStars(heap, others);
    for (const { planes, view } of shots.flatMap(({ layers }) => layers)) {
      planes.borrow(1, ([galaxies]) => {
        kernels.addStars(galaxies, view, stars, others.length, 0);
        kernels.listStarNoise(lists[0], lists[1], MOST_PIXELS, view, galaxies, before.photon, before.slack);
      });
    }
    return lists.map((list) => heap.floats(advance(list, 1), heap.integers(list, 1)[0]).slice());
  });
  return {
    photon: ofPhotons.length < LEAST_PIXELS ? before.photon : Math.max(before.photon * LEAST_KEPT, median(ofPhotons)),
    slack:
      ofSlack.length < LEAST_PIXELS ? before.slack : clamp(Math.sqrt(Math.max(0, median(ofSlack))), ...SLACK_RANGE),
  };
}
