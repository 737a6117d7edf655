// A small plate that crosses a still, textured scene.

import { createRandom } from '../../../src-core/sampling/random.ts';
import { clouds } from '../../../src-core/simulation/scene/clouds.ts';

const PLATE = { width: 36, height: 20 };

const scene = (x, y) => 110 + 150 * clouds(x / 14, y / 14, 3);
const plateAt = (u, v) => 140 + 80 * Math.tanh(8 * clouds(u / 5 + 40, v / 5 + 9, 1));

/** `corners` holds the plate's top-left corner in each frame, or null where it is not there. */
export function crossing(corners, width, height) {
  const random = createRandom(2);
  const still = Array.from({ length: width * height }, (_, at) => scene(at % width, Math.floor(at / width)));
  const cover = (place, length) => Math.max(0, Math.min(1, place + 1, length - place));
  return corners.map((corner) =>
    still.map((behind, at) => {
      const [u, v] = corner ? [(at % width) - corner[0], Math.floor(at / width) - corner[1]] : [-9, -9];
      const share = cover(u, PLATE.width) * cover(v, PLATE.height);
      const value = share > 0 ? behind + share * (plateAt(u, v) - behind) : behind;
      return Math.max(0, Math.min(255, Math.round(value + 5 * (random.uniform() - 0.5))));
    }),
  );
}
