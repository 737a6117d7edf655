import type { Rectangle } from '../../src-core/image/picture.ts';
import type { Point } from '../../src-main/protocol/requests.ts';

const MARGIN = 12;
/** A fitted picture also leaves this much at the top, for the captions. */
const CAPTIONS = 32;
const MOST_ZOOM = 256;

/** Which part of the scene is in view. The scene is measured in frame pixels, the screen in CSS pixels. */
export interface Lens {
  readonly width: number;
  readonly height: number;
  readonly zoom: number;
  /** The scene point in the middle of the view. */
  readonly centre: Point;
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

export class Camera implements Lens {
  width = $state(1);
  height = $state(1);
  /** What "fit" shows, and the whole scene. */
  subject = $state.raw<Rectangle>({ x: 0, y: 0, width: 1, height: 1 });
  bounds = $state.raw<Rectangle>({ x: 0, y: 0, width: 1, height: 1 });
  /** Null while the view follows the subject. */
  private chosen = $state.raw<{ zoom: number; centre: Point } | null>(null);

  get fitted(): boolean {
    return this.chosen === null;
  }

  get zoom(): number {
    return this.chosen?.zoom ?? this.zoomToFit(this.subject);
  }

  get centre(): Point {
    const { x, y, width, height } = this.subject;
    return this.chosen?.centre ?? { x: x + width / 2, y: y + height / 2 - CAPTIONS / 2 / this.zoom };
  }

  /** The part of the scene in view. */
  get seen(): Rectangle {
    return { ...this.toScene({ x: 0, y: 0 }), width: this.width / this.zoom, height: this.height / this.zoom };
  }

  show(area: Rectangle): void {
    this.chosen = { zoom: this.zoomToFit(area), centre: { x: area.x + area.width / 2, y: area.y + area.height / 2 } };
  }

  toScene({ x, y }: Point): Point {
    const { centre, zoom } = this;
    return { x: centre.x + (x - this.width / 2) / zoom, y: centre.y + (y - this.height / 2) / zoom };
  }

  toScreen({ x, y }: Point): Point {
    const { centre, zoom } = this;
    return { x: (x - centre.x) * zoom + this.width / 2, y: (y - centre.y) * zoom + this.height / 2 };
  }

  fit(): void {
    this.chosen = null;
  }

  panBy(dx: number, dy: number): void {
    const { centre, zoom } = this;
    this.moveTo(zoom, { x: centre.x - dx / zoom, y: centre.y - dy / zoom });
  }

  /** Keeps the scene point under `anchor` where it is. */
  zoomTo(wanted: number, anchor: Point = { x: this.width / 2, y: this.height / 2 }): void {
    const zoom = clamp(wanted, Math.min(0.5, this.zoomToFit(this.bounds) / 2), MOST_ZOOM);
    const held = this.toScene(anchor);
    const x = held.x - (anchor.x - this.width / 2) / zoom;
    const y = held.y - (anchor.y - this.height / 2) / zoom;
    this.moveTo(zoom, { x, y });
  }

  zoomBy(factor: number, anchor?: Point): void {
    this.zoomTo(this.zoom * factor, anchor);
  }

  private zoomToFit({ width, height }: Rectangle): number {
    const room = (length: number): number => Math.max(1, length - 2 * MARGIN);
    return Math.min(room(this.width) / width, room(this.height - CAPTIONS) / height, MOST_ZOOM);
  }

  /** The picture cannot be pushed far out of view. */
  private moveTo(zoom: number, centre: Point): void {
    const { x, y, width, height } = this.bounds;
    const held = (at: number, start: number, length: number, room: number): number => {
      const inset = Math.min(length, room / zoom) / 4;
      return clamp(at, start + inset, start + length - inset);
    };
    this.chosen = {
      zoom,
      centre: { x: held(centre.x, x, width, this.width), y: held(centre.y, y, height, this.height) },
    };
  }
}

export const camera = new Camera();
