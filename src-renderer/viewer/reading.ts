// What the value bar says of the picture that is under the pointer.

import { parseRegion } from '../../src-core/settings/values.ts';
import type { PixelValues, Point } from '../../src-main/protocol/requests.ts';
import { api } from '../bridge/api.ts';
import { signed, significant, withDeviation } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import type { Layer } from './layers.ts';

export interface Reading {
  /** Names the picture. Empty for the result on show. */
  readonly of: string;
  readonly x: number;
  readonly y: number;
  /** One, or one for each colour. */
  readonly values: readonly string[];
}

const NAMES: Partial<Record<Layer['source']['kind'], string>> = {
  trial: 'preview',
  draw: 'draw',
  residual: 'residual',
  motion: 'motion',
  support: 'support',
};

function isFrame({ source }: Layer): boolean {
  return source.kind === 'frame' || (source.kind === 'clip' && source.picture !== 'mean' && source.picture !== 'std');
}

function nameOf(layer: Layer): string {
  const { source } = layer;
  if (isFrame(layer)) return 'frame';
  return NAMES[source.kind] ?? ('run' in source && source.run !== session.state.run?.id ? `run ${source.run}` : '');
}

/** Draws and previews are of a part of a result, and their pixels are counted as the whole result's. */
function placeIn(layer: Layer, point: Point): Point {
  const { source, area } = layer;
  if (isFrame(layer) || layer.scale === 1) return { x: Math.floor(point.x), y: Math.floor(point.y) };
  const { run, settings, stack } = session.state;
  const toBeRun = settings.roi ? parseRegion(settings.roi) : stack?.area;
  const whole = (source.kind === 'draw' ? run?.area : source.kind === 'trial' ? toBeRun : area) ?? area;
  return { x: Math.floor((point.x - whole.x) * layer.scale), y: Math.floor((point.y - whole.y) * layer.scale) };
}

async function valuesIn(layer: Layer, point: Point, x: number, y: number): Promise<PixelValues> {
  const { source } = layer;
  if (source.kind !== 'clip') return api.pixel({ source, x, y });
  const { frame, mean, std } = await api.clipProbe({ point, frame: source.frame });
  return isFrame(layer) ? { values: frame } : { values: mean, std };
}

function inWords({ source }: Layer, values: readonly number[], std?: readonly number[] | null): string[] {
  if (source.kind === 'motion') return [`${signed(values[0])}, ${signed(values[1])} px`];
  if (source.kind === 'support') return [`${values[0].toFixed(1)} frames`];
  return values.map((value, channel) =>
    std ? withDeviation(value, std[channel]) : Number.isInteger(value) ? String(value) : significant(value, 4),
  );
}

/** Reads the frontmost of the layers that has something at this point of the scene. */
export async function readLayers({
  layers,
  point,
}: {
  layers: readonly Layer[];
  point: Point;
}): Promise<Reading | null> {
  for (const layer of layers.toReversed()) {
    const { area, scale } = layer;
    const [x, y] = [point.x - area.x, point.y - area.y].map((offset) => Math.floor(offset * scale));
    if (x < 0 || y < 0 || x >= area.width * scale || y >= area.height * scale) continue;
    const { values, std, unreached } = await valuesIn(layer, point, x, y);
    const place = placeIn(layer, point);
    if (unreached) return { of: nameOf(layer), ...place, values: ['not reached by the run'] };
    if (values) return { of: nameOf(layer), ...place, values: inWords(layer, values, std) };
  }
  return null;
}
