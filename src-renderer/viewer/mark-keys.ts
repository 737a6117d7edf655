// The keyboard's way to the measured rectangle and the profile's line.

import type { Rectangle } from '../../src-core/image/picture.ts';
import { regionAround } from '../../src-core/image/regions.ts';
import { clamp } from '../../src-core/numeric/statistics.ts';
import type { Point } from '../../src-main/protocol/requests.ts';
import { camera } from './camera.svelte.ts';
import { view } from './view.svelte.ts';

const FIRST_PATCH_SIDE = 16;
/** A press moves a mark by about this many pixels of the screen, and by at least one of the frame. */
const KEY_STEP = 6;

/** A level line across the middle of the view. */
export function lineAcrossView(): { from: Point; to: Point } {
  const { x, width } = camera.subject;
  const reach = Math.min(width, camera.width / camera.zoom) * 0.35;
  const { centre } = camera;
  const at = (offset: number): Point => ({ x: clamp(centre.x + offset, x, x + width), y: centre.y });
  return { from: at(-reach), to: at(reach) };
}

function patchAround({ x, y }: Point, size: Pick<Rectangle, 'width' | 'height'>): Rectangle {
  const { subject } = camera;
  const patch = regionAround([x - subject.x - 0.5, y - subject.y - 0.5], size, subject);
  return { ...patch, x: patch.x + subject.x, y: patch.y + subject.y };
}

/** Off the middle, where the divider's handle would hide it. */
export function patchInView(): Rectangle {
  const place = camera.toScene({ x: 0.65 * camera.width, y: 0.5 * camera.height });
  return patchAround(place, { width: FIRST_PATCH_SIDE, height: FIRST_PATCH_SIDE });
}

/** Moves the tool's mark, or only its far end. False if the tool has no mark. */
export function nudgeMark(across: number, down: number, isFarEnd: boolean): boolean {
  const step = Math.max(1, Math.round(KEY_STEP / camera.zoom));
  const { line, patch } = view;
  const { bounds } = camera;
  const room = (start: number, length: number, ends: number[], wanted: number): number =>
    clamp(wanted * step, start - Math.min(...ends), start + length - Math.max(...ends));
  const moveOf = (points: Point[]): number[] => [
    room(
      bounds.x,
      bounds.width,
      points.map(({ x }) => x),
      across,
    ),
    room(
      bounds.y,
      bounds.height,
      points.map(({ y }) => y),
      down,
    ),
  ];
  if (line) {
    const [dx, dy] = moveOf(isFarEnd ? [line.to] : [line.from, line.to]);
    const moved = ({ x, y }: Point): Point => ({ x: x + dx, y: y + dy });
    view.line = { from: isFarEnd ? line.from : moved(line.from), to: moved(line.to) };
  } else if (patch) {
    const { x, y, width, height } = patch;
    const corner = { x: x + width, y: y + height };
    const [dx, dy] = moveOf(isFarEnd ? [corner] : [patch, corner]);
    view.patch = isFarEnd
      ? { x, y, width: Math.max(1, width + dx), height: Math.max(1, height + dy) }
      : { x: x + dx, y: y + dy, width, height };
  }
  return Boolean(line ?? patch);
}
