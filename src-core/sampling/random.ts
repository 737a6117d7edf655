/** A seeded source of randomness. Samplers take it as an argument, and hold none of their own. */
export interface Random {
  /** 32 random bits, as an unsigned number. */
  bits(): number;
  /** Uniform on the open interval (0, 1). */
  uniform(): number;
  normal(): number;
  /** Gamma, with mean shape / rate. */
  gamma(shape: number, rate: number): number;
}

function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

const rotate = (word: number, by: number): number => (word << by) | (word >>> (32 - by));

/** Blackman and Vigna's xoshiro128**. Whole numbers after the seed name independent streams. */
export function createRandom(seed: number, ...stream: number[]): Random {
  let [a, b, c, d] = [1, 2, 3, 4].map((lane) =>
    [seed, ...stream].reduce((state, word) => scramble(scramble(state + 0x9e3779b9) ^ word), lane),
  );
  const bits = (): number => {
    const output = Math.imul(rotate(Math.imul(b, 5), 7), 9);
    const shifted = b << 9;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 11);
    return output >>> 0;
  };
  const uniform = (): number => (bits() + 0.5) / 2 ** 32;
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  // Marsaglia and Tsang's method.
  const gamma = (shape: number, rate: number): number => {
    if (!(shape > 0 && Number.isFinite(shape))) return Number.NaN;
    if (shape < 1) return gamma(shape + 1, rate) * uniform() ** (1 / shape);
    const centre = shape - 1 / 3;
    for (;;) {
      const z = normal();
      const cube = (1 + z / Math.sqrt(9 * centre)) ** 3;
      if (cube > 0 && Math.log(uniform()) < (z * z) / 2 + centre * (1 - cube + Math.log(cube))) {
        return (centre * cube) / rate;
      }
    }
  };
  return { bits, uniform, normal, gamma };
}
