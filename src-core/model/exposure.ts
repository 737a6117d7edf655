import type { KnotField } from '../image/mesh.ts';
import type { Picture } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import type { ToneTable } from '../image/tone-table.ts';
import type { Warp } from '../image/warp.ts';
import type { FrameSky } from './stars/sky.ts';

/** A frame, and what is believed about how it was taken. */
export interface Exposure {
  readonly frame: Frame;
  /** In a bracket, `frame` may lack the pixels that it clips. This one has them. */
  readonly withHighlights?: Frame;
  /** While a large frame's motion is sought: its luminance as that is followed, which is slow to read. */
  readonly binned?: Picture;
  readonly warp: Warp;
  /** frame = gain · scene + offset, in the input's units. */
  readonly gain: number;
  readonly offset: number;
  /** In a bracket under a camera's tone curve: what its samples go through first, so that they follow that line. */
  readonly straightening?: ToneTable;
  /** How much brighter it is from place to place, in the engine's units. */
  readonly shading: KnotField | null;
  /** The inverse of its noise variance, once the gain is divided out, relative to the stack's γn. */
  readonly precision: number;
  /** In a bracket: the precision that its exposure leads one to expect. Otherwise that is 1. */
  readonly usualPrecision?: number;
  /** The share of an independent measurement that each of its pixels is worth, since others share their errors. */
  readonly independence: number;
  /** Which of the blurs is its own. */
  readonly group: number;
  /** Under a cautious model, 1 where rigid motion has proved itself, so that its pixels share in the first estimate. */
  readonly proven?: KnotField;
  /** Some part of it has plainly moved on its own, or stayed put while the scene moved. */
  readonly hasParts?: boolean;
  /** No tile holds its pixels: each reads them once, when the other frames have made an estimate to weigh them by. */
  readonly isStreamed?: true;
  /** In a star field, what to take out of it. */
  readonly sky?: FrameSky;
}
