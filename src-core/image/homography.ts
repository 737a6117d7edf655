/** A 3×3 matrix, row by row, that maps (x, y, 1). Pixel centres are at whole numbers. */
export type Homography = readonly number[];

export const IDENTITY: Homography = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export function translation(dx: number, dy: number): Homography {
  return [1, 0, dx, 0, 1, dy, 0, 0, 1];
}

/** The maps applied from right to left, scaled so that the last entry is 1. */
export function compose(...maps: Homography[]): Homography {
  const product = maps.reduce((left, right) =>
    left.map((_, entry) => {
      const column = entry % 3;
      const row = entry - column;
      return left[row] * right[column] + left[row + 1] * right[column + 3] + left[row + 2] * right[column + 6];
    }),
  );
  return product.map((entry) => entry / product[8]);
}

export function invert([a, b, c, d, e, f, g, h, i]: Homography): Homography {
  const top = [e * i - f * h, c * h - b * i, b * f - c * e];
  const middle = [f * g - d * i, a * i - c * g, c * d - a * f];
  const bottom = [d * h - e * g, b * g - a * h, a * e - b * d];
  return compose([...top, ...middle, ...bottom]);
}

export function mapPoint(map: Homography, x: number, y: number): [number, number] {
  const depth = map[6] * x + map[7] * y + map[8];
  return [(map[0] * x + map[1] * y + map[2]) / depth, (map[3] * x + map[4] * y + map[5]) / depth];
}

export function toRows(map: Homography): number[][] {
  return [map.slice(0, 3), map.slice(3, 6), map.slice(6, 9)];
}

/** The map's derivatives at a point, row by row. */
export function jacobianAt(map: Homography, x: number, y: number): [number, number, number, number] {
  const [u, v] = mapPoint(map, x, y);
  const depth = map[6] * x + map[7] * y + map[8];
  return [
    (map[0] - u * map[6]) / depth,
    (map[1] - u * map[7]) / depth,
    (map[3] - v * map[6]) / depth,
    (map[4] - v * map[7]) / depth,
  ];
}
