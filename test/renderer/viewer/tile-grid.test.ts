import fc from 'fast-check';
import { expect, test } from 'vitest';
import { extentOf, overviewOf, visibleTiles } from '../../../src-renderer/viewer/tile-grid.ts';

const LARGE = { area: { x: 0, y: 0, width: 4000, height: 3000 }, scale: 2 };

test('one tile holds the whole picture', () => {
  expect(extentOf(LARGE, overviewOf(LARGE))).toEqual({ x: 0, y: 0, width: 8000, height: 6000 });
});

test('at any zoom, the tiles cover the view, and their number depends on the screen and not on the picture', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const covers = fc.property(between(-4, 6), between(0, 3999), between(0, 2999), (power, x, y) => {
    const lens = { width: 1920, height: 1080, zoom: 2 ** power, centre: { x, y } };
    const extents = visibleTiles(LARGE, lens, 1, 0, lens.width).map((tile) => extentOf(LARGE, tile));
    expect(extents.length).toBeLessThanOrEqual(13 * 8);
    expect(extents.every(({ width, height }) => width > 0 && height > 0)).toBe(true);
    for (const side of [-0.48, 0, 0.48]) {
      const u = 2 * Math.min(3999, Math.max(0, x + (side * lens.width) / lens.zoom));
      const v = 2 * Math.min(2999, Math.max(0, y + (side * lens.height) / lens.zoom));
      const holding = extents.filter((at) => u >= at.x && u < at.x + at.width && v >= at.y && v < at.y + at.height);
      expect(holding).toHaveLength(1);
    }
  });
  fc.assert(covers, { seed: 1, numRuns: 200 });
});

test('a region that is out of view has no tiles', () => {
  const region = { area: { x: 3000, y: 100, width: 50, height: 50 }, scale: 3 };
  for (const x of [100, 3900]) {
    expect(visibleTiles(region, { width: 800, height: 600, zoom: 4, centre: { x, y: 120 } }, 1, 0, 800)).toEqual([]);
  }
});
