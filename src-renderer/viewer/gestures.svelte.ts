// What the pointer and the keys do on the picture.

import type { Rectangle } from '../../src-core/image/picture.ts';
import type { Point } from '../../src-main/protocol/requests.ts';
import { changeSettings } from '../controls/change-settings.ts';
import { camera } from './camera.svelte.ts';
import { nudgeMark } from './mark-keys.ts';
import { view } from './view.svelte.ts';

const LEAST_REGION = 8;
const KEY_PAN = 60;

function withinBounds({ x, y }: Point): Point {
  const { bounds } = camera;
  return {
    x: Math.min(bounds.x + bounds.width, Math.max(bounds.x, x)),
    y: Math.min(bounds.y + bounds.height, Math.max(bounds.y, y)),
  };
}

function between(one: Point, other: Point): Rectangle {
  const [x, right] = [one.x, other.x].map(Math.round).sort((a, b) => a - b);
  const [y, bottom] = [one.y, other.y].map(Math.round).sort((a, b) => a - b);
  return { x, y, width: right - x, height: bottom - y };
}

function placeOf(event: MouseEvent): Point {
  const box = (event.currentTarget as HTMLElement).getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

export class Gestures {
  /** Where the pointer is on the screen. */
  pointer = $state.raw<Point | null>(null);
  /** The region that is being dragged out. */
  region = $state.raw<Rectangle | null>(null);
  private drag: { start: Point; pans: boolean } | null = null;

  readonly down = (event: PointerEvent): void => {
    if (event.button > 1) return;
    (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    this.pointer = placeOf(event);
    this.drag = { start: withinBounds(camera.toScene(this.pointer)), pans: view.tool === 'pan' || event.button === 1 };
  };

  readonly move = (event: PointerEvent): void => {
    const [last, now] = [this.pointer, placeOf(event)];
    this.pointer = now;
    if (!this.drag || !last) return;
    const [from, to] = [this.drag.start, withinBounds(camera.toScene(now))];
    if (this.drag.pans) camera.panBy(now.x - last.x, now.y - last.y);
    else if (view.tool === 'region' || view.tool === 'measure') this.region = between(from, to);
    else if (view.tool === 'profile') view.line = { from, to };
  };

  readonly up = (): void => {
    const { region } = this;
    this.drag = this.region = null;
    if (region && view.tool === 'measure' && region.width * region.height > 0) view.patch = region;
    if (!region || view.tool !== 'region' || Math.min(region.width, region.height) < LEAST_REGION) return;
    changeSettings({ roi: [region.x, region.y, region.width, region.height].join(',') });
    view.tool = 'pan';
  };

  readonly leave = (): void => {
    this.pointer = null;
  };

  readonly wheel = (event: WheelEvent): void => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    // A pinch on a touchpad arrives as small turns of the wheel with Ctrl.
    const rate = event.ctrlKey && Math.abs(pixels) < 50 ? 0.01 : 0.0022;
    camera.zoomBy(Math.exp(-pixels * rate), placeOf(event));
  };

  readonly doubleClick = (event: MouseEvent): void => {
    if (camera.fitted) camera.zoomTo(Math.max(view.actualZoom, camera.zoom * 2), placeOf(event));
    else camera.fit();
  };

  readonly key = (event: KeyboardEvent): void => {
    const [action, arrow] = [KEYS[event.key], ARROWS[event.key]];
    if (!(action ?? arrow) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!arrow) action?.();
    else if (!nudgeMark(arrow.x, arrow.y, event.shiftKey)) camera.panBy(-KEY_PAN * arrow.x, -KEY_PAN * arrow.y);
  };
}

const ARROWS: Readonly<Record<string, Point | undefined>> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

const KEYS: Readonly<Record<string, (() => void) | undefined>> = {
  '+': () => camera.zoomBy(Math.SQRT2),
  '=': () => camera.zoomBy(Math.SQRT2),
  '-': () => camera.zoomBy(Math.SQRT1_2),
  '0': () => camera.fit(),
  '1': () => camera.zoomTo(view.actualZoom),
};
