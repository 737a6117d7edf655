// A quick look at what a changed setting does to the part that is in view.

import { intersect, type Rectangle } from '../../src-core/image/picture.ts';
import { centreOf, regionAround } from '../../src-core/image/regions.ts';
import { parseRegion } from '../../src-core/settings/values.ts';
import { api } from '../bridge/api.ts';
import type { SettingName, SettingValue } from '../controls/fields.ts';
import { session } from '../session/session.svelte.ts';
import { camera } from './camera.svelte.ts';
import { view } from './view.svelte.ts';

/** In the result's pixels: few enough for an answer in about three seconds on two cores. */
const MOST_SIDE = { grey: 288, colour: 192 };
const LEAST_SIDE = 16;

/** What is in view, or the middle of that if it is too much. */
function areaToTry(): Rectangle | null {
  const { stack, settings } = session.state;
  if (!stack) return null;
  const bounds = settings.roi ? parseRegion(settings.roi) : stack.area;
  const seen = intersect(camera.seen, bounds);
  if (seen.width * seen.height === 0) return null;
  const most = Math.floor(MOST_SIDE[stack.colour ? 'colour' : 'grey'] / settings.scale);
  const [width, height] = [seen.width, seen.height].map((side) =>
    Math.max(LEAST_SIDE, Math.min(most, Math.ceil(side))),
  );
  const [x, y] = centreOf(seen);
  const area = regionAround([x - bounds.x, y - bounds.y], { width, height }, bounds);
  return { ...area, x: area.x + bounds.x, y: area.y + bounds.y };
}

export async function tryHere(): Promise<void> {
  const area = areaToTry();
  if (!area || session.busy) return;
  view.show('result');
  await api.trial({ area });
}

export async function tryIfChanged(): Promise<void> {
  if (!session.state.run || session.stale) await tryHere();
}

export function changeAndTry(changes: Partial<Record<SettingName, SettingValue>>): void {
  void session.attempt(api.changeSettings({ changes }).then(tryIfChanged));
}
