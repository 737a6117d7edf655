import { createPicture, type Picture, type Rectangle } from '../../image/picture.ts';

/** Red, green and blue, from 0 to 255. */
export type Colour = readonly [number, number, number];
export type Point = readonly [number, number];
/** Paints over the pixel that a shader was called for. */
export type Paint = (colour: Colour, opacity: number) => void;

export const saturate = (value: number): number => Math.max(0, Math.min(1, value));

export function arc(
  [x, y]: Point,
  radiusX: number,
  radiusY: number,
  fromDegrees: number = 0,
  toDegrees: number = 360,
): Point[] {
  const steps = Math.ceil((Math.abs(toDegrees - fromDegrees) / 360) * (20 + Math.max(radiusX, radiusY)));
  return Array.from({ length: steps + 1 }, (_, step) => {
    const angle = ((fromDegrees + ((toDegrees - fromDegrees) * step) / steps) * Math.PI) / 180;
    return [x + radiusX * Math.cos(angle), y + radiusY * Math.sin(angle)];
  });
}

export function squareAround([x, y]: Point, radius: number): Rectangle {
  return { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius };
}

/** Anti-aliased drawing in the units of a design, which is centred and enlarged until it covers the picture. */
export class Canvas {
  readonly picture: Picture;
  private readonly zoom: number;
  private readonly left: number;
  private readonly top: number;
  private readonly inked: Float32Array;

  constructor(width: number, height: number, design: Pick<Rectangle, 'width' | 'height'>) {
    this.picture = createPicture(width, height, 3);
    this.zoom = Math.max(width / design.width, height / design.height);
    this.left = (design.width - (width - 1) / this.zoom) / 2;
    this.top = (design.height - (height - 1) / this.zoom) / 2;
    this.inked = new Float32Array(width * height);
  }

  /** How much of a pixel a shape covers, when the pixel's centre is this deep inside it. */
  cover(depth: number): number {
    const share = saturate(0.5 + (depth * this.zoom) / 1.8);
    return share * share * (3 - 2 * share);
  }

  /** Calls `shader` for each pixel in a box, or just outside it. */
  shade(box: Rectangle, shader: (x: number, y: number, paint: Paint) => void): void {
    let current = 0;
    const paint: Paint = (colour, opacity) => this.blend(current, colour, opacity);
    this.visit(box, (x, y, pixel) => {
      current = pixel;
      shader(x, y, paint);
    });
  }

  /** Draws a line through each list of points. Where they cross, the ink is no darker. */
  stroke(lines: readonly (readonly Point[])[], thickness: number, colour: Colour, opacity: number = 1): void {
    const touched: number[] = [];
    const half = thickness / 2;
    for (const line of lines) {
      for (let end = 1; end < line.length; end++) {
        const [[fromX, fromY], [toX, toY]] = [line[end - 1], line[end]];
        const [dx, dy] = [toX - fromX, toY - fromY];
        const corner = { x: Math.min(fromX, toX) - half, y: Math.min(fromY, toY) - half };
        this.visit(
          { x: corner.x, y: corner.y, width: Math.abs(dx) + thickness, height: Math.abs(dy) + thickness },
          (x, y, pixel) => {
            const along = saturate(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy) || 0);
            const distance = Math.sqrt((x - fromX - along * dx) ** 2 + (y - fromY - along * dy) ** 2);
            const ink = this.cover(half - distance) - this.cover(-half - distance);
            if (ink <= this.inked[pixel]) return;
            if (this.inked[pixel] === 0) touched.push(pixel);
            this.inked[pixel] = ink;
          },
        );
      }
    }
    for (const pixel of touched) {
      this.blend(pixel, colour, opacity * this.inked[pixel]);
      this.inked[pixel] = 0;
    }
  }

  private visit(box: Rectangle, work: (x: number, y: number, pixel: number) => void): void {
    const { zoom, left, top, picture } = this;
    const firstColumn = Math.max(0, Math.floor((box.x - left) * zoom));
    const lastColumn = Math.min(picture.width - 1, Math.ceil((box.x + box.width - left) * zoom));
    const lastRow = Math.min(picture.height - 1, Math.ceil((box.y + box.height - top) * zoom));
    for (let row = Math.max(0, Math.floor((box.y - top) * zoom)); row <= lastRow; row++) {
      for (let column = firstColumn; column <= lastColumn; column++) {
        work(left + column / zoom, top + row / zoom, row * picture.width + column);
      }
    }
  }

  private blend(pixel: number, colour: Colour, opacity: number): void {
    if (!(opacity > 0)) return;
    const { data } = this.picture;
    const share = Math.min(1, opacity);
    for (let channel = 0; channel < 3; channel++)
      data[3 * pixel + channel] += share * (colour[channel] - data[3 * pixel + channel]);
  }
}
