import { createRandom } from '../../sampling/random.ts';

const SIDE = 128;
let lattice: Float32Array | undefined;

/** Fractal noise around 0, mostly within ±0.5, whose largest features are one unit wide. */
export function clouds(x: number, y: number, octaves: number): number {
  if (!lattice) {
    const random = createRandom(7);
    lattice = new Float32Array(SIDE * SIDE).map(() => random.uniform() - 0.5);
  }
  let sum = 0;
  for (let octave = 0, u = x, v = y, weight = 0.8; octave < octaves; octave++, weight *= 0.62) {
    const [column, row] = [Math.floor(u), Math.floor(v)];
    const across = (u - column) * (u - column) * (3 - 2 * (u - column));
    const down = (v - row) * (v - row) * (3 - 2 * (v - row));
    const left = column & (SIDE - 1);
    const right = (column + 1) & (SIDE - 1);
    const top = (row & (SIDE - 1)) * SIDE;
    const bottom = ((row + 1) & (SIDE - 1)) * SIDE;
    const upper = lattice[top + left] + across * (lattice[top + right] - lattice[top + left]);
    const lower = lattice[bottom + left] + across * (lattice[bottom + right] - lattice[bottom + left]);
    sum += weight * (upper + down * (lower - upper));
    // Turning each octave hides the lattice.
    const turned = 1.6 * u - 1.2 * v + 17.3;
    v = 1.2 * u + 1.6 * v + 5.9;
    u = turned;
  }
  return sum;
}
