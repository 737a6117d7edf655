const STEPS = 200;
const FIRST_RATE = 0.05;
/** Slopes are taken over this many units, which smooths the kinks that tables and quantiles leave in a cost. */
const NUDGE = 0.02;

/**
 * Adam (Kingma and Ba, 2015), on the numbers that `units` names. A number's unit is a change of it that matters about as
 * much as one unit of any other. They are returned rounded.
 */
export function minimise<Numbers extends Record<string, number>>(
  costOf: (numbers: Numbers) => number,
  start: Numbers,
  units: Partial<Numbers>,
): Numbers {
  const numbers: Record<string, number> = { ...start };
  const free = Object.entries(units).map(([name, unit]) => ({ name, unit, drift: 0, power: 0 }));
  for (let step = 1; step <= STEPS; step++) {
    const slopes = free.map(({ name, unit }) => {
      const costAt = (side: number): number =>
        costOf({ ...numbers, [name]: numbers[name] + side * NUDGE * unit } as Numbers);
      return costAt(1) - costAt(-1);
    });
    free.forEach((each, index) => {
      each.drift += 0.2 * (slopes[index] - each.drift);
      each.power += 0.05 * (slopes[index] ** 2 - each.power);
      const direction = each.drift / (1 - 0.8 ** step) / Math.sqrt(each.power / (1 - 0.95 ** step) + 1e-14);
      numbers[each.name] -= FIRST_RATE * (1 - step / (STEPS + 1)) * each.unit * direction;
    });
  }
  return Object.fromEntries(
    Object.entries(numbers).map(([name, value]) => [name, Number(value.toFixed(3))]),
  ) as Numbers;
}
