// Three fine patterns, each in a ring.
import { arc, type Canvas, type Point, saturate, squareAround } from './canvas.ts';
import { clouds } from './clouds.ts';
import { PALETTE } from './palette.ts';

const RADIUS = 38;

function drawRing(canvas: Canvas, centre: Point): void {
  canvas.stroke([arc(centre, RADIUS + 3, RADIUS + 3)], 1.1, PALETTE.gold);
}

/** A Siemens star: its spokes merge where the resolution ends. */
export function drawSpokes(canvas: Canvas, centre: Point): void {
  const spokes = 32;
  canvas.shade(squareAround(centre, RADIUS), (x, y, paint) => {
    const [dx, dy] = [x - centre[0], y - centre[1]];
    const away = Math.hypot(dx, dy);
    const depth = (away * Math.asin(Math.sin(spokes * Math.atan2(dy, dx)))) / spokes;
    const ink = 0.5 + (canvas.cover(depth) - 0.5) * saturate((away - 9) / 6);
    paint(PALETTE.paper, ink * canvas.cover(RADIUS - away));
  });
  drawRing(canvas, centre);
}

/** The engraved lace of a banknote. */
export function drawRosette(canvas: Canvas, [x, y]: Point): void {
  const lace = (radius: number, swing: number, petals: number, laps: number): Point[] =>
    Array.from({ length: 24 * petals + 1 }, (_, step) => {
      const turn = (2 * Math.PI * step) / (24 * petals);
      const away = radius + swing * Math.cos(petals * turn);
      return [x + away * Math.sin(laps * turn), y - away * Math.cos(laps * turn)];
    });
  canvas.stroke([lace(28, 9.5, 29, 4)], 1, PALETTE.teal);
  canvas.stroke([lace(10.5, 6.5, 11, 3)], 1, PALETTE.amber);
  drawRing(canvas, [x, y]);
}

/** A banded planet, with rings that have fine gaps. */
export function drawPlanet(canvas: Canvas, centre: Point): void {
  const globe = 17;
  canvas.shade(squareAround(centre, RADIUS), (x, y, paint) => {
    const u = 0.9 * (x - centre[0]) - 0.436 * (y - centre[1]);
    const v = 0.436 * (x - centre[0]) + 0.9 * (y - centre[1]);
    const orbit = Math.hypot(u, v / 0.42);
    const band = (inner: number, outer: number): number => canvas.cover(0.7 * Math.min(orbit - inner, outer - orbit));
    const rings = 0.35 * band(20.5, 24.5) + 0.95 * band(24.5, 31) + 0.7 * band(33.2, 38);
    const body = canvas.cover(globe - Math.hypot(u, v));
    paint(PALETTE.paper, v < 0 ? rings : 0);
    if (body > 0) {
      const bulge = Math.sqrt(Math.max(0, globe * globe - u * u - v * v));
      paint(PALETTE.amber, body);
      paint(PALETTE.rust, body * (0.25 + 0.9 * clouds(u / 40, (v - 0.4 * bulge) / 3, 2)));
      paint(PALETTE.night, body * 0.9 * saturate(0.75 - (0.8 * bulge - 0.5 * u - 0.3 * v) / globe));
    }
    paint(PALETTE.paper, v < 0 ? 0 : rings);
  });
  drawRing(canvas, centre);
}
