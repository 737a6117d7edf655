import type { Picture } from '../../image/picture.ts';
import { toGrey } from '../../image/resample.ts';
import { Canvas, type Point } from './canvas.ts';
import { clouds } from './clouds.ts';
import { write } from './lettering.ts';
import { drawPlanet, drawRosette, drawSpokes } from './medallions.ts';
import { PALETTE } from './palette.ts';
import { drawStarChart } from './star-chart.ts';

const PLATE = { x: 0, y: 0, width: 768, height: 480 };
const CARD = { x: 482, y: 22, width: 264, height: 318 };
const MIDDLE = CARD.x + CARD.width / 2;

/** Each line's text, baseline and size. Like an eye chart, it shrinks until no frame can show it. */
const PRINT: readonly (readonly [string, number, number])[] = [
  ['One frame is a rumour.', 132, 9.2],
  ['Twenty are evidence.', 154, 9.2],
  ['Each one falls on the sensor a', 183, 6.4],
  ['little differently, and keeps', 198, 6.4],
  ['something that the others lose.', 213, 6.4],
  ['Put together, they show what none', 236, 5.2],
  ['can show alone, and not one stroke', 249, 5.2],
  ['of these letters has been made up.', 262, 5.2],
  ['The light of Rigel set out on its way', 282, 4.4],
  ['some 860 years before you read this.', 294, 4.4],
  ['Here the evidence runs thin, and the map says so.', 314, 3.5],
];

function drawCard(canvas: Canvas): void {
  const { x: left, y: top, width, height } = CARD;
  canvas.shade(CARD, (x, y, paint) => {
    const depth = Math.min(x - left, left + width - x, y - top, top + height - y);
    const inside = canvas.cover(depth);
    const mottle = 0.12 + 0.22 * clouds(x / 40, y / 40, 4) + 0.14 * clouds(x / 9, y / 2.5, 2);
    paint(PALETTE.paper, inside);
    paint(PALETTE.stain, inside * (mottle + 0.35 * Math.exp(-depth / 14)));
  });
  const frame = (inset: number): Point[] =>
    [0, 1, 2, 3, 4].map((corner) => [
      corner === 1 || corner === 2 ? left + width - inset : left + inset,
      corner === 2 || corner === 3 ? top + height - inset : top + inset,
    ]);
  canvas.stroke([frame(6), frame(10)], 1, PALETTE.ink, 0.85);
  write(canvas, 'ORION', [MIDDLE, 78], { size: 20, colour: PALETTE.ink, tracking: 0.45, align: 0.5 });
  write(canvas, 'A WINTER ATLAS, PLATE VII', [MIDDLE, 101], {
    size: 5.4,
    colour: PALETTE.rust,
    tracking: 0.2,
    align: 0.5,
  });
  for (const [text, baseline, size] of PRINT)
    write(canvas, text, [MIDDLE, baseline], { size, colour: PALETTE.ink, align: 0.5 });
}

/**
 * A plate from a star atlas, with values from 0 to 255: a chart, small print and fine patterns. It is laid out for
 * 768×480 pixels, and any other shape shows its middle.
 */
export function drawScene(width: number, height: number, channels: 1 | 3): Picture {
  const canvas = new Canvas(width, height, PLATE);
  canvas.shade(PLATE, (x, y, paint) => {
    paint(PALETTE.night, 1);
    paint(PALETTE.dusk, 0.16 + 0.25 * clouds(x / 30, y / 30, 3));
  });
  drawStarChart(canvas);
  drawCard(canvas);
  const medallions = [
    [drawSpokes, 'Spokes'],
    [drawPlanet, 'Saturn'],
    [drawRosette, 'Lace'],
  ] as const;
  medallions.forEach(([draw, caption], index) => {
    const x = MIDDLE + 91 * (index - 1);
    draw(canvas, [x, 397]);
    write(canvas, caption, [x, 457], { size: 6, colour: PALETTE.gold, tracking: 0.1, align: 0.5 });
  });
  return channels === 3 ? canvas.picture : toGrey(canvas.picture);
}
