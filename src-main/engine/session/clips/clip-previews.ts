// Coloured blocks and single values of a clip's frames, as `Previews` gives them for a still.

import { shrunkBlock, warpedBlock } from '../../../../src-core/image/blocks.ts';
import { compose, type Homography, IDENTITY, invert, translation } from '../../../../src-core/image/homography.ts';
import { showPixels } from '../../../../src-core/image/look.ts';
import type { Picture, Rectangle } from '../../../../src-core/image/picture.ts';
import type { ClipTileRequest } from '../../../protocol/clip.ts';
import type { Probe, ProbeRequest } from '../../../protocol/requests.ts';
import { deviationColours } from '../../preview/colouring.ts';
import type { ClipStore } from './clip-store.ts';

/** A block of the input's frame in the clip's view. Its pixels are `size` of the frame's wide. */
async function originalBlock(
  store: ClipStore,
  index: number,
  size: number,
  block: Rectangle,
  smooth: boolean,
): Promise<Picture> {
  const { frame, part } = await store.original(index);
  const { area } = store.plan;
  const { toView } = store.finished[index].frame;
  const [x, y] = [area.x + (block.x + 0.5) * size - 0.5, area.y + (block.y + 0.5) * size - 0.5];
  const grid: Homography = [size, 0, x, 0, size, y, 0, 0, 1];
  const toPart = compose(translation(-part.x, -part.y), toView ? invert(toView.flat()) : IDENTITY, grid);
  return warpedBlock(frame, toPart, block.width, block.height, smooth);
}

async function shrunkOriginal(
  store: ClipStore,
  index: number,
  step: number,
  block: Rectangle,
  smooth: boolean,
): Promise<Picture> {
  const size = step / store.scale;
  if (size <= 1) return originalBlock(store, index, size, block, smooth);
  // A block that is coarser than the frame is made twice as fine and then halved, against aliasing.
  const doubled = { x: 2 * block.x, y: 2 * block.y, width: 2 * block.width, height: 2 * block.height };
  return shrunkBlock(await originalBlock(store, index, size / 2, doubled, false), 2, { ...block, x: 0, y: 0 });
}

export async function clipTile(
  store: ClipStore,
  { source: { frame, picture }, tone, step, block }: ClipTileRequest,
  isSky: boolean,
): Promise<Uint8Array> {
  if (picture === 'mean') return showPixels(await store.shownBlock(frame, tone, isSky, step, block), tone);
  if (picture === 'std') return deviationColours(shrunkBlock(await store.picture('std', frame), step, block), tone);
  const before = await shrunkOriginal(store, frame, step, block, picture === 'bicubic');
  if (!tone.toneMap) return showPixels(before, tone);
  // It takes the result's tones, so that the divider shows no step.
  const placing = { x: block.x * step, y: block.y * step, step };
  return showPixels((await store.finishing(frame, isSky)).toneMapped(before, tone, placing), tone);
}

export async function clipProbe(store: ClipStore, { point, frame }: ProbeRequest): Promise<Probe> {
  const { plan, scale } = store;
  const [x, y] = [point.x - plan.area.x, point.y - plan.area.y].map((offset) => Math.floor(offset * scale));
  if (x < 0 || y < 0 || x >= scale * plan.area.width || y >= scale * plan.area.height)
    return { frame: null, mean: null, std: null };
  const pixel = { x, y, width: 1, height: 1 };
  const valuesOf = ({ data }: Picture): number[] | null => (data.every(Number.isFinite) ? [...data] : null);
  return {
    frame: valuesOf(await originalBlock(store, frame, 1 / scale, pixel, false)),
    mean: valuesOf(shrunkBlock(await store.picture('mean', frame), 1, pixel)),
    std: valuesOf(shrunkBlock(await store.picture('std', frame), 1, pixel)),
  };
}
