import { createRandom } from '../../sampling/random.ts';
import { arc, type Canvas, type Colour, type Point, saturate, squareAround } from './canvas.ts';
import { clouds } from './clouds.ts';
import { write } from './lettering.ts';
import { PALETTE } from './palette.ts';

const CENTRE: Point = [236, 240];
const RADIUS = 198;
const UNITS_PER_DEGREE = 12.5;

/** Right ascension in hours, declination in degrees, and magnitude. */
const ORION = {
  Betelgeuse: [5.919, 7.41, 0.5],
  Rigel: [5.242, -8.2, 0.1],
  Bellatrix: [5.419, 6.35, 1.6],
  Mintaka: [5.533, -0.3, 2.2],
  Alnilam: [5.604, -1.2, 1.7],
  Alnitak: [5.679, -1.94, 1.8],
  Saiph: [5.796, -9.67, 2.1],
  Meissa: [5.586, 9.93, 3.4],
  Hatysa: [5.59, -5.91, 2.8],
  Tabit: [4.831, 6.96, 3.2],
  pi2: [4.844, 8.9, 4.4],
  pi4: [4.853, 5.6, 3.7],
  pi5: [4.904, 2.44, 3.7],
  pi6: [4.976, 1.71, 4.5],
  mu: [6.04, 9.65, 4.1],
} as const;
type Star = keyof typeof ORION;

const FIGURE: readonly Star[][] = [
  ['Betelgeuse', 'Meissa', 'Bellatrix', 'Mintaka', 'Rigel', 'Saiph', 'Alnitak', 'Betelgeuse', 'mu'],
  ['Alnitak', 'Alnilam', 'Mintaka'],
  ['Bellatrix', 'Tabit'],
  ['pi2', 'Tabit', 'pi4', 'pi5', 'pi6'],
];
/** Each label's offset from its star. One to the left ends there. */
const LABELS: readonly (readonly [Star, number, number])[] = [
  ['Betelgeuse', -14, 17],
  ['Bellatrix', 10, 17],
  ['Meissa', 10, -6],
  ['Mintaka', 11, 1],
  ['Alnitak', -12, 4],
  ['Rigel', 16, 5],
  ['Saiph', -11, 2],
];

function placeOf(star: Star): Point {
  const [hours, degrees] = ORION[star];
  return [CENTRE[0] - (hours - 5.53) * 15 * UNITS_PER_DEGREE, CENTRE[1] - (degrees - 0.6) * UNITS_PER_DEGREE];
}

const distance = (x: number, y: number, [toX, toY]: Point): number => Math.sqrt((x - toX) ** 2 + (y - toY) ** 2);
const onRing = (radius: number, degrees: number): Point => [
  CENTRE[0] + radius * Math.sin((degrees * Math.PI) / 180),
  CENTRE[1] - radius * Math.cos((degrees * Math.PI) / 180),
];

function drawSky(canvas: Canvas): void {
  const sword: Point = [placeOf('Hatysa')[0], placeOf('Hatysa')[1] - 9];
  canvas.shade(squareAround(CENTRE, RADIUS), (x, y, paint) => {
    const inside = canvas.cover(RADIUS - distance(x, y, CENTRE));
    if (inside === 0) return;
    const billow = clouds(x / 70, y / 70, 6);
    const wisp = clouds(x / 34 + 2 * billow + 40, y / 34 - 2 * billow, 5);
    const river = Math.exp(-(((0.8 * x + 0.6 * y - 235 + 70 * billow) / 80) ** 2));
    const loop = Math.exp(-(((distance(x, y, [250, 290]) - 118 + 50 * wisp) / 26) ** 2)) * saturate((270 - x) / 130);
    const glow = Math.exp(-distance(x, y, sword) / 24);
    paint(PALETTE.dusk, inside * (0.55 + 0.6 * billow));
    paint(PALETTE.haze, inside * river * (0.3 + 0.55 * wisp));
    paint(PALETTE.teal, inside * Math.exp(-distance(x, y, [335, 290]) / 60) * (0.42 + 0.9 * wisp));
    paint(PALETTE.rose, inside * (0.45 * loop + 1.1 * glow) * (0.75 + 1.2 * wisp));
    paint(PALETTE.amber, inside * glow ** 3 * (1 + 2 * wisp));
  });
}

function drawStar(canvas: Canvas, place: Point, radius: number, colour: Colour, opacity: number): void {
  const isBright = radius > 1.5;
  canvas.shade(squareAround(place, isBright ? 9 * radius : radius + 1), (x, y, paint) => {
    const away = distance(x, y, place);
    if (isBright) {
      const fade = saturate(1 - away / (9 * radius)) ** 2;
      const offAxis = Math.min(Math.abs(x - place[0]), Math.abs(y - place[1]));
      paint(colour, fade * (Math.exp(-away / (1.8 * radius)) + (radius > 3 ? canvas.cover(0.6 - offAxis) : 0)));
    }
    paint(isBright ? PALETTE.starlight : colour, opacity * canvas.cover(radius - away));
  });
}

function drawFieldStars(canvas: Canvas): void {
  const random = createRandom(42);
  for (let count = 0; count < 620; count++) {
    const [x, y] = onRing((RADIUS - 6) * Math.sqrt(random.uniform()), 360 * random.uniform());
    const colour = [PALETTE.starlight, PALETTE.starlight, PALETTE.amber][count % 3];
    const [radius, opacity] = [0.55 + 0.95 * random.uniform() ** 5, 0.35 + 0.6 * random.uniform()];
    drawStar(canvas, [x, y], radius, colour, opacity);
    // Close pairs, which one frame shows as a single star.
    if (count % 24 === 0) drawStar(canvas, [x + 3, y + 2], radius, colour, opacity);
  }
}

function drawGraticule(canvas: Canvas): void {
  const lines = [-0.66, -0.33, 0, 0.33, 0.66].flatMap((offset) => {
    const along = (place: (sine: number, cosine: number) => Point): Point[] =>
      arc([0, 0], RADIUS, RADIUS, -90, 90).map(([cosine, sine]) => place(sine, cosine));
    const reach = Math.sqrt(1 - (1.15 * offset) ** 2);
    return [
      along((sine, cosine) => [CENTRE[0] + offset * cosine, CENTRE[1] + sine]),
      along((sine) => [CENTRE[0] + reach * sine, CENTRE[1] + offset * (RADIUS + (0.15 * sine * sine) / RADIUS)]),
    ];
  });
  canvas.stroke(lines, 0.7, PALETTE.haze, 0.4);
}

function drawDial(canvas: Canvas): void {
  const ticks = Array.from({ length: 240 }, (_, tick) => [
    onRing(RADIUS, 1.5 * tick),
    onRing(RADIUS + (tick % 10 === 0 ? 9 : 5), 1.5 * tick),
  ]);
  canvas.stroke([...ticks, arc(CENTRE, RADIUS, RADIUS)], 1.1, PALETTE.gold);
  canvas.stroke([arc(CENTRE, RADIUS + 27, RADIUS + 27)], 1.6, PALETTE.gold);
  for (let hour = 0; hour < 24; hour++) {
    const [x, y] = onRing(RADIUS + 17.5, 15 * hour);
    write(canvas, String(hour), [x, y + 4], { size: 5.3, colour: PALETTE.gold, align: 0.5 });
  }
}

/** Orion in a graduated ring. The named stars are in their true places; the rest of the sky is made up. */
export function drawStarChart(canvas: Canvas): void {
  drawSky(canvas);
  drawGraticule(canvas);
  drawFieldStars(canvas);
  canvas.stroke(
    FIGURE.map((stars) => stars.map(placeOf)),
    1.1,
    PALETTE.gold,
    0.85,
  );
  for (const star of Object.keys(ORION) as Star[]) {
    drawStar(
      canvas,
      placeOf(star),
      4.6 - 0.68 * ORION[star][2],
      star === 'Betelgeuse' ? PALETTE.amber : [170, 204, 246],
      1,
    );
  }
  for (const [star, dx, dy] of LABELS) {
    const [x, y] = placeOf(star);
    write(canvas, star, [x + dx, y + dy], { size: 5.6, colour: PALETTE.starlight, align: Number(dx < 0) });
  }
  drawDial(canvas);
}
