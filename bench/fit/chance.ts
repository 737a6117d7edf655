import type { Random } from '../../src-core/sampling/random.ts';

export function between(random: Random, least: number, most: number): number {
  return least + (most - least) * random.uniform();
}

/** Even in the logarithm. */
export function spreadBetween(random: Random, least: number, most: number): number {
  return least * (most / least) ** random.uniform();
}

export function oneOf<Item>(random: Random, items: readonly Item[]): Item {
  return items[random.bits() % items.length];
}
