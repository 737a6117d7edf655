import { describe, expect, test } from 'vitest';
import { mappedLookOf } from '../../../src-core/image/automatic-look.ts';
import { findClipLevels } from '../../../src-core/image/clipping.ts';
import { Finishing } from '../../../src-core/image/finishing.ts';
import { showPixels } from '../../../src-core/image/look.ts';
import { wholeOf } from '../../../src-core/image/regions.ts';
import { LINEAR_LIGHT } from '../../../src-core/image/tone.ts';

const SIDE = 128;
const EIGHT_BITS = { low: 0, high: 255, gamma: 1 };

function drawn(value, channels = 1) {
  const pixels = Array.from({ length: SIDE * SIDE }, (_, at) => value(at % SIDE, Math.floor(at / SIDE)));
  return { width: SIDE, height: SIDE, channels, data: Float32Array.from(pixels.flat()) };
}

function finished(mean, look, deviation = () => 0.2, block = wholeOf(mean)) {
  return new Finishing({ mean, std: drawn(deviation), scale: 2 }).block({ ...EIGHT_BITS, ...look }, 1, block);
}

/** From −1 to 1, and the same for each place. */
const grain = (x, y) => 2 * ((((Math.sin(12.9898 * x + 78.233 * y) * 43758.5453) % 1) + 1) % 1) - 1;
const rowOf = ({ data }, y, from = 0, to = SIDE) => [...data.subarray(y * SIDE + from, y * SIDE + to)];
const rangeOf = (values) => Math.max(...values) - Math.min(...values);
const disc = (x, y) => 1 / (1 + Math.exp((Math.hypot(x - 64, y - 64) - 40) / 1.5));
const belts = (y) => Math.sin((2 * Math.PI * y) / 12);

describe('sharpening', () => {
  test.each([1, 3])('at %d, a limb steepens, with no dark ring outside it and no bright one inside', (sharpen) => {
    const planet = drawn((x, y) => 30 + 120 * disc(x, y));
    const sharp = finished(planet, { sharpen });
    const steepest = (row) => Math.max(...row.slice(1).map((value, x) => value - row[x]));
    expect(steepest(rowOf(sharp, 64))).toBeGreaterThan(1.6 * steepest(rowOf(planet, 64)));
    expect(Math.min(...sharp.data)).toBeGreaterThan(30 - 1);
    expect(Math.max(...sharp.data)).toBeLessThan(150 + 3);
  });

  test('the same belts are lifted where they stand above the deviation, and left where they do not', () => {
    const sharp = finished(
      drawn((x) => 100 + 2 * belts(x)),
      { sharpen: 1 },
      (_, y) => (y < 64 ? 0.5 : 30),
    );
    expect(rangeOf(rowOf(sharp, 30, 40, 90))).toBeGreaterThan(2.5 * 4);
    expect(rangeOf(rowOf(sharp, 100, 40, 90))).toBeLessThan(1.05 * 4);
  });

  test('each scale has its own gain', () => {
    const waves = (period) => drawn((x) => 100 + 2 * Math.cos((2 * Math.PI * x) / period));
    const gain = (period, sharpenScales) =>
      rangeOf(
        rowOf(
          finished(waves(period), { sharpen: 2, sharpenScales }, () => 0.01),
          64,
          40,
          90,
        ),
      ) / 4;
    expect(gain(2, [1, 0, 0, 0])).toBeGreaterThan(2);
    expect(gain(2, [0, 0, 0, 1])).toBeCloseTo(1, 1);
    expect(gain(24, [1, 0, 0, 0])).toBeLessThan(1.2);
    expect(gain(24, [0, 0, 0, 3])).toBeGreaterThan(1.5);
  });

  test('between two stars the sky is not dug below black, and colours keep their hue', () => {
    const star = (x, y) => 5000 * Math.exp(-(x * x + y * y) / 4);
    const stars = drawn(
      (x, y) => [1.2, 1, 0.5].map((tint) => tint * (100 + star(x - 58, y - 64) + star(x - 70, y - 64))),
      3,
    );
    const { data } = finished(stars, { sharpen: 3, low: 85, high: 9000 });
    const greens = data.filter((_, at) => at % 3 === 1);
    expect(Math.min(...greens)).toBeGreaterThan(85);
    expect(Math.max(...greens)).toBeGreaterThan(7000);
    expect(Math.max(...greens.map((green, at) => Math.abs(data[3 * at] / green - 1.2)))).toBeLessThan(1e-4);
  });

  test('under a stretch, stars neither swell nor get dark rings', () => {
    const fromStar = (x, y) => Math.hypot((x % 16) - 8, (y % 16) - 8);
    const mean = drawn((x, y) => 100 + 50_000 * Math.exp(-(fromStar(x, y) ** 2) / 2));
    const look = { low: 85, high: 50_000, gamma: 1, midtone: 0.001, sharpen: 1 };
    const sharp = new Finishing({ mean, std: drawn(() => 5), scale: 2, isSky: true }).block(look, 1, wholeOf(mean));
    const [before, after] = [mean, sharp].map((picture) => showPixels(picture, look).filter((_, at) => at % 4 === 0));
    const area = (levels) => levels.filter((level) => level > 160).length;
    expect(area(after)).toBeLessThanOrEqual(area(before));
    expect(Math.min(...after)).toBeGreaterThanOrEqual(Math.min(...before) - 1);
    expect(after).not.toEqual(before);
  });

  test('places that a run has not reached are left as they are', () => {
    const mean = drawn((x) => 100 + 2 * belts(x));
    expect(finished(mean, { sharpen: 1 }, () => Number.NaN).data).toEqual(mean.data);
  });
});

describe('tone mapping', () => {
  const LIGHT = { high: 1, linear: true, toneMap: 1 };
  // A room, and a window that is three stops above white. Both have a texture of ±10%.
  const room = (texture) => drawn((x, y) => (x < 80 ? 0.1 : 8) * (1 + texture * belts(y)));
  const columnOf = ({ data }, x) => Array.from({ length: 60 }, (_, y) => data[(y + 30) * SIDE + x]);

  test('highlights come within white and keep their texture, and so do the shadows', () => {
    const mapped = finished(room(0.1), LIGHT);
    const [dark, bright] = [40, 110].map((x) => columnOf(mapped, x));
    expect(Math.max(...bright)).toBeLessThanOrEqual(1.001);
    // A curve alone, such as x / (1 + x), would leave a ninth of the window's contrast.
    expect(Math.max(...bright) / Math.min(...bright)).toBeGreaterThan(1.12);
    expect(Math.max(...dark) / Math.min(...dark)).toBeGreaterThan(1.2);
    expect(Math.min(...dark)).toBeGreaterThan(0.08);
    expect(Math.min(...bright)).toBeGreaterThan(4 * Math.max(...dark));
  });

  test.each([1, 2, 3, 6])('an edge of %d stops has no halo', (stops) => {
    const mapped = finished(
      drawn((x) => (x < 80 ? 4 / 2 ** stops : 4)),
      LIGHT,
    );
    const shown = showPixels(mapped, { ...EIGHT_BITS, ...LIGHT }).filter((_, at) => at % 4 === 0);
    expect(rangeOf(rowOf({ data: shown }, 64, 0, 80))).toBeLessThanOrEqual(2);
    expect(rangeOf(rowOf({ data: shown }, 64, 80))).toBeLessThanOrEqual(2);
  });

  test('a ramp stays a ramp', () => {
    const row = rowOf(
      finished(
        drawn((x) => 2 ** (x / 12 - 7)),
        LIGHT,
      ),
      64,
    );
    expect(row.slice(1).every((value, x) => value > row[x])).toBe(true);
  });

  test('a yellow wall stays yellow', () => {
    const wall = finished(
      drawn((x) => (x < 64 ? [480, 420, 300] : [90, 90, 90]), 3),
      { toneMap: 1 },
    ).data;
    expect(wall[0]).toBeLessThanOrEqual(255.1);
    expect(wall[2] / wall[0]).toBeCloseTo(300 / 480, 3);
  });
});

test('a block is the same as that part of the whole, so tiles have no seams', () => {
  const mean = drawn((x, y) => 30 + 400 * disc(x, y) + 5 * grain(x, y));
  const look = { sharpen: 1, toneMap: 1 };
  const part = finished(mean, look, undefined, { x: 70, y: 60, width: 20, height: 1 });
  const ofWhole = rowOf(finished(mean, look), 60, 70, 90);
  for (const [x, value] of ofWhole.entries()) expect(part.data[x]).toBeCloseTo(value, 3);
});

test.each([
  ['a planet on a grainy sky', (x, y) => 150 * disc(x, y) - 2, 0],
  ["the Moon's limb", (x) => (x < 50 ? -20 : x), 0],
  ['a planet that is too bright', (x, y) => (Math.hypot(x - 64, y - 64) < 40 ? 300 : -2), 0.31],
  ['a black shadow in a bright scene', (x, y) => (Math.hypot(x - 64, y - 64) < 40 ? -20 : 100), 0.31],
])('of %s, only what was lost counts as clipped', (_, scene, share) => {
  const { data } = drawn((x, y) => Math.max(0, Math.min(255, Math.round(scene(x, y) + 8 * grain(x, y)))));
  const frame = { width: SIDE, height: SIDE, channels: 1, bits: 8, samples: data };
  const clip = findClipLevels([frame], wholeOf(frame));
  expect(clip.low).toBe(0);
  expect(Math.abs(clip.share - share)).toBeLessThan(0.01);
});

test('a pure colour that is well past white is tone-mapped from the start, unless highlights are blown to pink', () => {
  const isMapped = (...colours) =>
    mappedLookOf(
      { tone: LINEAR_LIGHT },
      drawn((x) => colours[x % colours.length], 3),
    ) !== undefined;
  const [red, paleRed, blown] = [
    [2.1, 0.3, 0.3],
    [1.2, 0.3, 0.3],
    [2.4, 0.7, 1.8],
  ];
  expect([isMapped(red), isMapped(paleRed), isMapped(blown), isMapped(red, blown)]).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
