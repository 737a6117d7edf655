import { expect, test } from 'vitest';
import { colourMapTable } from '../../../src-core/image/colour-map.ts';

/** CIE L*, a measure that the map was not built from. */
function lightness(colour) {
  const [red, green, blue] = Array.from(colour, (level) =>
    level <= 10 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4,
  );
  const luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  return luminance > 0.008856 ? 116 * Math.cbrt(luminance) - 16 : 903.3 * luminance;
}

test('lightness rises steadily from black to nearly white', () => {
  const table = colourMapTable();
  const levels = Array.from({ length: 16 }, (_, step) => lightness(table.subarray(51 * step, 51 * step + 3)));
  expect(levels[0]).toBeLessThan(3);
  expect(levels[15]).toBeGreaterThan(95);
  for (let step = 1; step < 16; step++) expect(levels[step] - levels[step - 1]).toBeGreaterThan(step < 3 ? 1 : 4);
});
