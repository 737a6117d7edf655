import { type Homography, mapPoint } from './homography.ts';
import type { Rectangle } from './picture.ts';

export interface Size {
  readonly width: number;
  readonly height: number;
}

export function wholeOf({ width, height }: Size): Rectangle {
  return { x: 0, y: 0, width, height };
}

export function centreOf({ x, y, width, height }: Rectangle): [number, number] {
  return [x + (width - 1) / 2, y + (height - 1) / 2];
}

/** A region of this size, or the frame's if that is less, as near to the centre as the frame allows. */
export function regionAround([x, y]: readonly [number, number], size: Size, frame: Size): Rectangle {
  const width = Math.min(size.width, frame.width);
  const height = Math.min(size.height, frame.height);
  return {
    x: Math.max(0, Math.min(frame.width - width, Math.round(x - (width - 1) / 2))),
    y: Math.max(0, Math.min(frame.height - height, Math.round(y - (height - 1) / 2))),
    width,
    height,
  };
}

/** The centres of the cells of a `side` × `side` grid over a region. */
export function pointsAcross({ x, y, width, height }: Rectangle, side: number): [number, number][] {
  return Array.from({ length: side * side }, (_, index) => [
    x - 0.5 + (width * ((index % side) + 0.5)) / side,
    y - 0.5 + (height * (Math.floor(index / side) + 0.5)) / side,
  ]);
}

/** The share of a region that a map takes to within a frame. */
export function shareInside(region: Rectangle, map: Homography, frame: Size): number {
  const points = pointsAcross(region, 12).map(([x, y]) => mapPoint(map, x, y));
  const inside = points.filter(([x, y]) => x > -0.5 && y > -0.5 && x < frame.width - 0.5 && y < frame.height - 0.5);
  return inside.length / points.length;
}

/** The rms distance between where two maps take the points of a region. */
export function distanceBetween(first: Homography, second: Homography, region: Rectangle, side: number = 4): number {
  let sum = 0;
  for (const [x, y] of pointsAcross(region, side)) {
    const [u, v] = mapPoint(first, x, y);
    const [p, q] = mapPoint(second, x, y);
    sum += (u - p) ** 2 + (v - q) ** 2;
  }
  return Math.sqrt(sum) / side;
}
