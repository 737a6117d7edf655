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

/** Bounds that need not be whole. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export function boxAround(points: readonly (readonly number[])[]): Box {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return { left: Math.min(...xs), top: Math.min(...ys), right: Math.max(...xs), bottom: Math.max(...ys) };
}

/** The box around where a map takes a region, to the outer edges of its pixels. */
export function mapRegion(map: Homography, { x, y, width, height }: Rectangle): Box {
  return boxAround(
    [x - 0.5, x + width - 0.5].flatMap((u) => [y - 0.5, y + height - 0.5].map((v) => mapPoint(map, u, v))),
  );
}

/** The pixels of a picture whose centres lie in a box, with `spare` more on each side. Null if there are none. */
export function pixelsIn({ left, top, right, bottom }: Box, picture: Size, spare: number): Rectangle | null {
  const [x, y] = [left, top].map((start) => Math.max(0, Math.ceil(start) - spare));
  const width = Math.min(picture.width, Math.ceil(right) + spare) - x;
  const height = Math.min(picture.height, Math.ceil(bottom) + spare) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : null;
}

export function grow({ x, y, width, height }: Rectangle, by: number): Rectangle {
  return { x: x - by, y: y - by, width: width + 2 * by, height: height + 2 * by };
}

/** `count` spans of nearly one length that cover [start, start + length). */
function split(start: number, length: number, count: number): [number, number][] {
  const edge = (index: number): number => start + Math.round((index * length) / count);
  return Array.from({ length: count }, (_, index) => [edge(index), edge(index + 1) - edge(index)]);
}

export function divide(area: Rectangle, columns: number, rows: number): Rectangle[] {
  return split(area.y, area.height, rows).flatMap(([y, height]) =>
    split(area.x, area.width, columns).map(([x, width]) => ({ x, y, width, height })),
  );
}
